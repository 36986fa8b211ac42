package auditor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// validate is the gossip validator for the feed.
func (a *Auditor) validate(raw task.Signed) (func(), error) {
	claim, err := raw.Peek()
	if err != nil {
		return nil, err
	}
	switch claim.Kind {
	case task.Record{}.Kind():
		return queue(a, a.inbox, raw, a.onRecord)
	case ledger.Entry{}.Kind():
		return queue(a, a.inbox, raw, a.onCheckpoint)
	case task.Orphan{}.Kind():
		return queue(a, a.inbox, raw, a.onOrphan)
	case task.Accusation{}.Kind():
		return queue(a, a.accusations, raw, a.onAccusation)
	}
	return nil, fmt.Errorf("a %.32q on the feed: %w", claim.Kind, task.ErrVersion)
}

func queue[M task.Message](a *Auditor, box mailbox, raw task.Signed, handle func(context.Context, *task.Verified[M]) error) (func(), error) {
	message, err := protocol.OpenFresh[M](raw, a.Self.Network, time.Now())
	if err != nil {
		return nil, err
	}
	return func() {
		select {
		case box <- func(ctx context.Context) {
			if err := handle(ctx, message); err != nil && ctx.Err() == nil {
				a.Log.Debug("set aside a message on the feed", "kind", message.Body.Kind(), "from", message.From, "error", err)
			}
		}:
		default:
		}
	}, nil
}

// onRecord wakes the feed for a new record. An old one may be what the coordinator told others and not us.
func (a *Auditor) onRecord(ctx context.Context, record *task.Verified[task.Record]) error {
	f := a.feeds[record.From]
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	cursor, err := a.cursor(ctx, f)
	switch {
	case err != nil:
		return err
	case record.Body.Seq == cursor+1 && f.admitted:
		if len(a.inbox) < fetchesAtOnce {
			return a.auditAll(ctx, f, []*task.Verified[task.Record]{record}, true)
		}
		fallthrough // a backlog is quicker to fetch by the page
	case record.Body.Seq > cursor:
		f.wake.Raise()
		return nil
	}
	proofs, err := a.conflicts(ctx, record)
	for i := 0; err == nil && i < len(proofs); i++ {
		_, err = a.prove(ctx, proofs[i], nil, true)
	}
	return err
}

// onOrphan keeps a miner's complaint. With the coordinator's acknowledgement it can become a proof;
// without one it is the miner's word alone, and is only logged.
func (a *Auditor) onOrphan(ctx context.Context, orphan *task.Verified[task.Orphan]) error {
	o := orphan.Body
	f := a.feeds[orphan.Body.Coordinator]
	receipt, _, err := verify.OpenReceipt(a.Self.Network, o.Receipt)
	if err != nil || f == nil || receipt.Fields().Provider != orphan.From {
		return errors.Join(errors.New("not the sender's receipt for a coordinator under audit"), err)
	}
	if o.Ack == nil {
		a.Log.Info("a miner says that a coordinator ignored its receipt", "miner", orphan.From, "coordinator", o.Coordinator, "task", o.Task)
		return nil
	}
	if ack, err := task.OpenFrom[task.Ack](o.Ack, a.Self.Network, o.Coordinator); err != nil || ack.Body.Task != o.Task || ack.Body.Miner != orphan.From {
		return errors.Join(errors.New("not an acknowledgement of this receipt"), err)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	audit, err := a.Store.AuditOf(ctx, o.Ref)
	if errors.Is(err, store.ErrNotFound) {
		return a.Store.AddOrphan(ctx, o.Ref, orphan.From, o.Ack, time.Now())
	} else if err != nil {
		return err
	}
	_, err = a.prove(ctx, verify.Proof{Fault: task.FaultDroppedReceipt, Record: audit.Record, Against: o.Ack}, nil, true)
	return err
}

// onAccusation checks another auditor's proof, and takes nothing on trust.
func (a *Auditor) onAccusation(ctx context.Context, accusation *task.Verified[task.Accusation]) error {
	if a.feeds[accusation.Body.Coordinator] == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	tree, err := a.fetch(ctx, accusation.Body.Proof)
	if err != nil {
		return err
	}
	proof, err := verify.LoadProof(tree)
	if err == nil {
		_, err = a.prove(ctx, proof, func(cid string) (*evidence.Tree, error) { return a.fetch(ctx, cid) }, false)
	}
	return err
}

// prove keeps a proof if it holds, and returns what it shows. One that does not hold is no error.
func (a *Auditor) prove(ctx context.Context, proof verify.Proof, trees verify.Trees, announce bool) (string, error) {
	proof.Network = a.Self.Network
	finding, unproven := ledger.Check(proof, trees)
	if unproven != nil || a.feeds[finding.Coordinator] == nil {
		a.Log.Debug("a proof does not hold", "fault", proof.Fault, "error", unproven)
		return "", nil
	}
	tree, err := proof.Pack()
	if err != nil {
		return "", err
	}
	if err := a.Evidence.Put(ctx, tree, time.Now(), evidence.Anyone); err != nil {
		return "", err
	}
	cid := tree.Root().String()
	if err := a.note(ctx, store.Fault{Ref: finding.Ref, Fault: finding.Fault, Detail: finding.Detail, Proof: cid}); err != nil || !announce {
		return finding.Detail, err
	}
	signed, err := protocol.Sign(a.Self, time.Now(), task.Accusation{Ref: finding.Ref, Fault: finding.Fault, Proof: cid})
	if err == nil {
		err = a.Net.Publish(ctx, gossip.TopicFeed, signed)
	}
	return finding.Detail, err
}

func (a *Auditor) note(ctx context.Context, fault store.Fault) error {
	added, err := a.Store.AddFault(ctx, fault)
	if added {
		a.Log.Error("a coordinator is at fault", "coordinator", fault.Coordinator, "task", fault.Task, "fault", fault.Fault, "detail", fault.Detail, "proof", fault.Proof)
	}
	return err
}
