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

// PayerTerms are those of a key that a payment opens.
func PayerTerms(payer string) store.Terms {
	return store.Terms{Name: "x402", Scopes: []string{"infer", "validate", "account"}, PerMinute: 600, MinK: 1, MaxK: limits.Replicas, Payer: payer}
}

// keyOf returns the key that a payment would open. Its secret is derived, so that a repeated request can be told it again.
func (s *Service) keyOf(p store.Payment) (key *store.Key, secret string) {
	key = &store.Key{ID: "key-" + s.Self.Derive("payer's key", p.ID).String()[:12], Terms: PayerTerms(p.Deposit.From), CreatedAt: time.Now().UnixMilli()}
	return key, "mk_" + s.Self.Derive("payer's secret", p.ID).String()
}

// returnChange cashes out to their payers what payments were not spent on.
func (s *Service) returnChange(ctx context.Context, now time.Time) error {
	due, err := s.Store.DuePayers(ctx, now)
	if err != nil || len(due) == 0 {
		return err
	}
	// Read before the balances, since an escrow can add to one as it ends.
	clients, err := ledgerdb.Stored(ctx, s.Ledger, (*ledger.State).Clients)
	if err != nil {
		return err
	}
	var errs []error
	for _, key := range due {
		if _, err = s.empty(ctx, key); err == nil && !clients[key.ID] {
			err = s.Store.Returned(ctx, key.ID, now)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

func (s *Service) empty(ctx context.Context, key store.Key) (ledger.Amount, error) {
	balance, err := ledgerdb.Stored(ctx, s.Ledger, func(s *ledger.State) ledger.Amount { return s.View(key.ID).Balance })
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
func (s *Service) Refund(ctx context.Context, id string) (r Refund, _ error) {
	key, err := s.Store.Key(ctx, id)
	if err != nil {
		return r, err
	} else if r.Wallet = key.Payer; key.Payer == "" {
		return r, ErrNoPayer
	}
	if r.Amount, err = s.empty(ctx, key); err != nil {
		return r, err
	}
	if l := s.link.Load(); l != nil {
		r.Amount -= r.Amount % l.Unit()
	}
	return r, s.Store.ReturnFrom(ctx, id, time.Now())
}
