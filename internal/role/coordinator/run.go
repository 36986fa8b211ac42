package coordinator

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

var errNotRunning = errors.New("the task is not running at the moment")

// run is the shell around one task's machine.
type run struct {
	id        string
	arrived   time.Time // or was resumed
	cancelled atomic.Bool
	changed   routine.Broadcast
	streamed  routine.Broadcast

	// While the task is queued, these belong to the dispatcher.
	wants     *wants
	notBefore time.Time

	mu      sync.Mutex
	machine *lifecycle.Machine // nil while queued and once closed
	closer  *lifecycle.Machine // the one that closed it
	record  task.Signed        // once it is stored
	// numbered lets the dispatcher go on to the next task.
	numbered func()
	timer    *time.Timer
	attempt  int           // of the last header that the ledger knows
	holding  []string      // the miners whose slots the task takes
	budget   time.Duration // for one generation
	stream   bool
	// text is what streamer has sent so far.
	streamer string
	text     []byte
}

// step feeds an event, which may be nil, to a task's machine and performs what follows.
func (c *Coordinator) step(r *run, event func(*lifecycle.Machine) error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.machine == nil || c.group.Context().Err() != nil {
		return errNotRunning
	}
	if event != nil {
		if err := event(r.machine); err != nil {
			return gossip.Refuse(err)
		}
	}
	if !c.advance(r) {
		return errNotRunning
	}
	return nil
}

// advance reports whether all that the machine wanted stored was stored. If not, the machine
// is ahead of the disk, so it is dropped and the dispatcher loads the task again.
func (c *Coordinator) advance(r *run) bool {
	ctx := c.group.Context()
	closed, err := c.perform(ctx, r)
	var holding []string
	if err == nil && !closed {
		holding = r.machine.Working()
	}
	c.hold(r, holding)
	switch {
	case closed:
		r.machine, r.closer = nil, r.machine
		c.finish(r)
		c.recorded.Notify()
		c.dispatch.Raise() // the ledger has released its miners
	case err != nil:
		if ctx.Err() == nil {
			c.trouble(r, err)
		}
		r.machine = nil
		r.notBefore = time.Now().Add(time.Second)
		c.enqueue(r)
	}
	r.changed.Notify()
	return err == nil
}

// hold has a task take the slots of some miners, in place of those that it had.
func (c *Coordinator) hold(r *run, miners []string) {
	if !slices.Equal(miners, r.holding) {
		c.miners.reassign(r.holding, miners, r.budget)
		r.holding = miners
		c.dispatch.Raise()
	}
}

