// Package lifecycle is a coordinator's state machine for one task. It does no I/O and reads no
// clock: events and the time go in, and Effects come out for a shell to perform, storage first.
//
// Its durable state is the task's transcript alone. Everything else is a timer, which a restart resets.
package lifecycle

import (
	"cmp"
	"errors"
	"time"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// ErrLate means that a task has moved past what a miner sent.
var ErrLate = errors.New("the task has moved on")

// Timing holds a task's deadlines.
type Timing struct {
	// Offer is how long gossip gets before a header is sent directly, and the pause between such offers.
	Offer time.Duration
	// Accept is how long an assignee may be silent or busy before it is dropped.
	Accept time.Duration
	// Load, PerToken and PerKiB add up to the time allowed for a generation.
	Load, PerToken, PerKiB time.Duration
	Reveal, Check          time.Duration
}

// DefaultTiming suits a large model on a slow machine.
func DefaultTiming() Timing {
	return Timing{
		Offer: 250 * time.Millisecond, Accept: 10 * time.Second,
		Load: 2 * time.Minute, PerToken: 250 * time.Millisecond, PerKiB: time.Second,
		Reveal: 30 * time.Second, Check: 10 * time.Second,
	}
}

// Budget is the time allowed for reading so many bytes and generating so many tokens.
func (t Timing) Budget(bytes, tokens int) time.Duration {
	return t.Load + time.Duration(tokens)*t.PerToken + time.Duration(bytes>>10)*t.PerKiB
}

// Spec is what a new task is made of.
type Spec struct {
	ID       string
	Number   int64
	Client   string
	Model    task.Model
	Input    task.Input
	Sampling task.Sampling
	K        int
	Tier     task.Tier // empty for the one that K gives
	Value    int64
	Privacy  task.Privacy
	Policy   *task.Verified[task.Policy]
	Roster   task.Roster
	// Reference says that the coordinator's engine has the model.
	Reference bool
	Canary    *verify.Canary
}

// Effects is what the shell must do, in this order.
type Effects struct {
	// Trees, then Entries from position From, are stored before anything is sent. If that fails,
	// the machine is ahead of the disk: discard it and Resume.
	Trees   []*format.Tree
	From    int
	Entries []verify.Entry
	// Share lets the replicas fetch each other's evidence, which is too large to be sent to them.
	Share bool
	// Gossip publishes the latest header. Offers get it directly.
	Gossip    bool
	Offers    []string
	Withdrawn []string
	// Asks are put to verifiers. Each must come back through Answer.
	Asks []verify.Ask
	// Ready says that Close will now succeed.
	Ready bool
	// Wake is when to call Advance again if nothing happens first. It may be zero.
	Wake time.Time
}

// Machine runs one task. It is not safe for concurrent use.
type Machine struct {
	*verify.Case
	self   protocol.Self
	timing Timing

	stage     protocol.Stage
	stored    int  // entries that are on disk
	flush     bool // the others must be, before anything more is said
	trees     []*format.Tree
	storeBy   time.Time // the trees
	enclosing bool      // the replicas get each other's evidence with the progress
	gossiped  int       // attempt
	offers    map[string]*offer
	grace     time.Time // nobody is dropped before this
	cancelled bool
	deadline  time.Time // of the stages after Running
	revealed  bool      // no more reveals are taken
	asked     map[verify.Silence]bool
}

type offer struct {
	since, last        time.Time
	accepted, declined bool
	// had says that the miner has seen the input, after which backing out is no longer free.
	had bool
	// extra is added to its deadline, for the work that was ahead of this task.
	extra time.Duration
}

// Beacon returns the coordinator's beacon for a task number. It needs no storage, and nobody else can foresee it.
func Beacon(self protocol.Self, number int64) task.Hash {
	return self.Derive("beacon", self.Network, number)
}

func newMachine(self protocol.Self, timing Timing) *Machine {
	return &Machine{
		Case: verify.NewCase(self.Network, self.ID()), self: self, timing: timing,
		offers: map[string]*offer{}, asked: map[verify.Silence]bool{},
	}
}

// Open assigns a new task. trees must hold a canary's reference answer.
func Open(self protocol.Self, timing Timing, s Spec, trees verify.Trees, now time.Time) (*Machine, error) {
	m := newMachine(self, timing)
	beacon := Beacon(self, s.Number)
	input := s.Input.Commitment()
	secret := verify.Secret{Draw: self.Derive("draw", self.Network, s.ID), Reference: s.Reference, Canary: s.Canary}
	ranking := s.Roster.Rank(beacon)
	header, err := protocol.Sign(self, now, m.dated(task.Header{
		Task: s.ID, Number: s.Number, Attempt: 1, Client: s.Client, Input: input,
		Model: s.Model.Digest, Context: s.Model.Context, Sampling: s.Sampling, Seed: task.Seed(beacon, s.ID, input),
		K: s.K, Assignees: ranking[:min(s.K, len(ranking))], Tier: cmp.Or(s.Tier, task.TierOf(s.K)), Privacy: s.Privacy, Value: s.Value,
		Policy: s.Policy.Hash, Roster: s.Roster.Hash(), Secret: secret.Commitment(),
		Beacon: beacon, NextBeacon: task.BeaconCommitment(Beacon(self, s.Number+1)),
	}, s.Input, now))
	if err != nil {
		return nil, err
	}
	m.flush = true
	return m, m.Apply(verify.Entry{At: now.UnixMilli(), Opening: &verify.Opening{
		Header: header, Policy: s.Policy.Raw, Input: s.Input, Roster: s.Roster, Secret: secret,
	}}, trees)
}

func (m *Machine) dated(h task.Header, input task.Input, now time.Time) task.Header {
	h.IssuedAt = now.UnixMilli()
	h.CommitBy = now.Add(m.timing.Budget(len(input.Prompt), h.Sampling.MaxTokens)).UnixMilli()
	return h
}

// Resume rebuilds a task from its stored transcript. Miners get time to reconnect before any is dropped.
func Resume(self protocol.Self, timing Timing, entries []verify.Entry, trees verify.Trees, now time.Time) (*Machine, error) {
	m := newMachine(self, timing)
	for _, e := range entries {
		if err := m.Apply(e, trees); err != nil {
			return nil, err
		}
	}
	m.stored = len(entries)
	m.grace = now.Add(3 * timing.Accept)
	if m.Seal() != nil {
		m.stage, m.deadline = protocol.Sealed, m.grace.Add(timing.Reveal)
	}
	return m, nil
}

// Stage returns how far the task has come.
func (m *Machine) Stage() protocol.Stage { return m.stage }

// Working returns the miners that owe a commitment.
func (m *Machine) Working() (ids []string) {
	for _, r := range m.Replicas() {
		if r.Active() && r.Commit == nil {
			ids = append(ids, r.ID)
		}
	}
	return ids
}

// Lead returns the first miner that is still on the task. Its answer is returned if it passes.
func (m *Machine) Lead() string {
	for _, r := range m.Replicas() {
		if r.Active() {
			return r.ID
		}
	}
	return ""
}
