package coordinator

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
)

// Miner is a miner whose heartbeat holds.
type Miner struct {
	ID string `json:"id"`
	task.Heartbeat
	// Working counts this coordinator's tasks to which the miner has yet to commit.
	Working int `json:"working"`
}

// miner is a row in the table of miners.
type miner struct {
	Miner
	heard time.Time
	// owed is the time allowed for the tasks that Working counts.
	owed time.Duration
	// connected is libp2p's last word on the miner's connection, and checked is when libp2p was asked.
	connected bool
	checked   time.Time
}

func (m *miner) alive(now time.Time) bool { return now.Sub(m.heard) < protocol.HeartbeatLife }

// miners is the table of who can work.
type miners struct {
	net   *gossip.Node
	mu    sync.Mutex
	known map[string]*miner
	// draining makes every miner count as full, so that no further task starts.
	draining atomic.Bool
}

// validateHeartbeat is the gossip validator for heartbeats.
func (c *Coordinator) validateHeartbeat(raw task.Signed) (func(), error) {
	beat, err := protocol.OpenFresh[task.Heartbeat](raw, c.config.Self.Network, time.Now())
	if err != nil {
		return nil, err
	}

	// Only a connected miner can work for this coordinator. Remembering the others would only cost memory.
	if !c.config.Net.Connected(beat.From) {
		return nil, errors.New("the miner is not connected to this coordinator")
	}
	return func() { c.hear(beat) }, nil
}

// hear takes a valid heartbeat. The miner may now be free for a waiting task, so the dispatcher is woken.
func (c *Coordinator) hear(beat *task.Verified[task.Heartbeat]) {
	joined := c.miners.update(beat.From, beat.Body, time.Now())
	if joined {
		c.config.Log.Info("a miner joined",
			"miner", beat.From, "name", beat.Body.Name, "models", len(beat.Body.Models), "gpus", len(beat.Body.GPUs))
	}
	c.dispatch.Raise()
}

// update takes a heartbeat unless a later one is known, and reports whether the miner is new.
func (t *miners) update(id string, beat task.Heartbeat, now time.Time) (joined bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.known[id] == nil && len(t.known) >= limits.Peers {
		return false
	}
	m := t.row(id)

	// After the last heartbeat has expired, one with any time is taken, so that a clock set back locks nobody out.
	joined = !m.alive(now)
	if joined || beat.At > m.At {
		m.Heartbeat = beat
		m.heard = now
	}
	return joined
}

// row returns a miner's row, and adds one if need be. A miner can work only over a connection, so its connection
// is protected from trimming for as long as the row exists. The caller holds t.mu.
func (t *miners) row(id string) *miner {
	if t.known[id] == nil {
		t.known[id] = &miner{Miner: Miner{ID: id}}
		t.net.Protect(id, true)
	}
	return t.known[id]
}

// expire forgets the miners whose heartbeats have run out and that hold no task.
func (t *miners) expire(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for id, m := range t.known {
		if !m.alive(now) && m.Working == 0 {
			delete(t.known, id)
			t.net.Protect(id, false)
		}
	}
}

func (t *miners) alive(id string, now time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.known[id] != nil && t.known[id].alive(now)
}

// reassign frees the slots that a task takes at one set of miners, and takes slots at another.
func (t *miners) reassign(from, to []string, budget time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, id := range to {
		m := t.row(id) // a task may be resumed before its miner has been heard
		m.owed += budget
		m.Working++
	}
	for _, id := range from {
		m := t.known[id]
		m.owed -= budget
		m.Working--
	}
}

// maxBacklog bounds how long a miner can hold a task up by sitting on others.
const maxBacklog = 15 * time.Minute

// backlog returns the time allowed for a miner's other tasks. own is the time allowed for the task that asks.
func (t *miners) backlog(id string, own time.Duration) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.known[id] == nil {
		return 0
	}
	return min(max(0, t.known[id].owed-own), maxBacklog)
}

// list returns the miners that are alive and connected, in the order of their IDs.
func (t *miners) list(now time.Time) []Miner {
	t.mu.Lock()
	all := make([]Miner, 0, len(t.known))
	for _, m := range t.known {
		if m.alive(now) {
			all = append(all, m.Miner)
		}
	}
	t.mu.Unlock()

	all = slices.DeleteFunc(all, func(m Miner) bool { return !t.net.Connected(m.ID) })
	slices.SortFunc(all, func(a, b Miner) int { return strings.Compare(a.ID, b.ID) })
	return all
}

// Miners lists the miners that are online.
func (c *Coordinator) Miners() []Miner { return c.miners.list(time.Now()) }
