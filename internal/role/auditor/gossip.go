package auditor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// mailbox holds handlers of messages, which work runs one at a time.
type mailbox chan func(context.Context)

// post adds a handler, or drops it if the mailbox is full.
func (m mailbox) post(handle func(context.Context)) {
	select {
	case m <- handle:
	default:
	}
}

func (m mailbox) work(ctx context.Context) {
	for {
		select {
		case handle := <-m:
			handle(ctx)
		case <-ctx.Done():
			return
		}
	}
}

// validate is the gossip validator for the feed's topic.
func (a *Auditor) validate(raw task.Signed) (func(), error) {
	unverified, err := raw.Peek()
	if err != nil {
		return nil, err
	}

	switch unverified.Kind {
	case task.Record{}.Kind():
		return queue(a, a.inbox, raw, a.onRecord)
	case ledger.Entry{}.Kind():
		return queue(a, a.inbox, raw, a.onCheckpoint)
	case task.Orphan{}.Kind():
		return queue(a, a.inbox, raw, a.onOrphan)
	case task.Accusation{}.Kind():
		return queue(a, a.accusations, raw, a.onAccusation)
	}
	return nil, fmt.Errorf("a %.32q on the feed: %w", unverified.Kind, task.ErrVersion)
}

// queue opens a message, and returns a function that posts it to a mailbox.
func queue[M task.Message](
	a *Auditor, box mailbox, raw task.Signed, handle func(context.Context, *task.Verified[M]) error,
) (func(), error) {
	message, err := protocol.OpenFresh[M](raw, a.Self.Network, time.Now())
	if err != nil {
		return nil, err
	}

	handleAndLog := func(ctx context.Context) {
		if err := handle(ctx, message); err != nil && ctx.Err() == nil {
			a.Log.Debug("set aside a message on the feed",
				"kind", message.Body.Kind(), "from", message.From, "error", err)
		}
	}
	return func() { box.post(handleAndLog) }, nil
}

// onRecord handles a gossiped record.
func (a *Auditor) onRecord(ctx context.Context, record *task.Verified[task.Record]) error {
	f := a.views[record.From]
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	cursor, err := a.cursor(ctx, f)
	if err != nil {
		return err
	}

	// The next record is audited at once, unless there is a backlog, which is quicker to fetch by the page.
	if record.Body.Seq == cursor+1 && f.admitted && len(a.inbox) < fetchesAtOnce {
		return a.auditAll(ctx, f, []*task.Verified[task.Record]{record}, true)
	}
	if record.Body.Seq > cursor {
		f.wake.Raise()
		return nil
	}

	// The record's number has been audited already, but the coordinator may have shown this auditor another record.
	proofs, err := a.conflicts(ctx, record)
	if err != nil {
		return err
	}
	return a.proveAll(ctx, proofs...)
}

// onOrphan handles a miner's complaint that its receipt was left out. With the coordinator's acknowledgement the
// complaint can become a proof. Without one it is the miner's word alone, and is only logged.
func (a *Auditor) onOrphan(ctx context.Context, orphan *task.Verified[task.Orphan]) error {
	o := orphan.Body
	f := a.views[o.Coordinator]
	receipt, _, err := verify.OpenReceipt(a.Self.Network, o.Receipt)
	if err != nil || f == nil || receipt.Fields().Provider != orphan.From {
		return errors.Join(errors.New("not the sender's receipt for a coordinator under audit"), err)
	}

	if o.Ack == nil {
		a.Log.Info("a miner says that a coordinator ignored its receipt",
			"miner", orphan.From, "coordinator", o.Coordinator, "task", o.Task)
		return nil
	}
	ack, err := task.OpenFrom[task.Ack](o.Ack, a.Self.Network, o.Coordinator)
	if err != nil || ack.Body.Task != o.Task || ack.Body.Miner != orphan.From {
		return errors.Join(errors.New("not an acknowledgement of this receipt"), err)
	}

	f.mu.Lock()
	defer f.mu.Unlock()
	audit, err := a.Store.AuditOf(ctx, o.Ref)
	if errors.Is(err, store.ErrNotFound) {
		// The acknowledgement is kept until the task's record arrives.
		return a.Store.AddOrphan(ctx, o.Ref, orphan.From, o.Ack, time.Now())
	}
	if err != nil {
		return err
	}
	return a.proveAll(ctx, verify.Proof{Fault: task.FaultDroppedReceipt, Record: audit.Record, Against: o.Ack})
}

// onAccusation checks another auditor's proof, and takes nothing on trust.
func (a *Auditor) onAccusation(ctx context.Context, accusation *task.Verified[task.Accusation]) error {
	if a.views[accusation.Body.Coordinator] == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	fetch := func(cid string) (*evidence.Tree, error) { return a.fetch(ctx, cid) }

	tree, err := fetch(accusation.Body.Proof)
	if err != nil {
		return err
	}
	proof, err := verify.LoadProof(tree)
	if err != nil {
		return err
	}
	_, err = a.prove(ctx, proof, fetch, false)
	return err
}