// stored waits until the receipts that a machine has taken are on disk.
func (r *run) stored(ctx context.Context, m *lifecycle.Machine) error {
	for {
		changed := r.changed.Next()
		r.mu.Lock()
		lost := r.machine != m && r.closer != m
		waiting := m.Unstored()
		r.mu.Unlock()
		if lost {
			return errNotRunning
		} else if !waiting {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (c *Coordinator) perform(ctx context.Context, r *run) (closed bool, err error) {
	m := r.machine
	now := time.Now()
	if r.timer != nil {
		r.timer.Stop()
	}
	if r.cancelled.Load() {
		m.Cancel()
	}
	fx, err := m.Advance(now, world{ctx, c, now})
	if err != nil {
		return false, err
	}
	if err := c.persist(ctx, r, fx); err != nil {
		return false, err
	}
	c.send(ctx, r, fx)
	if fx.Ready {
		if err = c.conclude(ctx, r); errors.Is(err, lifecycle.ErrNotReady) {
			return c.perform(ctx, r)
		}
		return err == nil, err
	}
	if !fx.Wake.IsZero() {
		r.timer = time.AfterFunc(time.Until(fx.Wake), func() {
			c.group.Go(func(context.Context) { _ = c.step(r, nil) })
		})
	}
	return false, nil
}

// persist stores evidence before the entries that name it. A crash between the two leaves only an unused tree.
func (c *Coordinator) persist(ctx context.Context, r *run, fx lifecycle.Effects) error {
	if len(fx.Trees) > 0 {
		if err := c.config.Evidence.PutAll(ctx, fx.Trees, time.Now()); err != nil {
			return err
		}
	}
	if len(fx.Entries) > 0 {
		header := r.machine.Header().Body
		write := func(ctx context.Context, posted *store.Posted) error {
			return c.config.Store.Append(ctx, r.id, header.Number, fx.From, fx.Entries, posted)
		}
		var err error
		if fx.From == 0 || header.Attempt != r.attempt {
			err = c.claim(ctx, r, fx.From == 0, write)
		} else {
			err = write(ctx, nil)
		}
		r.attempt = header.Attempt
		if err != nil {
			return err
		}
	}
	if !fx.Share {
		return nil
	}
	var roots []cid.Cid
	var readers []string
	for _, replica := range r.machine.Revealed() {
		roots = append(roots, replica.Tree.Root())
		readers = append(readers, replica.ID)
	}
	return c.config.Evidence.Grant(ctx, roots, readers...)
}

func (c *Coordinator) send(ctx context.Context, r *run, fx lifecycle.Effects) {
	header := r.machine.Header()
	if fx.Gossip {
		c.publish(ctx, gossip.TopicTasks(header.Body.Model), header.Raw)
	}
	for _, id := range fx.Offers {
		notify(c, calls.Offer, id, protocol.Signed{Message: header.Raw})
	}
	for _, id := range fx.Withdrawn {
		notify(c, calls.Withdraw, id, protocol.About{Task: r.id})
	}
	for _, ask := range fx.Asks {
		c.group.Go(func(ctx context.Context) { c.ask(ctx, r, ask) })
	}
}

func (c *Coordinator) publish(ctx context.Context, topic string, message task.Signed) {
	if err := c.config.Net.Publish(ctx, topic, message); err != nil && ctx.Err() == nil {
		c.config.Log.Warn("cannot gossip; peers will have to ask", "topic", topic, "error", err)
	}
}

// notify makes a call whose loss a timer makes up for.
func notify[Request any](c *Coordinator, method gossip.Method[Request, protocol.None], to string, request Request) {
	c.group.Go(func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, c.config.Timing.Accept)
		defer cancel()
		_, _ = method.Call(ctx, c.config.Net, to, request)
	})
}

// ask has a replay done. Whatever comes back, the request ends up answered or recorded as a silence.
func (c *Coordinator) ask(ctx context.Context, r *run, ask verify.Ask) {
	q := ask.Request
	// A verifier may have generations to finish first.
	budget := c.config.Timing.Budget(len(q.Prompt)+len(q.Text), 4*len(q.Offsets)+DefaultMaxTokens) + c.miners.backlog(ask.Verifier, 0)
	limited, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	var answer protocol.Signed
	var err error
	// A lost connection or an engine's restart is no silence, and neither is the coordinator's own restart.
	for began := time.Now(); ; {
		if engine := c.referenceEngine(q.Model); engine != nil && ask.Verifier == c.config.Self.ID() {
			answer.Message, err = replay.Answer(limited, engine, c.config.Self, c.config.Self.ID(), q)
		} else {
			answer, err = calls.Replay.Call(limited, c.config.Net, ask.Verifier, q)
		}
		patient := time.Since(began) < 2*c.config.Timing.Accept || time.Since(c.started) < 3*c.config.Timing.Accept
		if err == nil || errors.Is(err, gossip.ErrRefused) || !patient || !routine.Sleep(limited, c.config.Timing.Offer) {
			break
		}
	}
	if ctx.Err() != nil {
		return
	}
	_ = c.step(r, func(m *lifecycle.Machine) error { // a task that was reloaded asks again
		if err == nil {
			err = m.Answer(ask, answer.Message, time.Now())
		}
		if err != nil {
			c.config.Log.Debug("a verifier gave no answer", "task", r.id, "verifier", ask.Verifier, "error", err)
			return m.Answer(ask, nil, time.Now())
		}
		return nil
	})
}

// world answers a machine's questions.
type world struct {
	ctx context.Context
	c   *Coordinator
	now time.Time
}

func (w world) Alive(id string) bool { return w.c.miners.alive(id, w.now) }

func (w world) Standings(ids []string) (map[string]task.Standing, error) {
	return w.c.tip.standingsOf(w.ctx, w.c.config.Store, ids)
}
