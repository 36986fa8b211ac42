// Package coordinator is the role that takes tasks from clients, runs each through package
// lifecycle, and keeps the feed of records.
//
// A task passes through these files in order:
//
//   - submit.go checks a client's order and stores it.
//   - dispatch.go waits for free miners, and gives the task a lifecycle.Machine.
//   - serve.go passes the miners' calls to the machine.
//   - run.go stores and sends what the machine asks for, and replay.go calls the verifiers.
//   - conclude.go signs the record and enters it in the ledger.
//   - result.go shows the outcome to the client.
package coordinator

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/stats"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
)

// Config is what a coordinator is made of.
type Config struct {
	Self   protocol.Self
	Timing lifecycle.Timing
	// DefaultK is the number of replicas when a client names none.
	DefaultK int
	// Engine is the reference engine. Held returns the weights that it holds, and must be quick.
	Engine inference.Engine
	Held   func() equivalent.Held
	// Cosign asks auditors to sign the receipts that they have verified.
	Cosign     bool
	CanaryRate float64
	Questions  []canary.Question

	Net      *gossip.Node
	Store    Store
	Ledger   *ledgerdb.DB
	Evidence *evidence.Store
	Log      *slog.Logger
}

// Coordinator is a running coordinator. Other packages use it through its methods alone.
type Coordinator struct {
	config     Config
	started    time.Time
	group      *routine.Group
	dispatch   routine.Signal // wakes dispatchQueue
	miners     miners
	canaries   *canaries
	requesters requesters
	feed       feedTip
	// recorded is notified after each record.
	recorded routine.Broadcast
	stats    *stats.Tasks

	// signingPolicy is held while the policy is rebuilt.
	signingPolicy sync.Mutex
	policy        atomic.Pointer[policy]
	// diskTrouble is the time at which the disk was last full, in Unix milliseconds.
	diskTrouble atomic.Int64
	troubleLog  rate.Sometimes

	mu    sync.Mutex
	runs  map[string]*run // every task that is not closed
	queue []*run          // the tasks in runs that have no machine yet, oldest first
}

// Start resumes the open tasks and begins to serve miners.
func Start(ctx context.Context, config Config) (*Coordinator, error) {
	c := &Coordinator{
		config:  config,
		started: time.Now(),
		group:   routine.NewGroup(),
		runs:    map[string]*run{},
		stats:   stats.NewTasks(),
	}
	c.miners = miners{known: map[string]*miner{}, net: config.Net}
	c.canaries = newCanaries(c)
	c.troubleLog.Interval = troubleTime

	if _, err := c.currentPolicy(ctx); err != nil {
		return nil, err
	}

	// Resuming is ordinary dispatching: the dispatcher loads a task in whatever state the disk has it.
	open, err := c.config.Store.OpenTasks(ctx)
	if err != nil {
		return nil, err
	}
	for _, id := range open {
		c.enqueue(&run{id: id})
	}

	if _, err := c.config.Net.Subscribe(gossip.TopicHeartbeats, c.validateHeartbeat); err != nil {
		return nil, err
	}
	c.serve()
	c.serveLedger()

	c.group.Every(100*time.Millisecond, nil, c.tickIfDue)
	c.group.Go(c.canaries.supply)
	c.group.Every(time.Second, &c.dispatch, c.dispatchQueue)
	c.group.Every(2*time.Second, nil, c.refresh)
	return c, nil
}

// refresh forgets the miners that have gone silent, and takes up any change of the policy.
func (c *Coordinator) refresh(ctx context.Context) {
	c.miners.expire(time.Now())
	if _, err := c.currentPolicy(ctx); err != nil && ctx.Err() == nil {
		c.config.Log.Error("cannot update the policy", "error", err)
	}
}

// Close stops at once. Open tasks are on disk and resume at the next start.
func (c *Coordinator) Close() { c.group.Stop() }

// DefaultK is the number of replicas when a client names none.
func (c *Coordinator) DefaultK() int { return c.config.DefaultK }

// NextRecord returns a channel that is closed when the next task has been recorded.
func (c *Coordinator) NextRecord() <-chan struct{} { return c.recorded.Next() }

// Stats returns the measurements of the tasks that were concluded since the coordinator started.
func (c *Coordinator) Stats() *stats.Tasks { return c.stats }

// Unfinished counts the tasks that are waiting or running.
func (c *Coordinator) Unfinished() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.runs)
}

// Waiting counts the tasks that have no miners yet.
func (c *Coordinator) Waiting() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.queue)
}

// DiskTrouble returns when a write last failed for want of room.
func (c *Coordinator) DiskTrouble() time.Time { return time.UnixMilli(c.diskTrouble.Load()) }

// enqueue hands a task to the dispatcher.
func (c *Coordinator) enqueue(r *run) {
	if r.arrived.IsZero() {
		r.arrived = time.Now()
	}

	c.mu.Lock()
	c.runs[r.id] = r
	c.queue = append(c.queue, r)
	c.mu.Unlock()
}

// find returns an open task, or nil.
func (c *Coordinator) find(id string) *run {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.runs[id]
}
