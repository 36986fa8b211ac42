package network_test

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func (m *member) statuses() (all []string) {
	if err := m.CatchUp(m.t.Context()); err != nil {
		m.t.Fatal(err)
	}
	for _, audit := range simtest.Must(m.store().Audits(m.t.Context(), 0, 100))(m.t) {
		all = append(all, audit.Status)
	}
	return all
}

func TestAuditorCatchesUpAndCosigns(t *testing.T) {
	t.Parallel()
	c := create(t, "", "coordinator.cosign=true").start()
	c.miner(nil)
	c.miner(nil)
	auditor := c.auditor().start()
	uninvited := create(t, c.invite(), "roles=auditor").start()
	first := c.passed(c.submit(question(2)), 2)
	auditor.statuses()
	auditor.stop()
	c.passed(c.submit(question(1)), 1)
	c.passed(c.submit(question(2)), 2)
	if got := auditor.start().statuses(); !slices.Equal(got, slices.Repeat([]string{store.AuditVerified}, 3)) {
		t.Errorf("after being offline: %v", got)
	}
	if got := uninvited.statuses(); !slices.Equal(got, slices.Repeat([]string{store.AuditUnchecked}, 3)) {
		t.Errorf("without an auditor's invite: %v", got)
	}
	trust := simtest.Must(c.store().Trust(t.Context(), []string{c.ID()}, nil))(t)
	for _, raw := range c.peek(first.TaskID, "").Receipts {
		receipt := simtest.Must(attest.ParseReceipt(raw))(t)
		if report := receipt.Verify(trust, attest.Options{MinSignatures: 3}); !report.Valid {
			t.Errorf("%+v", report)
		}
	}
}

// dishonestCoordinator is a coordinator on the real network whose feed is whatever the test puts there.
type dishonestCoordinator struct {
	*sim.Network
	t        *testing.T
	net      *gossip.Node
	evidence *evidence.Store
	miner    string
	mu       sync.Mutex
	feed     []task.Signed
	// log is set before any auditor starts.
	log []task.Signed
}

func newDishonestCoordinator(t *testing.T) *dishonestCoordinator {
	c := &dishonestCoordinator{Network: simtest.Network(t, 1, simtest.Engine(t)), t: t}
	c.miner = c.Add(simtest.Engine(t), nil)
	c.net = simtest.Must(gossip.New(gossip.Config{
		Key: c.Self.Key, Network: c.Self.Network, Listen: []string{"127.0.0.1:0"},
	}))(t)
	c.evidence = simtest.Must(evidence.OpenStore(t.Context(), t.TempDir()+"/db", evidence.StoreOptions{}))(t)
	exchange := evidence.NewExchange(c.net.Host(), c.evidence, nil)
	t.Cleanup(func() {
		_ = exchange.Close()
		_ = c.net.Close()
		_ = c.evidence.Close()
	})
	calls.Hello.Serve(c.net, func(_ context.Context, from string, _ protocol.Greeting) (protocol.Welcome, error) {
		policy, err := protocol.Sign(c.Self, time.Now(), task.Policy{Revision: 2, Auditors: []string{from}})
		return protocol.Welcome{Policy: policy}, err
	})
	calls.Feed.Serve(c.net, func(_ context.Context, _ string, cursor protocol.Cursor) (protocol.Records, error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		return protocol.Records{Records: c.feed[cursor.After:], Head: int64(len(c.feed))}, nil
	})
	calls.Log.Serve(c.net, func(_ context.Context, _ string, cursor protocol.Cursor) (protocol.Records, error) {
		return protocol.Records{Records: c.log[cursor.After:]}, nil
	})
	simtest.Must(c.net.Subscribe(gossip.TopicFeed, func(task.Signed) (func(), error) { return nil, nil }))(t)
	return c
}

func (c *dishonestCoordinator) auditor() *member {
	m := datadir.Membership{
		Version: 1, Network: c.Self.Network, Coordinators: []string{c.Self.ID()}, Bootstrap: c.net.Addresses(),
	}
	return create(c.t, m.Invite(), "roles=auditor").start()
}

func (c *dishonestCoordinator) run() *sim.Result {
	job := simtest.Job(0, c.miner)
	job.Sampling.MaxTokens = 4
	result := simtest.Run(c.t, c.Network, job)
	if err := c.evidence.Put(c.t.Context(), result.Tree, time.Now(), evidence.Anyone); err != nil {
		c.t.Fatal(err)
	}
	return result
}

func (c *dishonestCoordinator) altered(result *sim.Result, change func(*task.Record)) task.Signed {
	var record task.Record
	if err := codec.Unmarshal(codec.MustMarshal(result.Record.Body), &record); err != nil {
		c.t.Fatal(err)
	}
	change(&record)
	return simtest.Must(protocol.Sign(c.Self, time.Now(), record))(c.t)
}

func (c *dishonestCoordinator) serve(record task.Signed) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.feed = append(c.feed, record)
}

// finds waits until an auditor has a fault of a kind, while a message, if any, is gossiped.
func (c *dishonestCoordinator) finds(
	auditor *member, kind task.Fault, message func() task.Signed,
) (found store.Fault) {
	c.t.Helper()
	s := auditor.store()
	eventually(c.t, "the fault "+string(kind), func() bool {
		if message != nil {
			_ = c.net.Publish(c.t.Context(), gossip.TopicFeed, message()) // repeated until it has arrived
		}
		faults := simtest.Must(s.Faults(c.t.Context(), 0))(c.t)
		i := slices.IndexFunc(faults, func(f store.Fault) bool { return f.Fault == kind })
		if i >= 0 {
			found = faults[i]
		}
		return i >= 0
	})
	return found
}

