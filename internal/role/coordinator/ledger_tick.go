package coordinator

import (
	"context"
	"errors"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/task"
)

// tickIfDue advances the ledger's height once a block's time has passed. Time in which the coordinator is down
// counts as one block at most, so that no window closes while nobody can use it.
func (c *Coordinator) tickIfDue(ctx context.Context) {
	due := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) bool {
		elapsed := time.Since(time.UnixMilli(s.TickedAt))
		clockWentBack := elapsed < -task.MaxClockSkew
		return elapsed >= time.Duration(s.Params.BlockSeconds)*time.Second || clockWentBack
	})
	if !due {
		return
	}

	if err := c.tick(ctx); err != nil && ctx.Err() == nil {
		c.config.Log.Error("cannot advance the ledger; is the disk full?", "error", err)
		routine.Sleep(ctx, troubleTime)
	}
}

// tick advances the height by one block, and does what the new height calls for.
func (c *Coordinator) tick(ctx context.Context) error {
	if err := c.extendDeadlines(ctx); err != nil {
		return err
	}

	checkpoint, err := c.config.Ledger.ActOnState(ctx, func(s *ledger.State) (ledger.Action, error) {
		return ledger.Action{Tick: &ledger.Tick{State: s.Hash(), At: time.Now().UnixMilli()}}, nil
	}, nil)
	if err != nil {
		return err
	}
	c.publish(ctx, gossip.TopicFeed, checkpoint)
	c.dispatch.Raise() // a suspension may have ended

	grantErr := c.grantToPanels(ctx)
	revealErr := c.revealRatings(ctx)
	return errors.Join(grantErr, revealErr)
}

// extendDeadlines keeps the ledger from abandoning a task that is still open here, however long its replays take.
func (c *Coordinator) extendDeadlines(ctx context.Context) error {
	for _, id := range ledgerdb.Read(c.config.Ledger, (*ledger.State).Overdue) {
		if c.find(id) == nil {
			continue
		}

		_, err := c.config.Ledger.ActOnState(ctx, func(s *ledger.State) (ledger.Action, error) {
			deadline := s.Height + s.Params.GraceBlocks + 1
			return ledger.Action{Assign: &ledger.Assign{Task: id, Miners: s.Assignees(id), Deadline: deadline}}, nil
		}, nil)
		// The task may have closed meanwhile, so a refusal is no error.
		if err != nil && !errors.Is(err, ledger.ErrRefused) {
			return err
		}
	}
	return nil
}

// grantToPanels lets the panel of each open dispute read the disputed task's case.
func (c *Coordinator) grantToPanels(ctx context.Context) error {
	var errs []error
	for _, hearing := range ledgerdb.Read(c.config.Ledger, (*ledger.State).Hearings) {
		root, err := evidence.ParseCID(hearing.Evidence)
		if err != nil {
			continue
		}
		errs = append(errs, c.config.Evidence.Grant(ctx, []cid.Cid{root}, hearing.Panel...))
	}
	return errors.Join(errs...)
}

// revealRatings reveals, on behalf of API keys, the ratings that they have committed to.
func (c *Coordinator) revealRatings(ctx context.Context) error {
	var errs []error
	for _, key := range ledgerdb.Read(c.config.Ledger, (*ledger.State).Raters) {
		account := c.config.Ledger.AccountClient(key)
		chores := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) ledger.Chores { return s.Chores(key) })
		for _, action := range account.Secrets().Reveals(chores) {
			errs = append(errs, account.Act(ctx, action))
		}
	}
	return errors.Join(errs...)
}
