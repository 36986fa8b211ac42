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

// feedPage is how many records one call returns.
const feedPage = 64

var errClosed = gossip.Refuse(errors.New("no such task is open"))

func (c *Coordinator) serve() {
	calls.Hello.Serve(c.config.Net, c.serveHello)
	calls.Accept.Serve(c.config.Net, c.serveAccept)
	calls.Decline.Serve(c.config.Net, func(_ context.Context, from string, about protocol.About) (protocol.None, error) {
		return protocol.None{}, c.event(c.find(about.Task), from, func(m *lifecycle.Machine) error {
			m.Decline(from, time.Now())
			return nil
		})
	})
	calls.Submit.Serve(c.config.Net, c.serveSubmit)
	calls.Await.Serve(c.config.Net, func(ctx context.Context, from string, about protocol.About) (protocol.Progress, error) {
		return c.await(ctx, c.find(about.Task), from, about)
	})
	calls.Stream.Serve(c.config.Net, c.serveStream)
	calls.Feed.Serve(c.config.Net, c.serveFeed)
	calls.Cosign.Serve(c.config.Net, c.serveCosign)
	c.serveReferences()
}

// event applies an assignee's call to a task, which is nil unless it is open.
func (c *Coordinator) event(r *run, from string, fn func(*lifecycle.Machine) error) error {
	if r == nil {
		return errClosed
	}
	return c.step(r, func(m *lifecycle.Machine) error {
		if m.Replica(from) == nil {
			return fmt.Errorf("%s is not assigned to this task", from)
		}
		return fn(m)
	})
}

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
		beat, err := task.OpenFrom[task.Heartbeat](g.Heartbeat, c.config.Self.Network, from)
		if err == nil {
			err = beat.Fresh(time.Now())
		}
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

// remind offers a miner again the tasks that it has lost in a restart.
func (c *Coordinator) remind(miner string, working []string) {
	c.mu.Lock()
	var runs []*run
	for id, r := range c.runs {
		if !slices.Contains(working, id) {
			runs = append(runs, r)
		}
	}
	c.mu.Unlock()
	for _, r := range runs {
		r.mu.Lock()
		if slices.Contains(r.holding, miner) {
			r.machine.Forgot(miner, time.Now())
			c.advance(r)
		}
		r.mu.Unlock()
	}
}

func (c *Coordinator) serveAccept(_ context.Context, from string, about protocol.About) (job protocol.Job, err error) {
	r := c.find(about.Task)
	if r == nil {
		return job, errClosed
	}
	var claimed bool
	err = c.step(r, func(m *lifecycle.Machine) (err error) {
		claimed = c.claimed(r.id, from)
		if !claimed {
			m.Decline(from, time.Now())
			return nil
		}
		job, err = m.Accept(from, c.miners.backlog(from, r.budget), time.Now())
		job.Stream = r.stream && m.Lead() == from
		return err
	})
	if err == nil && !claimed {
		return protocol.Job{}, gossip.Refuse(errors.New("this miner is off the task, or the task is over its claim limit"))
	}
	return job, err
}

func (c *Coordinator) serveSubmit(ctx context.Context, from string, s protocol.Submission) (protocol.Progress, error) {
	if err := limits.Check("bundle blocks", len(s.Evidence), limits.BundleBlocks); err != nil {
		return protocol.Progress{}, gossip.Refuse(err)
	}
	tree, err := s.Tree()
	if err != nil {
		return protocol.Progress{}, gossip.Refuse(err)
	}
	var ack task.Signed
	var taker *lifecycle.Machine
	r := c.find(s.Task)
	err = c.event(r, from, func(m *lifecycle.Machine) (err error) {
		if err = m.Add(s.Message, s.Receipt, tree, time.Now()); err == nil && s.Receipt != nil {
			taker = m
			ack, err = m.Ack(from, time.Now())
		}
		return err
	})
	if err == nil && taker != nil {
		err = r.stored(ctx, taker) // before the acknowledgement leaves
	}
	if err != nil && !errors.Is(err, errClosed) {
		return protocol.Progress{}, err
	}
	progress, err := c.await(ctx, r, from, s.About)
	progress.Ack = ack
	return progress, err
}

// await returns once a task is past a stage, or the caller has waited long enough.
func (c *Coordinator) await(ctx context.Context, r *run, from string, about protocol.About) (protocol.Progress, error) {
	patience := time.After(protocol.PollTime)
	for r != nil {
		changed := r.changed.Next()
		r.mu.Lock()
		var progress protocol.Progress
		running := r.machine != nil
		if running {
			progress = r.machine.Progress(from)
		} else if r.record != nil {
			r.mu.Unlock()
			return protocol.Progress{Stage: protocol.Closed, Record: r.record}, nil
		}
		if about.Stage >= protocol.Checking { // it has had them
			progress.Peers = nil
		}
		r.mu.Unlock()
		if progress.Stage > about.Stage {
			return progress, nil
		}
		if !running { // closed just now, or about to be loaded again with less than the caller has sent
			if c.find(about.Task) != nil {
				return progress, errNotRunning
			}
			break
		}
		select {
		case <-changed:
		case <-patience:
			return progress, nil
		case <-ctx.Done():
			return progress, ctx.Err()
		}
	}
	row, err := c.config.Store.Task(ctx, about.Task)
	if errors.Is(err, store.ErrNotFound) || err == nil && row.Record == nil {
		err = errClosed
	}
	return protocol.Progress{Stage: protocol.Closed, Record: row.Record}, err
}

func (c *Coordinator) serveFeed(ctx context.Context, _ string, cursor protocol.Cursor) (page protocol.Records, err error) {
	head, err := store.FeedHead.Get(ctx, c.config.Store)
	if err != nil {
		return page, err
	}
	page.Head = head.Seq
	page.Records, err = c.config.Store.Records(ctx, "", cursor.After, feedPage)
	return page, err
}

func (c *Coordinator) serveCosign(ctx context.Context, from string, s protocol.Cosignatures) (protocol.None, error) {
	if !c.IsAuditor(from) || len(s.Receipts) > limits.Replicas {
		return protocol.None{}, gossip.Refuse(errors.New("only an admitted auditor co-signs, once for each replica"))
	}
	// The signatures are checked whenever they are merged into a result.
	return protocol.None{}, c.config.Store.AddCosigned(ctx, s.Task, store.Cosigned{Auditor: from, Receipts: s.Receipts})
}

func (c *Coordinator) serveStream(_ context.Context, from string, piece protocol.Piece) (protocol.None, error) {
	r := c.find(piece.Task)
	if r == nil {
		return protocol.None{}, errClosed
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.streamer == "" && r.stream && r.machine != nil && r.machine.Lead() == from {
		r.streamer = from
	}
	if r.streamer == from && piece.Offset >= 0 && piece.Offset <= len(r.text) && string(r.text[piece.Offset:]) == piece.Text {
		return protocol.None{}, nil // it was sent again
	}
	if r.streamer != from || piece.Offset != len(r.text) || len(r.text)+len(piece.Text) > limits.OutputBytes {
		return protocol.None{}, gossip.Refuse(errors.New("the piece does not continue the stream"))
	}
	r.text = append(r.text, piece.Text...)
	r.streamed.Notify()
	return protocol.None{}, nil
}
