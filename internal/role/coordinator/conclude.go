package coordinator

import (
	"context"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// deliveryTime is how long the answers to an encrypted task stay readable, for its client to collect.
const deliveryTime = time.Hour

// conclude puts a task on the feed and into the ledger. Each record moves the standings for the next, so tasks
// must be concluded one at a time. The ledger's lock sees to that.
func (c *Coordinator) conclude(ctx context.Context, r *run) error {
	m := r.machine
	var record *task.Verified[task.Record]
	var caseTree *evidence.Tree
	closeTask := func(s *ledger.State) (ledger.Action, error) {
		var err error
		record, caseTree, err = c.signRecord(ctx, m, s)
		if err != nil {
			return ledger.Action{}, err
		}
		return ledger.Action{Close: new(ledger.CloseOf(record))}, nil
	}

	_, err := c.config.Ledger.AppendStep(ctx, ledgerdb.Step{
		Compose: c.config.Ledger.ComposeAction(closeTask),
		Applied: func() { c.feed.add(record) },
		Before: func(ctx context.Context) error {
			return c.config.Evidence.Put(ctx, caseTree, time.Now(), c.readers(m, record.Body)...)
		},
		Write: func(ctx context.Context, posted *store.Posted) error {
			return c.config.Store.CloseTask(ctx, record, posted)
		},
	})
	if err != nil {
		return err
	}

	// The record is on disk, so others may now hear of it.
	r.record = record.Raw
	c.measure(r, record.Body.Outcome)
	c.publish(ctx, gossip.TopicFeed, record.Raw)
	c.logConvictions(record.Body)
	c.disputeIfCritical(ctx, record.Body)
	return nil
}

// measure adds a concluded task to the statistics.
func (c *Coordinator) measure(r *run, outcome task.Outcome) {
	tokens := 0
	if lead := r.machine.Replica(outcome.Lead); lead != nil && outcome.Verdict == task.Pass {
		tokens = lead.Bundle.OutputTokens
	}
	c.stats.Observe(time.Now(), outcome, time.Since(r.arrived), tokens)
}

func (c *Coordinator) logConvictions(record task.Record) {
	for _, miner := range record.Outcome.Miners {
		if miner.Verdict == task.Fail {
			c.config.Log.Warn("a miner was convicted",
				"miner", miner.ID, "task", record.Header.Task, "reasons", miner.Reasons)
		}
	}
}

// signRecord judges a task, and returns its signed record and its case.
func (c *Coordinator) signRecord(
	ctx context.Context, m *lifecycle.Machine, s *ledger.State,
) (*task.Verified[task.Record], *evidence.Tree, error) {
	head, err := c.feed.headFor(ctx, c.config.Store, s)
	if err != nil {
		return nil, nil, err
	}

	header := m.Header().Body
	place := lifecycle.Place{Seq: head.Seq + 1, Previous: head.Hash, Cosign: c.config.Cosign, Entry: s.Seq + 1}
	place.Standings, err = c.feed.standingsOf(ctx, c.config.Store, header.Assignees)
	if err != nil {
		return nil, nil, err
	}
	if header.Privacy == task.PrivacyEncrypted {
		place.Encrypt = func(tree *evidence.Tree) (*evidence.Tree, error) { return c.encrypt(ctx, m, tree) }
	}
	return m.Close(place, time.Now())
}

// readers returns who may read a task's case.
func (c *Coordinator) readers(m *lifecycle.Machine, r task.Record) []string {
	readers := []string{protocol.Auditors(c.config.Self.ID())}
	switch {
	case r.Header.Privacy == task.PrivacyEncrypted:
		// Only auditors may fetch an encrypted case.
	case m.Opening().Secret.Canary != nil:
		// A canary borrows its client and its privacy from a real task, so neither of them adds a reader.
	case r.Header.Privacy == task.PrivacyPublic:
		readers = append(readers, evidence.Anyone)
	case !HidesAnswers(r):
		readers = append(readers, protocol.Client(r.Header.Client))
	}
	return readers
}

// encrypt encrypts a case for the auditors in the task's policy. The case's plain parts expire after deliveryTime.
func (c *Coordinator) encrypt(ctx context.Context, m *lifecycle.Machine, tree *evidence.Tree) (*evidence.Tree, error) {
	policy, err := task.Open[task.Policy](m.Opening().Policy, c.config.Self.Network)
	if err != nil {
		return nil, err
	}

	var parts []cid.Cid
	for _, block := range tree.Blocks() {
		parts = append(parts, block.CID)
	}
	if err := c.config.Evidence.Expire(ctx, parts, time.Now().Add(deliveryTime)); err != nil {
		return nil, err
	}

	ref := task.Ref{Coordinator: c.config.Self.ID(), Task: m.Header().Body.Task}
	return casecrypt.Encrypt(ref, tree, policy.Body.Auditors)
}
