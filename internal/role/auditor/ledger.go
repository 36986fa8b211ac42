package auditor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// heldCheckpoints is how many gossiped checkpoints wait for the log to reach them.
const heldCheckpoints = 64

// followLedger replays a coordinator's log. It stops for good at an entry that the rules refuse.
func (a *Auditor) followLedger(ctx context.Context, f *feed) (err error) {
	if !f.admitted || f.broken {
		return nil
	}
	if f.ledger == nil {
		if f.ledger, err = ledgerdb.Load(ctx, a.Store.LedgerStore, f.coordinator, a.Self.Network, f.coordinator); err != nil {
			f.ledger = nil
			return err
		}
	}
	for !f.broken {
		page, err := a.page(ctx, calls.Log, f, f.ledger.Seq)
		if err != nil || len(page.Records) == 0 {
			return err
		}
		if err := a.replayPage(ctx, f, page.Records); err != nil {
			f.ledger = nil // it may be ahead of the disk
			return err
		}
	}
	return nil
}

func (a *Auditor) replayPage(ctx context.Context, f *feed, page []task.Signed) error {
	var accepted []*store.Posted
	var refused *task.Verified[ledger.Entry]
	var refusal error
	for _, raw := range page {
		entry, err := task.OpenFrom[ledger.Entry](raw, a.Self.Network, f.coordinator)
		if err != nil {
			return err
		}
		if entry.Body.Seq != f.ledger.Seq+1 {
			return errors.New("it sent ledger entries out of order")
		}
		posted, err := ledgerdb.Apply(f.ledger, entry)
		if errors.Is(err, task.ErrVersion) {
			return err
		} else if err != nil {
			refused = entry
			refusal = err
			break
		}
		if err := a.compare(ctx, f, entry); err != nil {
			return err
		}
		posted.Postings = nil // statements are the coordinator's to keep
		accepted = append(accepted, posted)
	}
	if err := a.Store.Post(ctx, f.coordinator, accepted...); err != nil || refused == nil {
		return err
	}
	f.broken = true
	return errors.Join(a.compare(ctx, f, refused), a.findFork(ctx, f, refused), a.note(ctx, store.Fault{
		Ref:   task.Ref{Coordinator: f.coordinator, Task: refused.Hash.String()[:32]},
		Fault: ledger.FaultInvalid, Detail: fmt.Sprintf("entry %d: %v", refused.Body.Seq, refusal),
	}))
}

// compare holds an entry against the feed's records and the checkpoints that were gossiped.
func (a *Auditor) compare(ctx context.Context, f *feed, entry *task.Verified[ledger.Entry]) error {
	audits, err := a.Store.Entered(ctx, f.coordinator, entry.Body)
	var proofs []verify.Proof
	for _, audit := range audits {
		proofs = append(proofs, verify.Proof{Fault: ledger.FaultOmission, Record: audit.Record, Against: entry.Raw})
	}
	for _, checkpoint := range f.checkpoints {
		if ledger.Fork(entry, checkpoint) != "" {
			proofs = append(proofs, verify.Proof{Fault: ledger.FaultFork, Record: checkpoint.Raw, Against: entry.Raw})
		}
	}
	for i := 0; err == nil && i < len(proofs); i++ {
		_, err = a.prove(ctx, proofs[i], nil, true)
	}
	return err
}

// findFork holds an entry against the stored ones around it.
func (a *Auditor) findFork(ctx context.Context, f *feed, entry *task.Verified[ledger.Entry]) error {
	around, err := a.Store.Log(ctx, f.coordinator, entry.Body.Seq-2, 2)
	for i := 0; err == nil && i < len(around); i++ {
		_, err = a.prove(ctx, verify.Proof{Fault: ledger.FaultFork, Record: around[i], Against: entry.Raw}, nil, true)
	}
	return err
}

// onCheckpoint catches a coordinator that shows this auditor one log and the network another.
func (a *Auditor) onCheckpoint(ctx context.Context, checkpoint *task.Verified[ledger.Entry]) error {
	f := a.feeds[checkpoint.From]
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.checkpoints = append(f.checkpoints[max(0, len(f.checkpoints)+1-heldCheckpoints):], checkpoint)
	f.wake.Raise()
	return a.findFork(ctx, f, checkpoint)
}

// serveUnlock reads this custodian's share of a vault's key for a miner that, by the custodian's
// own replay of the ledger, sits on a panel over that task.
func (a *Auditor) serveUnlock(ctx context.Context, from string, share protocol.Share) (protocol.Share, error) {
	f := a.feeds[share.Coordinator]
	if f == nil {
		return share, gossip.Refuse(errors.New("this node does not audit that coordinator"))
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := a.followLedger(ctx, f); err != nil {
		return share, err
	}
	if f.ledger == nil || !slices.ContainsFunc(f.ledger.Hearings(), func(c ledger.Case) bool { return c.Task == share.Task && slices.Contains(c.Panel, from) }) {
		return share, errors.New("the ledger shows no dispute over that task with the caller on its panel")
	}
	var err error
	if share.Data, err = casecrypt.Unlock(a.Self.Key, share.Ref, share.Data); err != nil {
		return share, gossip.Refuse(errors.New("that is not this custodian's share of that task"))
	}
	a.Log.Info("gave a share of a vault's key to a panel", "task", share.Task, "miner", from)
	return share, nil
}
