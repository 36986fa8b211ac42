package ledgerdb

import (
	"cmp"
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

// maxPostings bounds one statement.
const maxPostings = 10_000

// Account returns an account's state and its latest postings.
func (b *DB) Account(ctx context.Context, id string, postings int) (protocol.Account, error) {
	account, err := Stored(ctx, b, func(s *ledger.State) protocol.Account {
		return protocol.Account{View: s.View(id), Chores: s.Chores(id), Terms: s.Terms()}
	})
	if err == nil && postings > 0 {
		account.Postings, err = b.store.Statement(ctx, id, min(postings, maxPostings))
	}
	return account, err
}

// Payouts returns a page of those that match.
func (b *DB) Payouts(ctx context.Context, f store.PayoutFilter) (ledger.Payouts, error) {
	f.Limit = limits.PayoutPage
	page, err := b.store.Payouts(ctx, f)
	return ledger.Payouts{Chain: Read(b, func(s *ledger.State) *ledger.Chain { return s.Chain }), Payouts: append([]ledger.Payout{}, page...)}, err
}

// CheckPayee returns a store.ErrPayee if an action would put coins where nobody can use them. The ledger knows no keys.
func (b *DB) CheckPayee(ctx context.Context, a ledger.Action) error {
	if p := cmp.Or(a.Transfer, a.Grant); p != nil {
		return b.store.CheckPayee(ctx, p.To)
	} else if a.Deposit != nil {
		return b.store.CheckPayee(ctx, a.Deposit.To)
	}
	return nil
}

// AccountClient returns one for an API key, whose secrets the coordinator keeps.
func (b *DB) AccountClient(key string) AccountClient { return keyClient{b, key} }

type keyClient struct {
	ledgerDB *DB
	key      string
}

func (t keyClient) Account(ctx context.Context, postings int) (protocol.Account, error) {
	return t.ledgerDB.Account(ctx, t.key, postings)
}

func (t keyClient) Act(ctx context.Context, action ledger.Action) error {
	if err := t.ledgerDB.CheckPayee(ctx, action); err != nil {
		return err
	}
	return t.ledgerDB.Act(ctx, t.key, action)
}

func (t keyClient) Payouts(ctx context.Context, after int64) (ledger.Payouts, error) {
	return t.ledgerDB.Payouts(ctx, store.PayoutFilter{Account: t.key, After: after})
}

func (t keyClient) Secrets() ledger.Secrets {
	return ledger.Secrets{Key: t.ledgerDB.self.Key, Coordinator: t.ledgerDB.self.ID(), Account: t.key}
}
