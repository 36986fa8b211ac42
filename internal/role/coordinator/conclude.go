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

// conclude puts a task on the feed and into the ledger. The ledger's lock makes that one task at a
// time, as each record moves the standings for the next.
func (c *Coordinator) conclude(ctx context.Context, r *run) error {
	m := r.machine
	var record *task.Verified[task.Record]
	var tree *evidence.Tree
	_, err := c.config.Ledger.Take(ctx, ledgerdb.Step{
		Compose: c.config.Ledger.Own(func(s *ledger.State) (_ ledger.Action, err error) {
			if record, tree, err = c.record(ctx, m, s); err != nil {
				return ledger.Action{}, err
			}
			return ledger.Action{Close: new(ledger.CloseOf(record))}, nil
		}),
		Applied: func() { c.tip.add(record) },
		Before: func(ctx context.Context) error {
			return c.config.Evidence.Put(ctx, tree, time.Now(), c.readers(m, record.Body)...)
		},
		Write: func(ctx context.Context, posted *store.Posted) error {
			return c.config.Store.CloseTask(ctx, record, posted)
		},
	})
	if err != nil {
		return err
	}
	r.record = record.Raw
	tokens := 0
	if lead := m.Replica(record.Body.Outcome.Lead); lead != nil && record.Body.Outcome.Verdict == task.Pass {
		tokens = lead.Bundle.OutputTokens
	}
	c.stats.Observe(time.Now(), record.Body.Outcome, time.Since(r.arrived), tokens)
	c.publish(ctx, gossip.TopicFeed, record.Raw)
	for _, miner := range record.Body.Outcome.Miners {
		if miner.Verdict == task.Fail {
			c.config.Log.Warn("a miner was convicted", "miner", miner.ID, "task", record.Body.Header.Task, "reasons", miner.Reasons)
		}
	}
	c.review(ctx, record.Body)
	return nil
}

// record signs a task's record, and returns it with its case.
func (c *Coordinator) record(ctx context.Context, m *lifecycle.Machine, s *ledger.State) (*task.Verified[task.Record], *evidence.Tree, error) {
	head, err := c.tip.at(ctx, c.config.Store, s)
	if err != nil {
		return nil, nil, err
	}
	header := m.Header().Body
	place := lifecycle.Place{Seq: head.Seq + 1, Previous: head.Hash, Cosign: c.config.Cosign, Entry: s.Seq + 1}
	if place.Standings, err = c.tip.standingsOf(ctx, c.config.Store, header.Assignees); err != nil {
		return nil, nil, err
	}
	if header.Privacy == task.PrivacyEncrypted {
		place.Vault = func(tree *evidence.Tree) (*evidence.Tree, error) { return c.encrypt(ctx, m, tree) }
	}
	return m.Close(place, time.Now())
}

// readers returns who may read a task's case.
func (c *Coordinator) readers(m *lifecycle.Machine, r task.Record) []string {
	readers := []string{protocol.Auditors(c.config.Self.ID())}
	switch {
	case r.Header.Privacy == task.PrivacyEncrypted:
	case m.Opening().Secret.Canary != nil: // its client and privacy are borrowed from a real task
	case r.Header.Privacy == task.PrivacyPublic:
		readers = append(readers, evidence.Anyone)
	case !Withheld(r):
		readers = append(readers, protocol.Client(r.Header.Client))
	}
	return readers
}

// encrypt seals a case for the auditors of the task's policy, and has its plain parts erased.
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
	return casecrypt.Seal(task.Ref{Coordinator: c.config.Self.ID(), Task: m.Header().Body.Task}, tree, policy.Body.Auditors)
}
