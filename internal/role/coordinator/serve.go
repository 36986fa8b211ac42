package coordinator

import (
	"context"
	"crypto/hmac"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

var errClosed = gossip.Refuse(errors.New("no such task is open"))

// serve begins to answer other nodes' calls about tasks.
func (c *Coordinator) serve() {
	calls.Hello.Serve(c.config.Net, c.serveHello)
	calls.Accept.Serve(c.config.Net, c.serveAccept)
	calls.Decline.Serve(c.config.Net, c.serveDecline)
	calls.Submit.Serve(c.config.Net, c.serveSubmit)
	calls.Await.Serve(c.config.Net, c.serveAwait)
	calls.Stream.Serve(c.config.Net, c.serveStream)
	calls.Feed.Serve(c.config.Net, c.serveFeed)
	calls.Cosign.Serve(c.config.Net, c.serveCosign)
	c.serveReferences()
}

// stepForAssignee is like step, but refuses a caller that is not assigned to the task. r is nil if the task is
// not open.
func (c *Coordinator) stepForAssignee(r *run, from string, event func(*lifecycle.Machine) error) error {
	if r == nil {
		return errClosed
	}
	return c.step(r, func(m *lifecycle.Machine) error {
		if m.Replica(from) == nil {
			return fmt.Errorf("%s is not assigned to this task", from)
		}
		return event(m)
	})
}

// openFreshFrom opens a message that must be signed by a given node, and must not have expired.
func openFreshFrom[M task.Message](raw task.Signed, network, from string) (*task.Verified[M], error) {
	message, err := task.OpenFrom[M](raw, network, from)
	if err != nil {
		return nil, err
	}
	return message, message.Fresh(time.Now())
}

// serveHello admits an auditor that shows a ticket, takes a miner's heartbeat, and returns the policy.
func (c *Coordinator) serveHello(ctx context.Context, from string, g protocol.Greeting) (protocol.Welcome, error) {
	if g.Ticket != nil && !c.IsAuditor(from) {
		if !hmac.Equal(g.Ticket, AuditorTicket(c.config.Self)) {
			return protocol.Welcome{}, gossip.Refuse(errors.New("the auditor's ticket is not this coordinator's"))
		}
		if err := c.config.Store.EnrollAuditor(ctx, from); err != nil {
			return protocol.Welcome{}, err
		}
	}

	if g.Heartbeat != nil {
		beat, err := openFreshFrom[task.Heartbeat](g.Heartbeat, c.config.Self.Network, from)
		if err != nil {
			return protocol.Welcome{}, gossip.Refuse(err)
		}
		c.hear(beat)
		c.remind(from, g.Working)
	}

	p, err := c.currentPolicy(ctx)
	if err != nil {
		return protocol.Welcome{}, err
	}
	tasks, err := store.TaskNumber.Get(ctx, c.config.Store)
	return protocol.Welcome{Policy: p.signed.Raw, Now: time.Now().UnixMilli(), Tasks: tasks}, err
}

// remind offers a miner again the tasks that it has lost in a restart. working lists the tasks that it still has.
func (c *Coordinator) remind(miner string, working []string) {
	c.mu.Lock()
	var others []*run
	for id, r := range c.runs {
		if !slices.Contains(working, id) {
			others = append(others, r)
		}
	}
	c.mu.Unlock()

	for _, r := range others {
		r.mu.Lock()
		if slices.Contains(r.holding, miner) {
			r.machine.Forgot(miner, time.Now())
			c.advance(r)
		}
		r.mu.Unlock()
	}
}

// serveAccept gives an assignee the task's input. If the ledger has not let the miner take the task, the call
// counts as declining it.
func (c *Coordinator) serveAccept(_ context.Context, from string, about protocol.About) (protocol.Job, error) {
	r := c.find(about.Task)
	if r == nil {
		return protocol.Job{}, errClosed
	}

	var job protocol.Job
	var assigned bool
	err := c.step(r, func(m *lifecycle.Machine) error {
		assigned = c.assignedInLedger(r.id, from)
		if !assigned {
			m.Decline(from, time.Now())
			return nil
		}

		var err error
		job, err = m.Accept(from, c.miners.backlog(from, r.budget), time.Now())
		job.Stream = r.stream && m.Lead() == from
		return err
	})
	if err == nil && !assigned {
		err = errors.New("this miner is off the task, or the task is over its claim limit")
		return protocol.Job{}, gossip.Refuse(err)
	}
	return job, err
}

func (c *Coordinator) serveDecline(_ context.Context, from string, about protocol.About) (protocol.None, error) {
	err := c.stepForAssignee(c.find(about.Task), from, func(m *lifecycle.Machine) error {
		m.Decline(from, time.Now())
		return nil
	})
	return protocol.None{}, err
}

// serveSubmit takes an assignee's commitment, receipt or cross-check, and then waits for the task's next stage.
func (c *Coordinator) serveSubmit(ctx context.Context, from string, s protocol.Submission) (protocol.Progress, error) {
	if err := limits.Check("bundle blocks", len(s.Evidence), limits.BundleBlocks); err != nil {
		return protocol.Progress{}, gossip.Refuse(err)
	}
	tree, err := s.Tree()
	if err != nil {
		return protocol.Progress{}, gossip.Refuse(err)
	}

	var ack task.Signed
	var tookReceipt *lifecycle.Machine
	r := c.find(s.Task)
	err = c.stepForAssignee(r, from, func(m *lifecycle.Machine) error {
		err := m.AddSubmission(s.Message, s.Receipt, tree, time.Now())
		if err != nil || s.Receipt == nil {
			return err
		}
		tookReceipt = m
		ack, err = m.Ack(from, time.Now())
		return err
	})
	// To acknowledge a receipt and then lose it is a fault, so the receipt must be on disk before the reply leaves.
	if err == nil && tookReceipt != nil {
		err = r.waitUntilStored(ctx, tookReceipt)
	}
	// If the task is closed, await still has its record for the caller.
	if err != nil && !errors.Is(err, errClosed) {
		return protocol.Progress{}, err
	}

	progress, err := c.await(ctx, r, from, s.About)
	progress.Ack = ack
	return progress, err
}

func (c *Coordinator) serveAwait(ctx context.Context, from string, about protocol.About) (protocol.Progress, error) {
	return c.await(ctx, c.find(about.Task), from, about)
}

// await returns once a task is past the stage that the caller has seen, or after protocol.PollTime. r is nil if
// the task is not open.
func (c *Coordinator) await(ctx context.Context, r *run, from string, about protocol.About) (protocol.Progress, error) {
	if r == nil {
		return c.closedProgress(ctx, about.Task)
	}

	timeout := time.After(protocol.PollTime)
	for {
		changed := r.changed.Next()
		progress, running, record := r.progress(from)
		if !running && record != nil {
			return protocol.Progress{Stage: protocol.Closed, Record: record}, nil
		}

		// A caller that has seen this stage has had the other replicas' answers already.
		if about.Stage >= protocol.Checking {
			progress.Peers = nil
		}
		if progress.Stage > about.Stage {
			return progress, nil
		}

		if !running {
			if c.find(about.Task) == nil {
				return c.closedProgress(ctx, about.Task)
			}
			// The task is about to be loaded again, perhaps without what the caller has sent. The error makes the
			// caller repeat its call.
			return progress, errNotRunning
		}

		select {
		case <-changed:
		case <-timeout:
			return progress, nil
		case <-ctx.Done():
			return progress, ctx.Err()
		}
	}
}

// progress returns what an assignee may see of a running task, and the task's record if it has one.
func (r *run) progress(assignee string) (progress protocol.Progress, running bool, record task.Signed) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.machine == nil {
		return protocol.Progress{}, false, r.record
	}
	return r.machine.Progress(assignee), true, r.record
}

// closedProgress reads a closed task's record from the disk. The error is errClosed if there is no record.
func (c *Coordinator) closedProgress(ctx context.Context, id string) (protocol.Progress, error) {
	row, err := c.config.Store.Task(ctx, id)
	if errors.Is(err, store.ErrNotFound) || (err == nil && row.Record == nil) {
		err = errClosed
	}
	return protocol.Progress{Stage: protocol.Closed, Record: row.Record}, err
}
