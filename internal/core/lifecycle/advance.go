package lifecycle

import (
	"time"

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
		err = m.advanceRunning(now, world, &fx)
	}
	// advanceRunning may just have sealed the task.
	if err == nil && m.stage > protocol.Running {
		err = m.advanceSealed(now, world, &fx)
	}

	// Revealed evidence waits a moment for further reveals, so that one write stores them all.
	if m.Unstored() {
		if !m.revealsClosed && now.Before(m.storeBy) {
			fx.wake(m.storeBy)
		} else {
			m.flush = true
		}
	}

	if err == nil && m.flush {
		m.handOverUnstored(&fx)
	}
	return fx, err
}

// handOverUnstored asks the shell to store the trees and entries that are not on disk yet.
func (m *Machine) handOverUnstored(fx *Effects) {
	entries := m.Entries()
	fx.Trees = m.unstoredTrees
	fx.From = m.stored
	fx.Entries = entries[m.stored:]

	m.unstoredTrees = nil
	m.stored = len(entries)
	m.flush = false
}

// wake asks for Advance to be called again no later than a time.
func (fx *Effects) wake(at time.Time) {
	if fx.Wake.IsZero() || at.Before(fx.Wake) {
		fx.Wake = at
	}
}

// addEntry dates an entry and adds it to the transcript.
func (m *Machine) addEntry(e verify.Entry, now time.Time) error {
	e.At = now.UnixMilli()
	return m.Apply(e, nil)
}

// announce signs one of the coordinator's own messages, and adds it to the transcript. A restart could sign a
// different message in its place, so the message must be stored before it is sent.
func announce[M task.Message](m *Machine, body M, now time.Time) error {
	message, err := protocol.Sign(m.self, now, body)
	if err != nil {
		return err
	}

	m.flush = true
	return m.addEntry(verify.Entry{Message: message}, now)
}
