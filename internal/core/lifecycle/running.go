package lifecycle

import (
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/verify"
)

// advanceRunning drops the assignees that will not answer, replaces them, and seals the task once no assignee owes
// a commitment.
func (m *Machine) advanceRunning(now time.Time, world World, fx *Effects) error {
	if err := m.dropAssignees(now, world, fx); err != nil {
		return err
	}
	if err := m.fillVacancies(now); err != nil {
		return err
	}

	if seal, ok := m.Sealable(); ok {
		m.stage = protocol.Sealed
		m.deadline = now.Add(m.revealTime())
		return announce(m, seal, now)
	}

	m.sendOffers(now, fx)

	// No event tells the machine that a heartbeat has lapsed, so the machine looks again at intervals.
	fx.wake(now.Add(protocol.HeartbeatInterval))
	return nil
}

func (m *Machine) dropAssignees(now time.Time, world World, fx *Effects) error {
	for _, id := range m.Working() {
		reason := m.dropReason(id, now, world)
		if reason == "" {
			continue
		}

		drop := &verify.Drop{Miner: id, Reason: reason}
		if err := m.addEntry(verify.Entry{Drop: drop}, now); err != nil {
			return err
		}
		fx.Withdrawn = append(fx.Withdrawn, id)
	}
	return nil
}

// dropReason says why an assignee is to be dropped now. It returns "" if the assignee stays.
func (m *Machine) dropReason(id string, now time.Time, world World) string {
	o := m.offer(id, now)

	// Just after a restart, or if no other miner could answer, a silent miner is kept until its deadline.
	replaceable := m.spares() > m.vacancies()
	onlyCandidate := !replaceable && m.activeReplicas() <= 1
	waitForDeadline := now.Before(m.graceUntil) || onlyCandidate

	overdue := !now.Before(m.commitBy(o))
	slowToAccept := !waitForDeadline && now.Sub(o.since) >= m.timing.Accept
	gone := func() bool { return !waitForDeadline && !world.Alive(id) }

	declined := o.declined && (replaceable || overdue || slowToAccept)
	silent := !o.accepted && (overdue || slowToAccept || gone())

	switch {
	case m.cancelled && (!o.sawInput || m.Header().Body.Value == 0):
		return verify.ReasonCancelled
	case declined && !o.sawInput:
		return verify.ReasonDeclined
	case silent && !o.sawInput:
		return verify.ReasonUnreachable
	case declined || silent || gone():
		return verify.ReasonWentSilent
	case overdue:
		return verify.ReasonTimeout
	}
	return ""
}

// fillVacancies announces a new attempt that adds the next miners of the ranking, if any are needed and left.
func (m *Machine) fillVacancies(now time.Time) error {
	more := min(m.vacancies(), m.spares())
	if more <= 0 {
		return nil
	}

	h := m.Header().Body
	h.Attempt++
	h.Assignees = m.Ranking()[:len(h.Assignees)+more]
	return announce(m, m.withDeadline(h, m.Opening().Input, now), now)
}

// sendOffers has a new header gossiped, and has the header sent again to each assignee that has not accepted.
func (m *Machine) sendOffers(now time.Time, fx *Effects) {
	if attempt := m.Header().Body.Attempt; attempt > m.gossipedAttempt {
		m.gossipedAttempt = attempt
		fx.Gossip = m.gossips()
	}

	for _, id := range m.Working() {
		o := m.offer(id, now)
		fx.wake(m.commitBy(o))
		if o.accepted {
			continue
		}

		// The pause between offers grows with the wait, so that a long wait costs little.
		waited := o.lastSent.Sub(o.since)
		pause := min(waited/2, m.timing.Accept/4)
		pause = max(pause, m.timing.Offer)

		if !now.Before(o.lastSent.Add(pause)) {
			o.lastSent = now
			fx.Offers = append(fx.Offers, id)
		}
		fx.wake(o.lastSent.Add(pause))
	}
}

// offer returns an assignee's offer, and starts one if the assignee has none.
func (m *Machine) offer(miner string, now time.Time) *offer {
	if o := m.offers[miner]; o != nil {
		return o
	}

	o := &offer{since: now}
	if m.gossips() {
		o.lastSent = now // Gossip counts as the first sending.
	}
	m.offers[miner] = o
	return o
}

// gossips reports whether headers are gossiped. Among many miners, gossip would cost more than the rest of a task.
func (m *Machine) gossips() bool { return len(m.Ranking()) <= limits.Assignees }

// commitBy returns the time by which an assignee must commit.
func (m *Machine) commitBy(o *offer) time.Time {
	deadline := time.UnixMilli(m.Header().Body.CommitBy).Add(o.backlog)
	if deadline.After(m.graceUntil) {
		return deadline
	}
	return m.graceUntil
}

// revealTime returns the time allowed for reveals. A slow link gets a second for each 512 tokens that it may upload.
func (m *Machine) revealTime() time.Duration {
	upload := time.Duration(m.Header().Body.Sampling.MaxTokens/512) * time.Second
	return m.timing.Reveal + upload
}

// activeReplicas counts the replicas that are still on the task.
func (m *Machine) activeReplicas() (n int) {
	for _, r := range m.Replicas() {
		if r.Active() {
			n++
		}
	}
	return n
}

// vacancies returns how many replicas the task lacks.
func (m *Machine) vacancies() int { return m.Header().Body.K - m.activeReplicas() }

// spares returns how many more miners may be assigned. Once two miners have refused the input, no other is tried.
func (m *Machine) spares() int {
	refusals := 0
	for _, r := range m.Replicas() {
		if r.Failure == attest.FailureInputInvalid {
			refusals++
		}
	}
	if m.cancelled || refusals >= 2 {
		return 0
	}

	return min(len(m.Ranking()), limits.Assignees) - len(m.Replicas())
}
