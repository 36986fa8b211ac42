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
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

var errNotRunning = errors.New("the task is not running at the moment")

// run is one open task. Its machine decides what happens, and the code in this file carries that out.
type run struct {
	id        string
	arrived   time.Time // when the task was submitted or resumed
	cancelled atomic.Bool
	changed   routine.Broadcast // notified after each step of the machine, and when the task closes
	streamed  routine.Broadcast // notified when text grows

	// While the task is queued, only the dispatcher uses these.
	wants     *wants
	notBefore time.Time // when the task may be tried again after an error

	mu       sync.Mutex
	machine  *lifecycle.Machine // nil while the task is queued, and once it is closed
	closedBy *lifecycle.Machine // the machine that closed the task
	record   task.Signed        // set once the record is stored
	numbered func()             // lets the dispatcher go on to the next task
	timer    *time.Timer        // wakes the machine when it has asked to be woken
	attempt  int                // the attempt in the last header that the ledger knows
	holding  []string           // the miners whose slots the task takes
	budget   time.Duration      // the time allowed for one generation

	stream   bool   // the client wants the text as it is generated
	streamer string // the miner that streams
	text     []byte // what the streamer has sent so far
}

// step passes an event, which may be nil, to a task's machine and performs what follows.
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

	if stored := c.advance(r); !stored {
		return errNotRunning
	}
	return nil
}

// advance performs the machine's effects, and reports whether all of them that needed storing were stored. If not,
// the machine is ahead of the disk, so it is dropped and the dispatcher loads the task again. The caller holds r.mu.
func (c *Coordinator) advance(r *run) (stored bool) {
	ctx := c.group.Context()
	closed, err := c.perform(ctx, r)

	var working []string
	if err == nil && !closed {
		working = r.machine.Working()
	}
	c.holdSlots(r, working)

	switch {
	case closed:
		r.closedBy = r.machine
		r.machine = nil
		c.finish(r)
		c.recorded.Notify()
		c.dispatch.Raise() // the ledger has released the task's miners
	case err != nil:
		if ctx.Err() == nil {
			c.reportTrouble(r, err)
		}
		r.machine = nil
		r.notBefore = time.Now().Add(time.Second)
		c.enqueue(r)
	}

	r.changed.Notify()
	return err == nil
}

// holdSlots makes a task take a slot at each of some miners, in place of the slots that it had.
func (c *Coordinator) holdSlots(r *run, miners []string) {
	if slices.Equal(miners, r.holding) {
		return
	}
	c.miners.reassign(r.holding, miners, r.budget)
	r.holding = miners
	c.dispatch.Raise()
}

// waitUntilStored waits until the receipts that a machine has taken are on disk. It fails if the machine is dropped.
func (r *run) waitUntilStored(ctx context.Context, m *lifecycle.Machine) error {
	for {
		changed := r.changed.Next()
		r.mu.Lock()
		dropped := r.machine != m && r.closedBy != m
		unstored := m.Unstored()
		r.mu.Unlock()

		if dropped {
			return errNotRunning
		}
		if !unstored {
			return nil
		}

		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// perform asks the machine for its effects and carries them out. It stores first and sends second, so that a
// restart forgets nothing that another node has seen.
func (c *Coordinator) perform(ctx context.Context, r *run) (closed bool, err error) {
	now := time.Now()
	if r.timer != nil {
		r.timer.Stop()
	}
	if r.cancelled.Load() {
		r.machine.Cancel()
	}

	effects, err := r.machine.Advance(now, world{ctx: ctx, c: c, now: now})
	if err != nil {
		return false, err
	}
	if err := c.persist(ctx, r, effects); err != nil {
		return false, err
	}
	c.send(ctx, r, effects)

	if effects.Ready {
		err := c.conclude(ctx, r)
		if errors.Is(err, lifecycle.ErrNotReady) {
			// Another task has moved the standings, so a replay is now due. The next round asks for it.
			return c.perform(ctx, r)
		}
		return err == nil, err
	}

	if !effects.Wake.IsZero() {
		r.timer = time.AfterFunc(time.Until(effects.Wake), func() {
			c.group.Go(func(context.Context) { _ = c.step(r, nil) })
		})
	}
	return false, nil
}

// persist stores evidence before the entries that name it. A crash between the two leaves only an unused tree.
func (c *Coordinator) persist(ctx context.Context, r *run, effects lifecycle.Effects) error {
	if len(effects.Trees) > 0 {
		if err := c.config.Evidence.PutAll(ctx, effects.Trees, time.Now()); err != nil {
			return err
		}
	}
	if len(effects.Entries) > 0 {
		if err := c.storeEntries(ctx, r, effects); err != nil {
			return err
		}
	}
	if effects.Share {
		return c.shareAnswers(ctx, r.machine)
	}
	return nil
}

// storeEntries appends to the task's stored transcript. If the task has a new header, the ledger learns of it in the
// same write.
func (c *Coordinator) storeEntries(ctx context.Context, r *run, effects lifecycle.Effects) error {
	header := r.machine.Header().Body
	write := func(ctx context.Context, posted *store.Posted) error {
		return c.config.Store.Append(ctx, r.id, header.Number, effects.From, effects.Entries, posted)
	}

	var err error
	first := effects.From == 0
	if first || header.Attempt != r.attempt {
		err = c.storeHeader(ctx, r, first, write)
	} else {
		err = write(ctx, nil)
	}
	r.attempt = header.Attempt
	return err
}

// shareAnswers lets the replicas that have revealed their answers read each other's.
func (c *Coordinator) shareAnswers(ctx context.Context, m *lifecycle.Machine) error {
	var roots []cid.Cid
	var readers []string
	for _, replica := range m.Revealed() {
		roots = append(roots, replica.Tree.Root())
		readers = append(readers, replica.ID)
	}
	return c.config.Evidence.Grant(ctx, roots, readers...)
}

// send sends the machine's messages. It waits for no reply.
func (c *Coordinator) send(ctx context.Context, r *run, effects lifecycle.Effects) {
	header := r.machine.Header()
	if effects.Gossip {
		c.publish(ctx, gossip.TopicTasks(header.Body.Model), header.Raw)
	}
	for _, id := range effects.Offers {
		notify(c, calls.Offer, id, protocol.Signed{Message: header.Raw})
	}
	for _, id := range effects.Withdrawn {
		notify(c, calls.Withdraw, id, protocol.About{Task: r.id})
	}
	for _, ask := range effects.Asks {
		c.group.Go(func(ctx context.Context) { c.runReplay(ctx, r, ask) })
	}
}

func (c *Coordinator) publish(ctx context.Context, topic string, message task.Signed) {
	if err := c.config.Net.Publish(ctx, topic, message); err != nil && ctx.Err() == nil {
		c.config.Log.Warn("cannot gossip; peers will have to ask", "topic", topic, "error", err)
	}
}

// notify makes a call in the background and ignores the outcome. If the call is lost, a timer makes up for it.
func notify[Request any](c *Coordinator, method gossip.Method[Request, protocol.None], to string, request Request) {
	c.group.Go(func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, c.config.Timing.Accept)
		defer cancel()
		_, _ = method.Call(ctx, c.config.Net, to, request)
	})
}

// world answers a machine's questions about what lies outside its task.
type world struct {
	ctx context.Context
	c   *Coordinator
	now time.Time
}

func (w world) Alive(id string) bool { return w.c.miners.alive(id, w.now) }

func (w world) Standings(ids []string) (map[string]task.Standing, error) {
	return w.c.feed.standingsOf(w.ctx, w.c.config.Store, ids)
}