func TestAuditorProvesAWrongVerdict(t *testing.T) {
	t.Parallel()
	c := newDishonestCoordinator(t)
	result := c.run()
	c.serve(c.altered(result, func(r *task.Record) { r.Outcome.Miners[0].Verdict = task.Fail }))
	auditor := c.auditor()
	if got := auditor.statuses(); !slices.Equal(got, []string{store.AuditFault}) {
		t.Fatalf("%v", got)
	}
	// A node that trusts nobody fetches the proof and checks it.
	fault := c.finds(auditor, task.FaultWrongVerdict, nil)
	outsider := create(t, auditor.invite()).start()
	tree := simtest.Must(outsider.Fetch(t.Context(), simtest.Must(evidence.ParseCID(fault.Proof))(t)))(t)
	if _, err := simtest.Must(verify.LoadProof(tree))(t).Check(verify.Within(result.Tree)); err != nil {
		t.Error(err)
	}
}

func TestAuditorProvesEquivocationAndTellsOthers(t *testing.T) {
	t.Parallel()
	c := newDishonestCoordinator(t)
	result := c.run()
	c.serve(result.Record.Raw)
	auditor := c.auditor()
	auditor.statuses()
	second := func() task.Signed { return c.altered(result, func(r *task.Record) { r.ClosedAt++ }) }
	fault := c.finds(auditor, task.FaultEquivocation, second)

	// This one never saw the second record.
	other := create(t, auditor.invite(), "roles=auditor").start()
	c.finds(other, task.FaultEquivocation, func() task.Signed {
		return simtest.Must(protocol.Sign(auditor.folder().Self(), time.Now(),
			task.Accusation{Ref: fault.Ref, Fault: fault.Fault, Proof: fault.Proof}))(t)
	})
}

func TestAuditorProvesADroppedReceiptAndAFalseStanding(t *testing.T) {
	t.Parallel()
	c := newDishonestCoordinator(t)
	c.serve(c.run().Record.Raw)
	c.Standing[c.miner] = task.Standing{Clean: 5000}
	c.serve(c.run().Record.Raw)
	dropped := c.run()
	c.serve(c.altered(dropped, func(r *task.Record) { r.Receipts = nil }))
	auditor := c.auditor()
	c.finds(auditor, "false_standing", nil)
	self, _ := c.Miner(c.miner)
	c.finds(auditor, task.FaultDroppedReceipt, func() task.Signed {
		ref := task.Ref{Coordinator: c.Self.ID(), Task: dropped.Record.Body.Header.Task}
		receipt := simtest.Must(dropped.Case.Replica(c.miner).Receipt.MarshalJSON())(t)
		return simtest.Must(protocol.Sign(self, time.Now(),
			task.Orphan{Ref: ref, Receipt: receipt, Ack: dropped.Acks[c.miner]}))(t)
	})
}

func TestMinerPublishesAReceiptThatTheCoordinatorDrops(t *testing.T) {
	t.Parallel()
	c := newDishonestCoordinator(t)
	m := datadir.Membership{
		Version: 1, Network: c.Self.Network, Coordinators: []string{c.Self.ID()}, Bootstrap: c.net.Addresses(),
	}
	miner := create(t, m.Invite()).start()
	auditor := c.auditor()

	// The coordinator takes the miner through a task, acknowledges the receipt, and leaves it out of the record.
	template := c.run()
	header := template.Record.Body.Header
	input := template.Case.Opening().Input
	header.Assignees = []string{miner.ID()}
	record := c.altered(template, func(r *task.Record) {
		r.Header = header
		r.Receipts = nil
	})
	c.serve(record)
	calls.Accept.Serve(c.net, func(context.Context, string, protocol.About) (protocol.Job, error) {
		return protocol.Job{Input: input, BudgetMS: 60_000}, nil
	})
	calls.Submit.Serve(c.net,
		func(_ context.Context, from string, s protocol.Submission) (p protocol.Progress, err error) {
			if s.Receipt == nil {
				p.Stage = protocol.Sealed
				seal := task.Seal{Task: header.Task, Answers: []task.Sealed{{Miner: from}}}
				p.Seal, err = protocol.Sign(c.Self, time.Now(), seal)
				return p, err
			}
			digest := simtest.Must(simtest.Must(attest.ParseReceipt(s.Receipt))(t).Digest(attest.ProfileSpec))(t)
			p.Stage = protocol.Closed
			p.Record = record
			p.Ack, err = protocol.Sign(c.Self, time.Now(), task.Ack{Task: header.Task, Miner: from, Receipt: digest})
			return p, err
		})
	auditor.statuses()
	eventually(t, "the miner to meet the auditor", func() bool { return miner.Status().Peers == 2 })
	offer := protocol.Signed{Message: simtest.Must(protocol.Sign(c.Self, time.Now(), header))(t)}
	simtest.Must(calls.Offer.Call(t.Context(), c.net, miner.ID(), offer))(t)
	c.finds(auditor, task.FaultDroppedReceipt, nil)
}
