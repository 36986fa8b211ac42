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

// maxPages bounds the pages in one round, so that the other chores get their turn. The next round does the rest.
const maxPages = 64

// Payouts implements ledgerdb.AccountClient.
func (c *Client) Payouts(ctx context.Context, after int64) (ledger.Payouts, error) {
	return ask(ctx, c, calls.Payouts, protocol.Cursor{After: after})
}

// doChainChores does, once in a block, what settlement needs of a miner: it registers the payout address, signs for
// claims, and fetches anchored receipts.
func (c *Client) doChainChores(ctx context.Context, account protocol.Account) error {
	chain := account.Terms.Chain
	view := account.View
	if chain == nil || view.Height == c.chainHeight {
		return nil
	}
	c.chainHeight = view.Height

	// If the new address is not registered, claims would go to the old one, so none is signed.
	err := c.registerPayout(ctx, *chain, view.PayoutAddress)
	if err == nil {
		err = c.authorize(ctx, *chain)
	}
	anchorsErr := c.keepAnchors(ctx)
	return errors.Join(err, anchorsErr)
}

// registerPayout enters the configured payout address in the ledger, unless that address is registered already.
// It warns the operator once if there is no address, or if the ledger refuses it.
func (c *Client) registerPayout(ctx context.Context, chain ledger.Chain, registered string) error {
	var err error
	if c.Payout != "" && !strings.EqualFold(c.Payout, registered) {
		err = c.Act(ctx, ledger.Action{Payout: &c.Payout})
	}

	noAddress := c.Payout == "" && registered == ""
	if (noAddress || errors.Is(err, ledger.ErrRefused)) && !c.warnedPayout {
		c.warnedPayout = true
		c.Log.Warn("this network pays on a chain; set settlement.payout_address to your wallet's address",
			"coordinator", c.Coordinator, "chain_id", chain.ID, "refusal", err)
	}
	return err
}

// authorize signs for the miner's claims, with a key that holds nothing and signs nothing else. Each call hands
// over the signatures for the last page, and returns the next page.
func (c *Client) authorize(ctx context.Context, chain ledger.Chain) error {
	domain := claims.Domain{ChainID: chain.ID, Contract: claims.Address(common.HexToAddress(chain.Claims))}
	signed := map[string]claims.Authorization{}
	for range maxPages {
		page, err := ask(ctx, c, calls.Authorize, signed)
		if err != nil || len(page) == 0 {
			return err
		}

		clear(signed)
		key := c.Self.Derive("farming wallet")
		for _, claimable := range page {
			signed[claimable.Task], err = claims.Authorize(claimable.Work, domain, key, time.UnixMilli(claimable.At))
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// keepAnchors fetches the miner's anchored receipts, so that it can show them without the coordinator.
func (c *Client) keepAnchors(ctx context.Context) error {
	for range maxPages {
		last, err := c.Store.LastAnchored(ctx, c.Coordinator)
		if err != nil {
			return err
		}
		page, err := ask(ctx, c, calls.Anchored, protocol.Cursor{After: last})
		if err != nil || len(page) == 0 {
			return err
		}

		if err := c.Store.KeepAnchored(ctx, c.Coordinator, page); err != nil {
			return err
		}
	}
	return nil
}
