package coordinator

import (
	"context"
	"errors"
	"slices"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/task"
)

// storeHeader stores a task's new header together with a ledger entry. For the first header the ledger entry locks
// the task's price, and for a later one it changes the task's miners.
func (c *Coordinator) storeHeader(ctx context.Context, r *run, first bool, write ledgerdb.Write) error {
	h := r.machine.Header().Body
	assign := ledger.Assign{Task: h.Task}
	for _, replica := range r.machine.Replicas() {
		if replica.Active() {
			assign.Miners = append(assign.Miners, replica.ID)
		}
	}

	compose := func(s *ledger.State) (ledger.Action, error) {
		secondsToCommit := (h.CommitBy - h.IssuedAt) / 1000
		assign.Deadline = s.Height + 1 + secondsToCommit/s.Params.BlockSeconds
		if !first {
			return ledger.Action{Assign: &assign}, nil
		}
		if h.Number != s.Number+1 {
			return ledger.Action{}, errors.New("the task before it was not stored")
		}

		isCanary := r.machine.Opening().Secret.Canary != nil
		return ledger.Action{Open: &ledger.Open{
			Assign:    assign,
			Number:    h.Number,
			Client:    payer(h.Client, isCanary),
			Input:     h.Input,
			Model:     h.Model,
			MaxTokens: h.Sampling.MaxTokens,
			K:         h.K,
			Tier:      h.Tier,
		}}, nil
	}

	step := ledgerdb.Step{Compose: c.config.Ledger.ComposeAction(compose), Applied: r.numbered, Write: write}
	_, err := c.config.Ledger.AppendStep(ctx, step)
	if !first && errors.Is(err, ledger.ErrRefused) {
		// The ledger has refunded the task already, but the task still gets its verdict.
		return write(ctx, nil)
	}
	return err
}

// payer returns whose account pays for a task. A canary only borrows a client's name.
func payer(client string, canary bool) string {
	if canary {
		return ledger.Pool
	}
	return client
}

// assignedInLedger reports whether the ledger has let a miner take a task.
func (c *Coordinator) assignedInLedger(id, miner string) bool {
	return ledgerdb.Read(c.config.Ledger, func(s *ledger.State) bool { return slices.Contains(s.Assignees(id), miner) })
}

// disputeIfCritical sends each answer to a critical task that did not pass to a panel, without waiting for anyone
// to dispute it.
func (c *Coordinator) disputeIfCritical(ctx context.Context, r task.Record) {
	tier := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Tier {
		return s.Params.TierOf(ledger.Amount(r.Header.Value))
	})
	if tier != task.TierCritical {
		return
	}

	for _, m := range r.Outcome.Miners {
		if m.Evidence == "" || m.Verdict == task.Pass {
			continue
		}
		dispute := ledger.Action{Dispute: &ledger.Subject{Task: r.Header.Task, Miner: m.ID}}
		if err := c.config.Ledger.Act(ctx, c.config.Self.ID(), dispute); err != nil {
			c.config.Log.Debug("no panel review", "task", r.Header.Task, "error", err)
		}
	}
}
