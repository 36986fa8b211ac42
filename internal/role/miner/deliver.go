package miner

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"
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

const (
	// checkTime bounds a cross-check, so that a slow peer or embedder cannot make it miss the verdict.
	checkTime = 8 * time.Second
	// orphanTime is how long a revealed receipt may go without a record before the miner publishes it.
	orphanTime = 10 * time.Minute
)

// delivery sends one stored answer. After a restart it simply begins again: every step can be repeated.
type delivery struct {
	*Miner
	store.Answer
	header *task.Verified[task.Header]
	tree   *evidence.Tree

	revealed bool
	ack      task.Signed
}

// seeThrough takes a stored answer to its verdict. header and tree may be nil, to be read from the disk.
func (m *Miner) seeThrough(ctx context.Context, answer store.Answer, header *task.Verified[task.Header], tree *evidence.Tree) {
	d := &delivery{Miner: m, Answer: answer, header: header, tree: tree}
	record, err := d.run(ctx)
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		d.Note = err.Error()
		m.Log.Warn("a task ended without a verdict for this miner", "task", d.Task, "error", err)
	} else if outcome, ok := record.Outcome.Miner(m.Self.ID()); ok {
		d.Outcome = &outcome
		log := m.Log.Debug
		if outcome.Verdict != task.Pass {
			log = m.Log.Warn
		}
		log("verdict", "task", d.Task, "verdict", outcome.Verdict, "reasons", outcome.Reasons)
	}
	if d.revealed && (err != nil || !d.published(record)) {
		d.orphan(ctx)
	}
	if err := errors.Join(d.erase(ctx), m.Store.FinishAnswer(ctx, d.Answer)); err != nil {
		m.Log.Warn("cannot store a verdict", "task", d.Task, "error", err)
	}
}

func (d *delivery) run(ctx context.Context) (record task.Record, err error) {
	if d.header == nil {
		if d.header, err = task.Open[task.Header](d.Header, d.Self.Network); err != nil {
			return record, err
		}
	}
	ctx, cancel := context.WithDeadline(ctx, d.header.Expires.Add(task.MaxClockSkew))
	defer cancel()
	progress := protocol.Progress{Stage: protocol.Running}
	if d.Commit != nil {
		if progress, err = d.commit(ctx); err != nil {
			return record, err
		}
	}
	if progress.Stage < protocol.Closed {
		if progress, err = d.reveal(ctx, progress.Stage); err != nil {
			return record, err
		}
	}
	for checked := false; progress.Stage < protocol.Closed; {
		if progress.Stage == protocol.Checking && !checked {
			checked = true
			if progress, err = d.check(ctx, progress); err == nil {
				continue
			}
			d.Log.Debug("no cross-check", "task", d.Task, "error", err)
		}
		if progress, err = calls.Persist(ctx, d.Net, calls.Await, d.Coordinator, protocol.About{Task: d.Task, Stage: progress.Stage}); err != nil {
			return record, err
		}
	}
	signed, err := task.OpenFrom[task.Record](progress.Record, d.Self.Network, d.Coordinator)
	if err != nil {
		return record, err
	}
	if signed.Body.Header.Task != d.Task {
		return record, errors.New("the coordinator sent the record of another task")
	}
	d.share(ctx, signed.Body)
	return signed.Body, nil
}

func (d *delivery) submit(ctx context.Context, stage protocol.Stage, s protocol.Submission) (protocol.Progress, error) {
	s.About = protocol.About{Task: d.Task, Stage: stage}
	return calls.Persist(ctx, d.Net, calls.Submit, d.Coordinator, s)
}

// commit repeats the commitment until a seal holds it, since the coordinator stores it only then.
func (d *delivery) commit(ctx context.Context) (p protocol.Progress, err error) {
	for p.Stage == protocol.Running && err == nil {
		p, err = d.submit(ctx, protocol.Running, protocol.Submission{Message: d.Commit})
	}
	if err != nil || p.Stage == protocol.Closed {
		return p, err
	}
	seal, err := task.OpenFrom[task.Seal](p.Seal, d.Self.Network, d.Coordinator)
	if err != nil {
		return p, err
	}
	if seal.Body.Task != d.Task || !slices.ContainsFunc(seal.Body.Answers, func(a task.Sealed) bool { return a.Miner == d.Self.ID() }) {
		return p, errors.New("the seal leaves this miner out")
	}
	if d.tree == nil {
		root, err := evidence.ParseCID(d.Evidence)
		if err != nil {
			return p, err
		}
		if d.tree, err = d.Config.Evidence.Get(ctx, root); err != nil {
			return p, err
		}
	}
	return p, nil
}

