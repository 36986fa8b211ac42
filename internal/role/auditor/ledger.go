package auditor

import (
	"context"
	"errors"
	"fmt"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// heldCheckpoints is how many gossiped checkpoints wait for the log to reach them.
const heldCheckpoints = 64

// followLedger replays a coordinator's log. It stops for good at an entry that the rules refuse.
func (a *Auditor) followLedger(ctx context.Context, f *coordinatorView) error {
	if !f.admitted || f.broken {
		return nil
	}
	if f.ledger == nil {
		state, err := ledgerdb.Load(ctx, a.Store.LedgerStore, f.coordinator, a.Self.Network, f.coordinator)
		if err != nil {
			return err
		}
		f.ledger = state
	}

	for !f.broken {
		page, err := a.page(ctx, calls.Log, f, f.ledger.Seq)
		if err != nil || len(page.Records) == 0 {
			return err
		}
		if err := a.replayPage(ctx, f, page.Records); err != nil {
			f.ledger = nil // the state may be ahead of the disk, so it must be loaded again
			return err
		}
	}
	return nil
}

// replayPage applies a page of ledger entries and stores them, up to the first that the rules refuse.
func (a *Auditor) replayPage(ctx context.Context, f *coordinatorView, page []task.Signed) error {
	var accepted []*store.Posted
	for _, raw := range page {
		entry, err := task.OpenFrom[ledger.Entry](raw, a.Self.Network, f.coordinator)
		if err != nil {
			return err
		}
		if entry.Body.Seq != f.ledger.Seq+1 {
			return errors.New("it sent ledger entries out of order")
		}

		posted, refusal := ledgerdb.Apply(f.ledger, entry)
		if refusal != nil {
			if err := a.Store.Post(ctx, f.coordinator, accepted...); err != nil {
				return err
			}
			if errors.Is(refusal, task.ErrVersion) {
				return refusal // an entry from a later release is no fault
			}
			return a.markBroken(ctx, f, entry, refusal)
		}

		if err := a.compare(ctx, f, entry); err != nil {
			return err
		}
		posted.Postings = nil // statements are the coordinator's to keep
		accepted = append(accepted, posted)
	}
	return a.Store.Post(ctx, f.coordinator, accepted...)
}

// markBroken stores the fault of a ledger entry that the rules refuse. That fault has no short proof, so the entry
// is also checked for faults that have one.
func (a *Auditor) markBroken(ctx context.Context, f *coordinatorView, entry *task.Verified[ledger.Entry],
	refusal error) error {
	f.broken = true
	compareErr := a.compare(ctx, f, entry)
	forkErr := a.findFork(ctx, f, entry)
	storeErr := a.storeFault(ctx, store.Fault{
		// The entry's hash stands in for a task's ID.
		Ref:    task.Ref{Coordinator: f.coordinator, Task: entry.Hash.String()[:32]},
		Fault:  ledger.FaultInvalid,
		Detail: fmt.Sprintf("entry %d: %v", entry.Body.Seq, refusal),
	})
	return errors.Join(compareErr, forkErr, storeErr)
}

// compare checks a ledger entry against the feed's records and against the checkpoints that were gossiped.
func (a *Auditor) compare(ctx context.Context, f *coordinatorView, entry *task.Verified[ledger.Entry]) error {
	audits, err := a.Store.Entered(ctx, f.coordinator, entry.Body)
	if err != nil {
		return err
	}

	var proofs []verify.Proof
	for _, audit := range audits {
		proofs = append(proofs, verify.Proof{Fault: ledger.FaultOmission, Record: audit.Record, Against: entry.Raw})
	}
	for _, checkpoint := range f.checkpoints {
		if ledger.Fork(entry, checkpoint) != "" {
			proofs = append(proofs, verify.Proof{Fault: ledger.FaultFork, Record: checkpoint.Raw, Against: entry.Raw})
		}
	}
	return a.proveAll(ctx, proofs...)
}

// findFork checks a ledger entry against two stored ones: the one before it, and the one with its own number.
func (a *Auditor) findFork(ctx context.Context, f *coordinatorView, entry *task.Verified[ledger.Entry]) error {
	stored, err := a.Store.Log(ctx, f.coordinator, entry.Body.Seq-2, 2)
	if err != nil {
		return err
	}

	var proofs []verify.Proof
	for _, other := range stored {
		proofs = append(proofs, verify.Proof{Fault: ledger.FaultFork, Record: other, Against: entry.Raw})
	}
	return a.proveAll(ctx, proofs...)
}

// onCheckpoint catches a coordinator that shows this auditor one log and the network another.
func (a *Auditor) onCheckpoint(ctx context.Context, checkpoint *task.Verified[ledger.Entry]) error {
	f := a.views[checkpoint.From]
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()

	surplus := max(0, len(f.checkpoints)+1-heldCheckpoints)
	f.checkpoints = append(f.checkpoints[surplus:], checkpoint)
	f.wake.Raise()
	return a.findFork(ctx, f, checkpoint)
}
