// Package lifecycle is a coordinator's state machine for one task. It does no I/O and reads no
// clock: events and the time go in, and Effects come out for a shell to perform, storage first.
//
// Only the task's transcript is durable. A restart resets the timers, and forgets acceptances and a cancellation.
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
	// Reveal and Check are how long replicas have to reveal their answers, and to cross-check them.
	Reveal, Check time.Duration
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
	reading := time.Duration(bytes>>10) * t.PerKiB
	generating := time.Duration(tokens) * t.PerToken
	return t.Load + reading + generating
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
	Tier     task.Tier // If empty, the tier follows from K.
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
	// Trees and then Entries are stored before anything is sent. From is the position of the first of Entries in the
	// transcript. If storing fails, the machine is ahead of the disk: discard the machine and call Resume.
	Trees   []*format.Tree
	From    int
	Entries []verify.Entry
	// Share lets the replicas fetch each other's evidence, which is too large to be sent to them.
	Share bool
	// Gossip says to publish the latest header. Offers are the miners to send that header to directly.
	// Withdrawn are the miners that have just been dropped from the task.
	Gossip    bool
	Offers    []string
	Withdrawn []string
	// Asks are the replays to request from verifiers. The outcome of each must be passed to Answer.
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

	stage protocol.Stage
	// deadline ends the wait for reveals or for cross-checks, in the stages after Running.
	deadline  time.Time
	cancelled bool

	// stored counts the transcript's entries that are on disk.
	stored int
	// flush is set when unstored entries must be written before the next message is sent.
	flush bool
	// unstoredTrees is the revealed evidence that is not on disk yet. It is stored by storeBy at the latest.
	unstoredTrees []*format.Tree
	storeBy       time.Time

	offers map[string]*offer
	// gossipedAttempt is the last attempt whose header has been considered for gossip.
	gossipedAttempt int
	// graceUntil gives miners time to reconnect after a restart. Until then, no miner is dropped for being late.
	graceUntil time.Time

	// revealsClosed is set once no more reveals are taken.
	revealsClosed bool
	// asked holds the replays that have been requested. A Silence names a verifier and a request, so it is the key.
	asked map[verify.Silence]bool
	// inlineEvidence is set if the replicas get each other's evidence inside Progress, and need not fetch it.
	inlineEvidence bool
}

// offer is how far one assignee has come in taking the task.
type offer struct {
	// since is when the task was first offered, and lastSent is when the header was last sent.
	since, lastSent    time.Time
	accepted, declined bool
	// sawInput is set once the miner has been given the input. From then on, backing out counts against the miner.
	sawInput bool
	// backlog is added to the miner's deadline, for the work that was ahead of this task.
	backlog time.Duration
}

// Beacon returns the coordinator's beacon for a task number. The beacon is derived from the coordinator's key, so it
// needs no storage and nobody else can foresee it.
func Beacon(self protocol.Self, number int64) task.Hash {
	return self.Derive("beacon", self.Network, number)
}

func newMachine(self protocol.Self, timing Timing) *Machine {
	return &Machine{
		Case:   verify.NewCase(self.Network, self.ID()),
		self:   self,
		timing: timing,
		offers: map[string]*offer{},
		asked:  map[verify.Silence]bool{},
	}
}

// Open assigns a new task. For a canary, trees must hold the reference answer.
func Open(self protocol.Self, timing Timing, s Spec, trees verify.Trees, now time.Time) (*Machine, error) {
	m := newMachine(self, timing)
	secret := verify.Secret{Draw: self.Derive("draw", self.Network, s.ID), Reference: s.Reference, Canary: s.Canary}

	unsigned := m.withDeadline(firstHeader(self, s, secret), s.Input, now)
	header, err := protocol.Sign(self, now, unsigned)
	if err != nil {
		return nil, err
	}

	opening := &verify.Opening{Header: header, Policy: s.Policy.Raw, Input: s.Input, Roster: s.Roster, Secret: secret}
	m.flush = true
	return m, m.Apply(verify.Entry{At: now.UnixMilli(), Opening: opening}, trees)
}

// firstHeader returns the header of a task's first attempt, without its times.
func firstHeader(self protocol.Self, s Spec, secret verify.Secret) task.Header {
	beacon := Beacon(self, s.Number)
	input := s.Input.Commitment()
	ranking := s.Roster.Rank(beacon)

	return task.Header{
		Task:    s.ID,
		Number:  s.Number,
		Attempt: 1,
		Client:  s.Client,
		Input:   input,

		Model:    s.Model.Digest,
		Context:  s.Model.Context,
		Sampling: s.Sampling,
		Seed:     task.Seed(beacon, s.ID, input),

		K:         s.K,
		Assignees: ranking[:min(s.K, len(ranking))],
		Tier:      cmp.Or(s.Tier, task.TierOf(s.K)),
		Privacy:   s.Privacy,
		Value:     s.Value,

		Policy:     s.Policy.Hash,
		Roster:     s.Roster.Hash(),
		Secret:     secret.Commitment(),
		Beacon:     beacon,
		NextBeacon: task.BeaconCommitment(Beacon(self, s.Number+1)),
	}
}

// withDeadline returns a header that is issued now, with the time by which its assignees must commit.
func (m *Machine) withDeadline(h task.Header, input task.Input, now time.Time) task.Header {
	budget := m.timing.Budget(len(input.Prompt), h.Sampling.MaxTokens)
	h.IssuedAt = now.UnixMilli()
	h.CommitBy = now.Add(budget).UnixMilli()
	return h
}

// Resume rebuilds a task from its stored transcript. Miners get time to reconnect before any is dropped.
func Resume(
	self protocol.Self, timing Timing, entries []verify.Entry, trees verify.Trees, now time.Time,
) (*Machine, error) {
	m := newMachine(self, timing)
	for _, e := range entries {
		if err := m.Apply(e, trees); err != nil {
			return nil, err
		}
	}

	m.stored = len(entries)
	m.graceUntil = now.Add(3 * timing.Accept)
	if m.Seal() != nil {
		m.stage = protocol.Sealed
		m.deadline = m.graceUntil.Add(timing.Reveal)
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

// Lead returns the first miner that is still on the task. If that miner's answer passes, the client gets it.
func (m *Machine) Lead() string {
	for _, r := range m.Replicas() {
		if r.Active() {
			return r.ID
		}
	}
	return ""
}
