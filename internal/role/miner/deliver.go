package miner

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// orphanTime is how long a revealed receipt may go without a record before the miner publishes the receipt itself.
const orphanTime = 10 * time.Minute

// delivery sends one stored answer. Every step can be repeated, so after a restart a delivery simply begins again.
type delivery struct {
	*Miner
	answer store.Answer
	header *task.Verified[task.Header]
	tree   *evidence.Tree

	revealed bool        // the receipt may have reached the coordinator
	ack      task.Signed // the coordinator's acknowledgement of the receipt
}

// deliver takes a stored answer to its verdict. If header or tree is nil, it is read from the disk.
func (m *Miner) deliver(
	ctx context.Context, answer store.Answer, header *task.Verified[task.Header], tree *evidence.Tree,
) {
	d := &delivery{Miner: m, answer: answer, header: header, tree: tree}
	record, err := d.run(ctx)
	if ctx.Err() != nil {
		return // the answer stays open, and is resumed at the next start
	}

	if err != nil {
		d.answer.Note = err.Error()
		m.Log.Warn("a task ended without a verdict for this miner", "task", d.answer.Task, "error", err)
	} else {
		d.noteVerdict(record)
	}
	if d.revealed && (err != nil || !d.receiptIsIn(record)) {
		d.publishOrphan(ctx)
	}

	eraseErr := d.eraseIfEncrypted(ctx)
	finishErr := m.Store.FinishAnswer(ctx, d.answer)
	if err := errors.Join(eraseErr, finishErr); err != nil {
		m.Log.Warn("cannot store a verdict", "task", d.answer.Task, "error", err)
	}
}

// noteVerdict keeps and logs the record's verdict on this miner, if it has one.
func (d *delivery) noteVerdict(record task.Record) {
	outcome, ok := record.Outcome.Miner(d.Self.ID())
	if !ok {
		return
	}
	d.answer.Outcome = &outcome

	log := d.Log.Debug
	if outcome.Verdict != task.Pass {
		log = d.Log.Warn
	}
	log("verdict", "task", d.answer.Task, "verdict", outcome.Verdict, "reasons", outcome.Reasons)
}

// run commits, reveals and cross-checks, and returns the task's record.
func (d *delivery) run(ctx context.Context) (record task.Record, err error) {
	if d.header == nil {
		if d.header, err = task.Open[task.Header](d.answer.Header, d.Self.Network); err != nil {
			return record, err
		}
	}
	ctx, cancel := context.WithDeadline(ctx, d.header.Expires.Add(task.MaxClockSkew))
	defer cancel()

	// A miner that failed has no commitment, and sends only its failure receipt.
	progress := protocol.Progress{Stage: protocol.Running}
	if d.answer.Commit != nil {
		if progress, err = d.commit(ctx); err != nil {
			return record, err
		}
	}
	if progress.Stage < protocol.Closed {
		if progress, err = d.reveal(ctx, progress.Stage); err != nil {
			return record, err
		}
	}
	if progress, err = d.awaitRecord(ctx, progress); err != nil {
		return record, err
	}

	signed, err := task.OpenFrom[task.Record](progress.Record, d.Self.Network, d.answer.Coordinator)
	if err != nil {
		return record, err
	}
	if signed.Body.Header.Task != d.answer.Task {
		return record, errors.New("the coordinator sent the record of another task")
	}
	d.share(ctx, signed.Body)
	return signed.Body, nil
}

// awaitRecord waits until the task is closed. On the way it tries a cross-check, once.
func (d *delivery) awaitRecord(ctx context.Context, progress protocol.Progress) (protocol.Progress, error) {
	checked := false
	for progress.Stage < protocol.Closed {
		if progress.Stage == protocol.Checking && !checked {
			checked = true
			next, err := d.crossCheck(ctx, progress.Peers)
			if err == nil {
				progress = next
				continue
			}
			d.Log.Debug("no cross-check", "task", d.answer.Task, "error", err)
		}

		seen := protocol.About{Task: d.answer.Task, Stage: progress.Stage}
		next, err := calls.Retry(ctx, d.Net, calls.Await, d.answer.Coordinator, seen)
		if err != nil {
			return next, err
		}
		progress = next
	}
	return progress, nil
}

// submit sends a submission, and waits a while for the task to get past a stage.
func (d *delivery) submit(ctx context.Context, stage protocol.Stage, s protocol.Submission) (protocol.Progress, error) {
	s.About = protocol.About{Task: d.answer.Task, Stage: stage}
	return calls.Retry(ctx, d.Net, calls.Submit, d.answer.Coordinator, s)
}

