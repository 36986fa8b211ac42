package ledgerdb

import (
	"context"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
)

// AccountClient works on one account: an API key's at its own coordinator, or a node's over the network.
type AccountClient interface {
	Account(ctx context.Context, postings int) (protocol.Account, error)
	Act(ctx context.Context, action ledger.Action) error
	Payouts(ctx context.Context, after int64) (ledger.Payouts, error)
	Secrets() ledger.Secrets
}

// maxPostings bounds the postings in one statement.
const maxPostings = 10_000

// Account returns an account's state and its latest postings.
func (db *DB) Account(ctx context.Context, id string, postings int) (protocol.Account, error) {
	account, err := Stored(ctx, db, func(s *ledger.State) protocol.Account {
		return protocol.Account{View: s.View(id), Chores: s.Chores(id), Terms: s.Terms()}
	})
	if err == nil && postings > 0 {
		account.Postings, err = db.store.Statement(ctx, id, min(postings, maxPostings))
	}
	return account, err
}

// Payouts returns a page of the payouts that match.
func (db *DB) Payouts(ctx context.Context, f store.PayoutFilter) (ledger.Payouts, error) {
	f.Limit = limits.PayoutPage
	page, err := db.store.Payouts(ctx, f)
	if page == nil {
		page = []ledger.Payout{} // In JSON, an empty page must be [] and not null.
	}

	chain := Read(db, func(s *ledger.State) *ledger.Chain { return s.Chain })
	return ledger.Payouts{Chain: chain, Payouts: page}, err
}

// CheckPayee returns a store.ErrPayee if an action would put coins where nobody can use them. The ledger's rules do
// not know which API keys exist, so they cannot make this check.
func (db *DB) CheckPayee(ctx context.Context, a ledger.Action) error {
	switch {
	case a.Transfer != nil:
		return db.store.CheckPayee(ctx, a.Transfer.To)
	case a.Grant != nil:
		return db.store.CheckPayee(ctx, a.Grant.To)
	case a.Deposit != nil:
		return db.store.CheckPayee(ctx, a.Deposit.To)
	}
	return nil
}

// AccountClient returns a client that reads any account, and acts for an API key's. The coordinator keeps the
// secrets of those accounts.
func (db *DB) AccountClient(key string) AccountClient { return keyClient{db: db, key: key} }

type keyClient struct {
	db  *DB
	key string
}

func (c keyClient) Account(ctx context.Context, postings int) (protocol.Account, error) {
	return c.db.Account(ctx, c.key, postings)
}

func (c keyClient) Act(ctx context.Context, action ledger.Action) error {
	if err := c.db.CheckPayee(ctx, action); err != nil {
		return err
	}
	return c.db.Act(ctx, c.key, action)
}

func (c keyClient) Payouts(ctx context.Context, after int64) (ledger.Payouts, error) {
	return c.db.Payouts(ctx, store.PayoutFilter{Account: c.key, After: after})
}

func (c keyClient) Secrets() ledger.Secrets {
	return ledger.Secrets{Key: c.db.self.Key, Coordinator: c.db.self.ID(), Account: c.key}
}
