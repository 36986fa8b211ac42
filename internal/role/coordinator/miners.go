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
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/task"
)

// Miner is a miner whose heartbeat holds.
type Miner struct {
	ID string `json:"id"`
	task.Heartbeat
	// Working counts this coordinator's tasks that it has yet to commit to.
	Working int `json:"working"`
}

type miner struct {
	Miner
	heard time.Time
	// owed is the time allowed for the tasks that Working counts.
	owed time.Duration
	// connected is what libp2p said at the time checked.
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

func (c *Coordinator) validateHeartbeat(raw task.Signed) (func(), error) {
	beat, err := protocol.OpenFresh[task.Heartbeat](raw, c.config.Self.Network, time.Now())
	if err != nil {
		return nil, err
	}
	// A miner that can work for us is connected to us. The rest would only cost memory.
	if !c.config.Net.Connected(beat.From) {
		return nil, errors.New("the miner is not connected to this coordinator")
	}
	return func() { c.hear(beat) }, nil
}

func (c *Coordinator) hear(beat *task.Verified[task.Heartbeat]) {
	if c.miners.update(beat.From, beat.Body, time.Now()) {
		c.config.Log.Info("a miner joined", "miner", beat.From, "name", beat.Body.Name, "models", len(beat.Body.Models), "gpus", len(beat.Body.GPUs))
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
	m := t.entry(id)
	// Once a heartbeat has expired any time will do, so that a clock set back locks nobody out.
	joined = !m.alive(now)
	if joined || beat.At > m.At {
		m.Heartbeat = beat
		m.heard = now
	}
	return joined
}

// entry returns a miner's, and makes it if need be. While that lasts, its connection is not trimmed: it can work only over one.
func (t *miners) entry(id string) *miner {
	if t.known[id] == nil {
		t.known[id] = &miner{Miner: Miner{ID: id}}
		t.net.Protect(id, true)
	}
	return t.known[id]
}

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

// reassign moves one task's claim on slots from one set of miners to another.
func (t *miners) reassign(from, to []string, budget time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, id := range to {
		m := t.entry(id) // a task may be resumed before its miner has been heard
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

// backlog is the time allowed for a miner's tasks, less one's own.
func (t *miners) backlog(id string, own time.Duration) time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.known[id] == nil {
		return 0
	}
	return min(max(0, t.known[id].owed-own), maxBacklog)
}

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

// Roster returns, in no order, the miners that serve a model and may take a task of a value, and how many of them can start one now.
func (c *Coordinator) Roster(digest string, value ledger.Amount) (roster task.Roster, free int) {
	return c.rosterOf(c.miners.serving(c.entry(digest), time.Now(), limits.Peers), value)
}

// headcount counts a Roster and its free miners, exactly unless enough are free. A few miners mostly settle that, however many there are.
func (c *Coordinator) headcount(digest string, value ledger.Amount, enough int) (online, free int) {
	some := c.miners.serving(c.entry(digest), time.Now(), limits.Shortlist)
	roster, free := c.rosterOf(some, value)
	if free < enough && len(some) == limits.Shortlist {
		roster, free = c.Roster(digest, value)
	}
	return len(roster), free
}

func (c *Coordinator) rosterOf(serving []server, value ledger.Amount) (roster task.Roster, free int) {
	roster = ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Roster {
		roster := make(task.Roster, 0, len(serving))
		for _, m := range serving {
			if fit := s.Fitness(m.id, value); fit.Weight > 0 {
				if !fit.Full && !m.full {
					free++
				}
				roster = append(roster, task.Candidate{ID: m.id, Weight: fit.Weight, Busy: fit.Full || m.full || m.elsewhere})
			}
		}
		return roster
	})
	if c.Draining() {
		free = 0
	}
	return roster, free
}

// server is a miner that takes tasks for a model. One with no slot that holds none of our tasks is working elsewhere.
type server struct {
	id              string
	full, elsewhere bool
}

func (t *miners) serving(model task.Model, now time.Time, most int) []server {
	t.mu.Lock()
	defer t.mu.Unlock()
	// Asking libp2p about each is the larger part of the cost, so the answers of a large network are kept for a moment.
	keep := time.Duration(len(t.known)/limits.Shortlist) * 20 * time.Millisecond
	all := make([]server, 0, min(len(t.known), most))
	for id, m := range t.known {
		if len(all) == most {
			break
		}
		_, serves := model.Pick(m.Models, m.Family)
		if !serves || !m.alive(now) || m.Paused != "" || m.Slots == 0 {
			continue
		}
		if now.Sub(m.checked) >= keep {
			m.connected = t.net.Connected(id)
			m.checked = now
		}
		if m.connected {
			all = append(all, server{id, m.Working >= m.Slots, m.Free == 0 && m.Working == 0})
		}
	}
	return all
}
