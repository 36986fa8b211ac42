package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// Payment is an x402 authorisation that the node has accepted. It is open until its outcome on the chain is final.
type Payment struct {
	ID   string    `json:"id"`
	Job  task.Hash `json:"job"`
	Open bool      `json:"open"`
	// Request is what a facilitator is sent.
	Request []byte         `json:"request"`
	Deposit ledger.Deposit `json:"deposit"`
	// Credited says that the deposit is in the ledger.
	Credited bool `json:"credited"`
	// Problem is why the transfer failed. While the payment is open, the transfer may still go through.
	Problem string `json:"problem,omitempty"`
	// Start is the first block that can hold the transfer.
	Start uint64 `json:"start"`
}

func (p Payment) write(tx *sqlite.Tx) {
	const upsert = `INSERT INTO payments VALUES (?, ?2, ?, ?4) ON CONFLICT DO UPDATE SET open = ?2, payment = ?4`

	tx.Exec(upsert, p.ID, p.Open, time.Now().UnixMilli(), encode(tx, p))
}

// PutPayment stores a payment, together with a ledger entry unless that is nil.
func (s PaymentStore) PutPayment(ctx context.Context, p Payment, posted *Posted) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		posted.write(tx, Own)
		p.write(tx)
	})
}

// CreditPayment is like PutPayment, for the ledger entry that pays the deposit in. If key is given, the key is
// created as a payer's key. If the deposit goes to a payer's key, the return of its coins is put off until returnAt.
func (s PaymentStore) CreditPayment(
	ctx context.Context, p Payment, posted *Posted, key *Key, secret string, returnAt time.Time,
) error {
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

// Payment reads one payment.
func (s PaymentStore) Payment(ctx context.Context, id string) (Payment, error) {
	return first(values[Payment](ctx, s.db, `SELECT payment FROM payments WHERE id = ?`, id))
}

// OpenPayments returns the open payments, oldest first.
func (s PaymentStore) OpenPayments(ctx context.Context) ([]Payment, error) {
	return values[Payment](ctx, s.db, `SELECT payment FROM payments WHERE open = 1 ORDER BY created_at`)
}

func returnFrom(tx *sqlite.Tx, key string, at time.Time) {
	tx.Exec(`UPDATE payers SET return_at = ?, returned = 0 WHERE key = ?`, at.UnixMilli(), key)
}

// ReturnFrom sets the time from which the coins of a payer's key go back to the payer.
func (s PaymentStore) ReturnFrom(ctx context.Context, key string, at time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) { returnFrom(tx, key, at) })
}

// DuePayers returns the payers' keys whose coins are to go back.
func (s PaymentStore) DuePayers(ctx context.Context, now time.Time) ([]Key, error) {
	const clause = `WHERE id IN (SELECT key FROM payers WHERE returned = 0 AND return_at <= ?)`
	return KeyStore(s).keys(ctx, clause, now.UnixMilli())
}

// Returned notes that a payer's key holds nothing more, so that the key can be pruned. If the return has meanwhile
// been put off beyond due, nothing changes.
func (s PaymentStore) Returned(ctx context.Context, key string, due time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE payers SET returned = 1 WHERE key = ? AND return_at <= ?`, key, due.UnixMilli())
	})
}