func (d *delivery) reveal(ctx context.Context, stage protocol.Stage) (protocol.Progress, error) {
	d.revealed = true
	patient, cancel := context.WithTimeout(ctx, orphanTime)
	defer cancel()
	reveal := protocol.Submission{Receipt: d.Receipt, Evidence: protocol.Blocks(d.tree)}
	p, err := d.submit(patient, min(stage, protocol.Sealed), reveal)
	if err != nil && patient.Err() != nil && ctx.Err() == nil {
		d.orphan(ctx)
		p, err = d.submit(ctx, min(stage, protocol.Sealed), reveal)
	}
	if errors.Is(err, gossip.ErrRefused) {
		// The record will say what became of the task, and is what shows the receipt to be missing.
		d.Log.Warn("the coordinator refused a receipt", "task", d.Task, "error", err)
		return protocol.Progress{Stage: stage}, nil
	}
	d.ack = p.Ack
	return p, err
}

// share opens the evidence to its readers. That is safe once the task has its record.
func (d *delivery) share(ctx context.Context, record task.Record) {
	root, err := evidence.ParseCID(d.Evidence)
	if err != nil {
		return
	}
	readers := []string{d.Coordinator}
	if d.header.Body.Privacy != task.PrivacyEncrypted {
		readers = append(readers, protocol.Auditors(d.Coordinator))
	}
	for _, m := range record.Outcome.Miners {
		if m.Evidence != "" && m.ID != d.Self.ID() {
			readers = append(readers, m.ID)
		}
	}
	if d.header.Body.Privacy == task.PrivacyPublic {
		readers = append(readers, evidence.Anyone)
	}
	if err := d.Config.Evidence.Grant(ctx, []cid.Cid{root}, readers...); err != nil {
		d.Log.Warn("cannot share evidence", "task", d.Task, "error", err)
	}
}

// erase gives up the evidence of an encrypted task, of which the vault is to be the only copy.
func (d *delivery) erase(ctx context.Context) error {
	if d.header == nil || d.header.Body.Privacy != task.PrivacyEncrypted || d.Evidence == "" {
		return nil
	}
	root, err := evidence.ParseCID(d.Evidence)
	if err != nil {
		return err
	}
	return d.Config.Evidence.Expire(ctx, []cid.Cid{root}, time.Now())
}

func (d *delivery) check(ctx context.Context, p protocol.Progress) (protocol.Progress, error) {
	if d.tree == nil || len(p.Peers) == 0 {
		return p, errors.New("nothing to compare")
	}
	own, err := d.tree.Bundle()
	if err != nil {
		return p, err
	}
	limited, cancel := context.WithTimeout(ctx, checkTime)
	defer cancel()
	others := make([]*evidence.Bundle, len(p.Peers))
	var wg sync.WaitGroup
	for i, peer := range p.Peers {
		wg.Go(func() { others[i] = d.pull(limited, peer) })
	}
	wg.Wait()
	others = slices.DeleteFunc(others, func(b *evidence.Bundle) bool { return b == nil })
	check, err := protocol.Sign(d.Self, time.Now(), CrossCheck(limited, d.Embedder(), own, others))
	if err != nil {
		return p, err
	}
	next, err := d.submit(ctx, protocol.Checking, protocol.Submission{Message: check})
	if err != nil {
		return p, err
	}
	return next, nil
}

// pull fetches another replica's answer. It returns nil for one that cannot be had or that is
// not in that miner's name, since a comparison with it would be signed under the wrong one.
func (d *delivery) pull(ctx context.Context, peer protocol.Peer) *evidence.Bundle {
	root, err := evidence.ParseCID(peer.Evidence)
	if err != nil {
		return nil
	}
	tree, err := protocol.Submission{Evidence: peer.Blocks}.Tree()
	if tree == nil || tree.Root() != root {
		tree, err = d.Exchange.Fetch(ctx, root)
	}
	if err != nil {
		d.Log.Debug("cannot fetch a replica's evidence", "task", d.Task, "error", err)
		return nil
	}
	if bundle, err := tree.Bundle(); err == nil && bundle.Miner == peer.Miner {
		return bundle
	}
	return nil
}

func (d *delivery) published(record task.Record) bool {
	receipt, err := attest.ParseReceipt(d.Receipt)
	if err != nil {
		return false
	}
	digest, err := receipt.Digest(attest.ProfileSpec)
	// The others' need no parsing. A coordinator that spelled this one's provider otherwise would only see it published twice.
	record.Receipts = slices.DeleteFunc(slices.Clone(record.Receipts), func(raw []byte) bool { return !bytes.Contains(raw, []byte(d.Self.ID())) })
	return err == nil && verify.Holds(record, digest)
}

// orphan puts the receipt on the feed, where auditors see that the coordinator has not.
func (d *delivery) orphan(ctx context.Context) {
	signed, err := protocol.Sign(d.Self, time.Now(), task.Orphan{Ref: d.Ref, Receipt: d.Receipt, Ack: d.ack})
	if err == nil {
		err = d.Net.Publish(ctx, gossip.TopicFeed, signed)
	}
	d.Log.Warn("the coordinator left out our receipt, so it went on the feed directly", "task", d.Task, "error", err)
}
