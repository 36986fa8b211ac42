package ledgerclient

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// Run does the miner's chores until ctx ends, a few times in each block.
func (c *Client) Run(ctx context.Context) {
	pause := time.Second
	for routine.Sleep(ctx, pause) {
		if !c.Net.Connected(c.Coordinator) {
			continue
		}

		account, err := c.Account(ctx, 0)
		if err == nil {
			pause = nextPause(pause, account.View.BlockSeconds)
			err = c.doChores(ctx, account)
		}
		if err != nil && ctx.Err() == nil {
			c.Log.Debug("a ledger chore is put off", "coordinator", c.Coordinator, "error", err)
		}
	}
}

// nextPause moves the pause between rounds towards a quarter of a block, and at most to 20 s, so that a change of
// the block time is soon noticed. A new network's block time is often changed, so the pause grows only by steps.
func nextPause(pause time.Duration, blockSeconds int64) time.Duration {
	block := time.Duration(min(max(blockSeconds, 1), 80)) * time.Second
	return min(pause+time.Second, block/4)
}

// doChores does one round of chores. One that fails does not stop the others.
func (c *Client) doChores(ctx context.Context, account protocol.Account) error {
	c.logStatusChange(account.View)

	revealErr := c.reveal(ctx, account.Chores)
	creditsErr := c.collectCredits(ctx, account)
	panelErr := c.voteOnPanel(ctx, account.Chores.Seats)
	chainErr := c.doChainChores(ctx, account)
	return errors.Join(revealErr, creditsErr, panelErr, chainErr)
}

// logStatusChange tells the operator of a change in the miner's status, which would otherwise show only as a lack
// of work.
func (c *Client) logStatusChange(v ledger.View) {
	if v.Status == c.status {
		return
	}
	c.status = v.Status

	log := c.Log.Info
	if v.Status == ledger.StatusWarned || v.Status == ledger.StatusSuspended {
		log = c.Log.Warn
	}
	log("the miner's status has changed; `minerd earnings` says why", "coordinator", c.Coordinator, "status", v.Status,
		"failures", v.Failures, "of", v.Recent, "height", v.Height, "suspended_until", v.SuspendedUntil)
}

// reveal reveals the ratings and votes that the miner has committed to and that are due.
func (c *Client) reveal(ctx context.Context, chores ledger.Chores) error {
	var errs []error
	for _, action := range c.Secrets().Reveals(chores) {
		errs = append(errs, c.Act(ctx, action))
	}
	return errors.Join(errs...)
}

// collectCredits reveals the batches of credits whose time has come, and commits to one more batch.
func (c *Client) collectCredits(ctx context.Context, account protocol.Account) error {
	if len(account.Chores.Uncredited) == 0 {
		return nil
	}
	setting := store.Setting[[]ledger.CreditReveal]("credit_batches " + c.Coordinator)
	batches, err := setting.Get(ctx, c.Store)
	if err != nil {
		return err
	}

	open, batched := c.revealBatches(ctx, account, batches)
	receipts := slices.DeleteFunc(account.Chores.Uncredited, func(r ledger.CreditReceipt) bool { return batched[r.Job] })
	if len(receipts) == 0 || len(open) >= ledger.MaxCommits {
		return nil
	}

	// The batch is stored before its commitment is sent, so that it can still be revealed after a crash.
	batch := ledger.CreditReveal{
		Receipts: receipts[:min(len(receipts), ledger.MaxCreditBatch)],
		Height:   account.View.Height,
		Salt:     task.Random(),
	}
	if err := setting.Set(ctx, c.Store, append(open, batch)); err != nil {
		return err
	}
	return c.Act(ctx, ledger.Action{CommitCredit: &ledger.CreditCommit{Hash: batch.Commitment(c.Self.ID())}})
}

// revealBatches reveals the stored batches whose time has come. It returns the batches that are still unrevealed,
// and the jobs of every batch whose commitment the ledger held.
func (c *Client) revealBatches(
	ctx context.Context, account protocol.Account, batches []ledger.CreditReveal,
) (open []ledger.CreditReveal, batched map[string]bool) {
	batched = map[string]bool{}
	for _, batch := range batches {
		window, committed := account.Chores.Commits[batch.Commitment(c.Self.ID()).String()]
		if !committed {
			// The batch never reached the ledger, or expired there. Its receipts simply go into a new one.
			continue
		}
		for _, receipt := range batch.Receipts {
			batched[receipt.Job] = true
		}

		if account.View.Height < window.From {
			open = append(open, batch)
			continue
		}
		if err := c.Act(ctx, ledger.Action{RevealCredit: &batch}); err != nil {
			open = append(open, batch)
		}
	}
	return open, batched
}