// commit sends the commitment. The coordinator stores commitments only when it seals them, so the miner repeats
// its own until there is a seal.
func (d *delivery) commit(ctx context.Context) (progress protocol.Progress, err error) {
	for progress.Stage == protocol.Running {
		progress, err = d.submit(ctx, protocol.Running, protocol.Submission{Message: d.answer.Commit})
		if err != nil {
			return progress, err
		}
	}
	if progress.Stage == protocol.Closed {
		return progress, nil
	}

	seal, err := task.OpenFrom[task.Seal](progress.Seal, d.Self.Network, d.answer.Coordinator)
	if err != nil {
		return progress, err
	}
	isOwn := func(a task.Sealed) bool { return a.Miner == d.Self.ID() }
	if seal.Body.Task != d.answer.Task || !slices.ContainsFunc(seal.Body.Answers, isOwn) {
		return progress, errors.New("the seal leaves this miner out")
	}
	return progress, d.loadEvidence(ctx)
}

// loadEvidence reads the answer's evidence from the disk, unless it is in memory.
func (d *delivery) loadEvidence(ctx context.Context) error {
	if d.tree != nil {
		return nil
	}
	root, err := evidence.ParseCID(d.answer.Evidence)
	if err != nil {
		return err
	}
	d.tree, err = d.Evidence.Get(ctx, root)
	return err
}

// reveal sends the receipt and the evidence. If the coordinator does not answer within orphanTime, the miner
// publishes the receipt, and then goes on trying.
func (d *delivery) reveal(ctx context.Context, stage protocol.Stage) (protocol.Progress, error) {
	d.revealed = true
	firstTry, cancel := context.WithTimeout(ctx, orphanTime)
	defer cancel()

	submission := protocol.Submission{Receipt: d.answer.Receipt, Evidence: protocol.Blocks(d.tree)}
	// If the miner said that it had seen a later stage, the coordinator would leave out the other replicas' answers.
	seen := min(stage, protocol.Sealed)
	progress, err := d.submit(firstTry, seen, submission)
	if err != nil && firstTry.Err() != nil && ctx.Err() == nil {
		d.publishOrphan(ctx)
		progress, err = d.submit(ctx, seen, submission)
	}

	if errors.Is(err, gossip.ErrRefused) {
		// Only the record can show that the receipt is missing, so the delivery goes on and waits for the record.
		d.Log.Warn("the coordinator refused a receipt", "task", d.answer.Task, "error", err)
		return protocol.Progress{Stage: stage}, nil
	}
	d.ack = progress.Ack
	return progress, err
}

// share opens the evidence to its readers. That is safe once the task has its record.
func (d *delivery) share(ctx context.Context, record task.Record) {
	root, err := evidence.ParseCID(d.answer.Evidence)
	if err != nil {
		return // a failure has no evidence
	}

	readers := []string{d.answer.Coordinator}
	if d.header.Body.Privacy != task.PrivacyEncrypted {
		readers = append(readers, protocol.Auditors(d.answer.Coordinator))
	}
	for _, m := range record.Outcome.Miners {
		if m.Evidence != "" && m.ID != d.Self.ID() {
			readers = append(readers, m.ID)
		}
	}
	if d.header.Body.Privacy == task.PrivacyPublic {
		readers = append(readers, evidence.Anyone)
	}

	if err := d.Evidence.Grant(ctx, []cid.Cid{root}, readers...); err != nil {
		d.Log.Warn("cannot share evidence", "task", d.answer.Task, "error", err)
	}
}

// eraseIfEncrypted gives up the evidence of an encrypted task, so that the encrypted case is the only copy.
func (d *delivery) eraseIfEncrypted(ctx context.Context) error {
	if d.header == nil || d.header.Body.Privacy != task.PrivacyEncrypted || d.answer.Evidence == "" {
		return nil
	}
	root, err := evidence.ParseCID(d.answer.Evidence)
	if err != nil {
		return err
	}
	return d.Evidence.Expire(ctx, []cid.Cid{root}, time.Now())
}

// receiptIsIn reports whether a record holds this miner's receipt.
func (d *delivery) receiptIsIn(record task.Record) bool {
	receipt, err := attest.ParseReceipt(d.answer.Receipt)
	if err != nil {
		return false
	}
	digest, err := receipt.Digest(attest.ProfileSpec)
	if err != nil {
		return false
	}

	// Receipts that do not mention this miner are dropped, to save parsing them. If a coordinator spells the ID in
	// another way, the only harm is that the receipt is published twice.
	id := []byte(d.Self.ID())
	isAnothers := func(raw []byte) bool { return !bytes.Contains(raw, id) }
	record.Receipts = slices.DeleteFunc(slices.Clone(record.Receipts), isAnothers)
	return verify.Holds(record, digest)
}

// publishOrphan gossips the receipt on the feed's topic, so that auditors see that the coordinator left it out.
func (d *delivery) publishOrphan(ctx context.Context) {
	signed, err := protocol.Sign(d.Self, time.Now(), task.Orphan{Ref: d.answer.Ref, Receipt: d.answer.Receipt, Ack: d.ack})
	if err == nil {
		err = d.Net.Publish(ctx, gossip.TopicFeed, signed)
	}
	d.Log.Warn("the coordinator left out our receipt, so it went on the feed directly", "task", d.answer.Task,
		"error", err)
}
