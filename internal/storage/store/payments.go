package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// Payment is an authorisation by x402 that has been taken. It is open until the chain has settled its fate for good.
type Payment struct {
	ID   string    `json:"id"`
	Job  task.Hash `json:"job"`
	Open bool      `json:"open"`
	// Request is what a facilitator is sent.
	Request []byte         `json:"request"`
	Deposit ledger.Deposit `json:"deposit"`
	// Credited says that the deposit is in the ledger.
	Credited bool `json:"credited"`
	// Problem is why it was not settled. It may be all the same, for as long as it is open.
	Problem string `json:"problem,omitempty"`
	// Start is the first block that can hold it.
	Start uint64 `json:"start"`
}

func (p Payment) write(tx *sqlite.Tx) {
	tx.Exec(`INSERT INTO payments VALUES (?, ?2, ?, ?4) ON CONFLICT DO UPDATE SET open = ?2, payment = ?4`, p.ID, p.Open, time.Now().UnixMilli(), encode(tx, p))
}

// PutPayment stores a payment, together with a ledger entry unless that is nil.
func (s PaymentStore) PutPayment(ctx context.Context, p Payment, posted *Posted) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		posted.write(tx, Own)
		p.write(tx)
	})
}

// CreditPayment is PutPayment for the entry that credits it. It creates the payment's key, if that
// is given, and puts off the return of a payer's key's coins.
func (s PaymentStore) CreditPayment(ctx context.Context, p Payment, posted *Posted, key *Key, secret string, returnAt time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		posted.write(tx, Own)
		p.write(tx)
		if key != nil {
			key.insert(tx, secret)
			tx.Exec(`INSERT INTO payers VALUES (?, 0, 0)`, key.ID)
		}
		returnFrom(tx, p.Deposit.To, returnAt)
	})
}

// Payment reads one.
func (s PaymentStore) Payment(ctx context.Context, id string) (Payment, error) {
	return first(values[Payment](ctx, s.db, `SELECT payment FROM payments WHERE id = ?`, id))
}

// OpenPayments returns those that are open, oldest first.
func (s PaymentStore) OpenPayments(ctx context.Context) ([]Payment, error) {
	return values[Payment](ctx, s.db, `SELECT payment FROM payments WHERE open = 1 ORDER BY created_at`)
}

func returnFrom(tx *sqlite.Tx, key string, at time.Time) {
	tx.Exec(`UPDATE payers SET return_at = ?, returned = 0 WHERE key = ?`, at.UnixMilli(), key)
}

// ReturnFrom sets the time from which a payer's key's coins go back.
func (s PaymentStore) ReturnFrom(ctx context.Context, key string, at time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) { returnFrom(tx, key, at) })
}

// DuePayers returns the payers' keys whose coins are to go back.
func (s PaymentStore) DuePayers(ctx context.Context, now time.Time) ([]Key, error) {
	return KeyStore(s).keys(ctx, `WHERE id IN (SELECT key FROM payers WHERE returned = 0 AND return_at <= ?)`, now.UnixMilli())
}

// Returned notes that a key which was due at a time holds nothing more, so that it can be pruned.
func (s PaymentStore) Returned(ctx context.Context, key string, due time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payers SET returned = 1 WHERE key = ? AND return_at <= ?`, key, due.UnixMilli())
	})
}
