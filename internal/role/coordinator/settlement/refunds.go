package settlement

import (
	"context"
	"errors"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

// changeTime is how long after its last payment a payer's key keeps its coins. No job lives longer.
const changeTime = limits.JobLife + time.Hour

// PayerTerms returns the terms of an API key that a payment opens.
func PayerTerms(payer string) store.Terms {
	return store.Terms{
		Name:      "x402",
		Scopes:    []string{"infer", "validate", "account"},
		PerMinute: 600,
		MinK:      1,
		MaxK:      limits.Replicas,
		Payer:     payer,
	}
}

// keyOf returns the API key that a payment would open. The secret is derived from the payment's ID, so a repeated
// request can be given the same secret again.
func (s *Service) keyOf(p store.Payment) (key *store.Key, secret string) {
	key = &store.Key{
		ID:        "key-" + s.Self.Derive("payer's key", p.ID).String()[:12],
		Terms:     PayerTerms(p.Deposit.From),
		CreatedAt: time.Now().UnixMilli(),
	}
	return key, "mk_" + s.Self.Derive("payer's secret", p.ID).String()
}

// returnChange cashes out the unspent part of each due payment to its payer.
func (s *Service) returnChange(ctx context.Context, now time.Time) error {
	due, err := s.Store.DuePayers(ctx, now)
	if err != nil || len(due) == 0 {
		return err
	}

	// An escrow can add to a balance as it ends, so the keys that have an escrow are read before the balances.
	hasEscrow, err := ledgerdb.Stored(ctx, s.Ledger, (*ledger.State).Clients)
	if err != nil {
		return err
	}

	var errs []error
	for _, key := range due {
		_, err := s.cashOutAll(ctx, key)
		if err == nil && !hasEscrow[key.ID] {
			err = s.Store.Returned(ctx, key.ID, now)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

// cashOutAll cashes out a key's balance to its payer, and returns that balance.
func (s *Service) cashOutAll(ctx context.Context, key store.Key) (ledger.Amount, error) {
	readBalance := func(state *ledger.State) ledger.Amount { return state.View(key.ID).Balance }
	balance, err := ledgerdb.Stored(ctx, s.Ledger, readBalance)
	if err != nil || balance == 0 {
		return 0, err
	}
	return balance, s.Ledger.Act(ctx, key.ID, ledger.Action{CashOut: &ledger.CashOut{To: key.Payer, All: true}})
}

// Refund is what a refund token has been redeemed for.
type Refund struct {
	Wallet string        `json:"wallet" doc:"The payer. GET /v1/payouts lists what it can claim."`
	Amount ledger.Amount `json:"amount" doc:"What was cashed out now. Coins that an escrow still holds follow by themselves."`
}

// ErrNoPayer means that a key's coins came from no payment, and so have nowhere to go back to.
var ErrNoPayer = errors.New("the key was not opened by a payment, so its balance has the refund already")

// Refund sends a key's coins back to its payer now. It may be repeated.
func (s *Service) Refund(ctx context.Context, id string) (Refund, error) {
	key, err := s.Store.Key(ctx, id)
	if err != nil {
		return Refund{}, err
	}
	if key.Payer == "" {
		return Refund{}, ErrNoPayer
	}

	r := Refund{Wallet: key.Payer}
	if r.Amount, err = s.cashOutAll(ctx, key); err != nil {
		return r, err
	}
	if l := s.link.Load(); l != nil {
		r.Amount -= r.Amount % l.Unit() // the asset cannot pay a fraction of its smallest unit
	}
	return r, s.Store.ReturnFrom(ctx, id, time.Now())
}
