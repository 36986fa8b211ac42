package lifecycle

import (
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/verify"
)

// advanceSealed waits for the reveals, then has the replays done, and only then lets the replicas cross-check.
func (m *Machine) advanceSealed(now time.Time, world World, fx *Effects) error {
	if !m.revealsClosed && m.awaits(owesReveal, now) {
		fx.wake(m.deadline)
		return nil
	}
	m.revealsClosed = true

	standings, err := world.Standings(m.Header().Body.Assignees)
	if err != nil {
		return err
	}
	if _, asks := m.Judge(standings); len(asks) > 0 {
		m.requestReplays(asks, fx)
		return nil
	}

	// A lone answer has no other to be cross-checked against.
	if len(m.Revealed()) > 1 {
		if m.stage == protocol.Sealed {
			m.startChecking(now, fx)
		}
		if m.awaits(owesCheck, now) {
			fx.wake(m.deadline)
			return nil
		}
	}

	fx.Ready = true
	return nil
}

// awaits reports whether some replica still owes something, and has time left for it.
func (m *Machine) awaits(owes func(*verify.Replica) bool, now time.Time) bool {
	return now.Before(m.deadline) && slices.ContainsFunc(m.Replicas(), owes)
}

func owesReveal(r *verify.Replica) bool { return r.Active() && r.Tree == nil }

func owesCheck(r *verify.Replica) bool { return r.Bundle != nil && r.Check == nil }

// requestReplays has the shell request each replay that has not been requested before.
func (m *Machine) requestReplays(asks []verify.Ask, fx *Effects) {
	for _, ask := range asks {
		key := verify.Silence{Verifier: ask.Verifier, Request: ask.Request.Hash()}
		if !m.asked[key] {
			m.asked[key] = true
			fx.Asks = append(fx.Asks, ask)
		}
	}
}

// startChecking lets the replicas read each other's answers.
func (m *Machine) startChecking(now time.Time, fx *Effects) {
	// Once the answers are shared, a replay that is repeated after a restart is no longer blind. So the replays are
	// stored first.
	if len(m.asked) > 0 {
		m.flush = true
	}

	m.stage = protocol.Checking
	m.deadline = now.Add(m.timing.Check)
	m.inlineEvidence = m.evidenceFitsReply()
	fx.Share = !m.inlineEvidence
}

// evidenceFitsReply reports whether the revealed answers fit in one reply together.
func (m *Machine) evidenceFitsReply() bool {
	size := 0
	for _, r := range m.Revealed() {
		for _, b := range r.Tree.Blocks() {
			size += len(b.Data)
		}
	}
	return size < limits.StreamBytes-limits.GossipBytes
}
