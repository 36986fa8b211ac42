package lifecycle

import (
	"slices"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// World is what a machine may ask about things outside its task.
type World interface {
	// Alive reports whether a miner's heartbeat still holds.
	Alive(miner string) bool
	// Standings returns the miners' current standings.
	Standings(miners []string) (map[string]task.Standing, error)
}

// Advance moves the task as far as the events so far and the time allow.
func (m *Machine) Advance(now time.Time, world World) (fx Effects, err error) {
	if m.stage == protocol.Running {
		err = m.run(now, world, &fx)
	}
	if err == nil && m.stage > protocol.Running {
		err = m.settle(now, world, &fx)
	}
	if m.Unstored() && !m.revealed && now.Before(m.storeBy) {
		fx.wake(m.storeBy)
	} else if m.Unstored() {
		m.flush = true
	}
	if err == nil && m.flush {
		entries := m.Entries()
		fx.Trees = m.trees
		fx.From = m.stored
		fx.Entries = entries[m.stored:]
		m.trees = nil
		m.stored = len(entries)
		m.flush = false
	}
	return fx, err
}

func (fx *Effects) wake(at time.Time) {
	if fx.Wake.IsZero() || at.Before(fx.Wake) {
		fx.Wake = at
	}
}

// gossips reports whether headers are gossiped. Among many miners, that would cost more than all the rest of a task.
func (m *Machine) gossips() bool { return len(m.Ranking()) <= limits.Assignees }

func (m *Machine) commitBy(o *offer) time.Time {
	if by := time.UnixMilli(m.Header().Body.CommitBy).Add(o.extra); by.After(m.grace) {
		return by
	}
	return m.grace
}

func (m *Machine) apply(e verify.Entry, now time.Time) error {
	e.At = now.UnixMilli()
	return m.Apply(e, nil)
}

// run drops the assignees that will not answer, replaces them, and seals once nobody owes anything.
func (m *Machine) run(now time.Time, world World, fx *Effects) error {
	for _, id := range m.Working() {
		if reason := m.dropReason(id, now, world); reason != "" {
			if err := m.apply(verify.Entry{Drop: &verify.Drop{Miner: id, Reason: reason}}, now); err != nil {
				return err
			}
			fx.Withdrawn = append(fx.Withdrawn, id)
		}
	}
	if more := min(m.vacancies(), m.spares()); more > 0 {
		h := m.Header().Body
		h.Attempt, h.Assignees = h.Attempt+1, m.Ranking()[:len(h.Assignees)+more]
		if err := announce(m, m.dated(h, m.Opening().Input, now), now); err != nil {
			return err
		}
	}
	if seal, ok := m.Sealable(); ok {
		m.stage, m.deadline = protocol.Sealed, now.Add(m.revealTime())
		return announce(m, seal, now)
	}
	if attempt := m.Header().Body.Attempt; attempt > m.gossiped {
		m.gossiped, fx.Gossip = attempt, m.gossips()
	}
	for _, id := range m.Working() {
		o := m.offer(id, now)
		fx.wake(m.commitBy(o))
		if !o.accepted {
			// Offers come ever less often, so that a long wait costs little.
			pause := max(m.timing.Offer, min(o.last.Sub(o.since)/2, m.timing.Accept/4))
			if !now.Before(o.last.Add(pause)) {
				o.last = now
				fx.Offers = append(fx.Offers, id)
			}
			fx.wake(o.last.Add(pause))
		}
	}
	fx.wake(now.Add(protocol.HeartbeatInterval))
	return nil
}

// announce adds one of the coordinator's own messages. It must be stored before it is sent, or a
// restart could sign a different one.
func announce[M task.Message](m *Machine, body M, now time.Time) error {
	message, err := protocol.Sign(m.self, now, body)
	if err != nil {
		return err
	}
	m.flush = true
	return m.apply(verify.Entry{Message: message}, now)
}

// revealTime allows a slow link a second for each 512 tokens that it may have to upload.
func (m *Machine) revealTime() time.Duration {
	return m.timing.Reveal + time.Duration(m.Header().Body.Sampling.MaxTokens/512)*time.Second
}

func (m *Machine) dropReason(id string, now time.Time, world World) string {
	o := m.offer(id, now)
	replaceable := m.spares() > m.vacancies()
	// The last hope of an answer is waited for until the deadline.
	dispensable := replaceable || m.Header().Body.K-m.vacancies() > 1
	patient := now.Before(m.grace) || !dispensable
	overdue := !now.Before(m.commitBy(o))
	waited := now.Sub(o.since) >= m.timing.Accept
	declined := o.declined && (replaceable || overdue || waited && !patient)
	silent := !o.accepted && (overdue || !patient && (waited || !world.Alive(id)))
	switch {
	case m.cancelled && (!o.had || m.Header().Body.Value == 0):
		return verify.ReasonCancelled
	case declined && !o.had:
		return verify.ReasonDeclined
	case silent && !o.had:
		return verify.ReasonSilent
	case declined || silent || !patient && !world.Alive(id):
		return verify.ReasonLost
	case overdue:
		return verify.ReasonTimeout
	}
	return ""
}

func (m *Machine) vacancies() int {
	active := slices.DeleteFunc(m.Replicas(), func(r *verify.Replica) bool { return !r.Active() })
	return m.Header().Body.K - len(active)
}

// spares is how many more miners may be assigned. There are none for an input that two have refused.
func (m *Machine) spares() int {
	refused := slices.DeleteFunc(m.Replicas(), func(r *verify.Replica) bool { return r.Failure != attest.FailureInputInvalid })
	if m.cancelled || len(refused) >= 2 {
		return 0
	}
	return min(len(m.Ranking()), limits.Assignees) - len(m.Replicas())
}

// settle waits for reveals, has replays done, and only then lets the replicas read each other.
func (m *Machine) settle(now time.Time, world World, fx *Effects) error {
	waitFor := func(missing func(*verify.Replica) bool) bool {
		waiting := now.Before(m.deadline) && slices.ContainsFunc(m.Replicas(), missing)
		if waiting {
			fx.wake(m.deadline)
		}
		return waiting
	}
	if !m.revealed && waitFor(func(r *verify.Replica) bool { return r.Active() && r.Tree == nil }) {
		return nil
	}
	m.revealed = true

	standings, err := world.Standings(m.Header().Body.Assignees)
	if err != nil {
		return err
	}
	if _, asks := m.Judge(standings); len(asks) > 0 {
		for _, ask := range asks {
			if key := (verify.Silence{Verifier: ask.Verifier, Request: ask.Request.Hash()}); !m.asked[key] {
				m.asked[key] = true
				fx.Asks = append(fx.Asks, ask)
			}
		}
		return nil
	}
	if len(m.Revealed()) > 1 {
		if m.stage == protocol.Sealed {
			// The replays are stored first: asked again after a restart, they would no longer be blind.
			m.flush = m.flush || len(m.asked) > 0
			m.stage, m.deadline, m.enclosing = protocol.Checking, now.Add(m.timing.Check), m.small()
			fx.Share = !m.enclosing
		}
		if waitFor(func(r *verify.Replica) bool { return r.Bundle != nil && r.Check == nil }) {
			return nil
		}
	}
	fx.Ready = true
	return nil
}
