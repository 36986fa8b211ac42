package ledgerclient

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/minerd/minerd/attest/claims"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
)

// maxPages bounds one round, so that the other chores get their turn. The next takes up the rest.
const maxPages = 64

// Payouts implements books.AccountClient.
func (a *Client) Payouts(ctx context.Context, after int64) (ledger.Payouts, error) {
	return ask(ctx, a, calls.Payouts, protocol.Cursor{After: after})
}

// collect does, once in a block, what a chain needs of a miner.
func (a *Client) collect(ctx context.Context, account protocol.Account) error {
	chain := account.Terms.Chain
	view := account.View
	if chain == nil || view.Height == a.collected {
		return nil
	}
	a.collected = view.Height
	var refusal error
	if a.Payout != "" && !strings.EqualFold(a.Payout, view.Payout) {
		refusal = a.Act(ctx, ledger.Action{Payout: &a.Payout})
	}
	if (a.Payout == "" && view.Payout == "" || errors.Is(refusal, ledger.ErrRefused)) && !a.warned {
		a.warned = true
		a.Log.Warn("this network pays on a chain; set settlement.payout_address to your wallet's address", "coordinator", a.Coordinator, "chain_id", chain.ID, "refusal", refusal)
	}
	if refusal != nil { // claims would go to the address that is being replaced
		return errors.Join(refusal, a.keepAnchors(ctx))
	}
	return errors.Join(a.authorize(ctx, *chain), a.keepAnchors(ctx))
}

// authorize signs for the miner's claims, with a key that holds nothing and signs nothing else.
func (a *Client) authorize(ctx context.Context, chain ledger.Chain) error {
	domain := claims.Domain{ChainID: chain.ID, Contract: claims.Address(common.HexToAddress(chain.Claims))}
	signed := map[string]claims.Authorization{}
	for range maxPages {
		page, err := ask(ctx, a, calls.Authorize, signed)
		if err != nil || len(page) == 0 {
			return err
		}
		clear(signed)
		for _, c := range page {
			if signed[c.Task], err = claims.Authorize(c.Work, domain, a.Self.Derive("farming wallet"), time.UnixMilli(c.At)); err != nil {
				return err
			}
		}
	}
	return nil
}

// keepAnchors fetches the miner's anchored receipts, so that it can show them without the coordinator.
func (a *Client) keepAnchors(ctx context.Context) error {
	for range maxPages {
		last, err := a.Store.LastAnchored(ctx, a.Coordinator)
		if err != nil {
			return err
		}
		page, err := ask(ctx, a, calls.Anchored, protocol.Cursor{After: last})
		if err != nil || len(page) == 0 {
			return err
		}
		if err := a.Store.KeepAnchored(ctx, a.Coordinator, page); err != nil {
			return err
		}
	}
	return nil
}
