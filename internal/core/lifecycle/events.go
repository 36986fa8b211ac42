package lifecycle

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func (m *Machine) offer(miner string, now time.Time) *offer {
	if m.offers[miner] == nil {
		m.offers[miner] = (&offer{since: now})
		if m.gossips() {
			m.offers[miner].last = now
		}
	}
	return m.offers[miner]
}

// Accept gives an assignee the input. A miner that has committed does not get it again, so that
// one which has lost its disk cannot be led into a second answer. backlog is the time
// allowed for the miner's other tasks, which its engine may run first.
func (m *Machine) Accept(miner string, backlog time.Duration, now time.Time) (protocol.Job, error) {
	if !slices.Contains(m.Working(), miner) {
		return protocol.Job{}, fmt.Errorf("%w: %s owes no answer", ErrLate, miner)
	}
	o := m.offer(miner, now)
	o.accepted = true
	o.declined = false
	o.had = true
	o.extra = max(o.extra, backlog)
	return protocol.Job{Input: m.Opening().Input, BudgetMS: m.commitBy(o).Sub(now).Milliseconds()}, nil
}

// Decline notes that an assignee cannot take the task now. One that arrives after an acceptance was overtaken by it.
func (m *Machine) Decline(miner string, now time.Time) {
	if slices.Contains(m.Working(), miner) {
		o := m.offer(miner, now)
		o.declined = !o.accepted
	}
}

// Forgot notes that an assignee which accepted is not working on the task, as after a restart.
func (m *Machine) Forgot(miner string, now time.Time) {
	if o := m.offers[miner]; o != nil && o.accepted {
		*o = offer{since: now, had: true, extra: o.extra}
	}
}

// Cancel stops the miners that are still working, unless they have begun on a task that has a
// price: its client could read the stream and then not pay. Committed answers are judged as usual.
func (m *Machine) Cancel() { m.cancelled = true }

// Answer takes a verifier's replay, or with nil its silence. A repeat is no error.
func (m *Machine) Answer(ask verify.Ask, message task.Signed, now time.Time) error {
	e := verify.Entry{Silence: &verify.Silence{Verifier: ask.Verifier, Request: ask.Request.Hash()}}
	if message != nil {
		replay, err := task.OpenFrom[task.Replay](message, m.self.Network, ask.Verifier)
		if err != nil {
			return err
		}
		if replay.Body.Request != e.Silence.Request {
			return errors.New("the replay answers another request")
		}
		e = verify.Entry{Message: message}
	}
	if err := m.apply(e, now); !errors.Is(err, verify.ErrRepeat) {
		return err
	}
	return nil
}

// Add takes a miner's commit, check or receipt, with the evidence if it reveals some. A repeat is no error.
func (m *Machine) Add(message task.Signed, receipt []byte, tree *format.Tree, now time.Time) error {
	e := verify.Entry{At: now.UnixMilli(), Receipt: receipt}
	if message != nil {
		// Replays count only when they were asked for, and the coordinator's own messages come from Advance.
		claim, err := message.Peek()
		if err != nil || receipt != nil || len(message) > limits.ReceiptBytes || claim.Kind != (task.Commit{}).Kind() && claim.Kind != (task.Check{}).Kind() {
			return errors.Join(errors.New("a miner sends one commit, check or receipt at a time"), err)
		}
		e.Message = message
	}
	revealing := false
	err := m.Apply(e, func(cid string) (*format.Tree, error) {
		revealing = true
		if m.revealed {
			return nil, ErrLate
		}
		if tree == nil || tree.Root().String() != cid {
			return nil, format.ErrNotFound
		}
		return tree, nil
	})
	if errors.Is(err, verify.ErrRepeat) {
		return nil
	}
	if err == nil && e.Receipt != nil {
		// The receipt is about to be acknowledged. Reveals come close together, so they wait a moment for each other.
		m.flush = m.flush || !revealing
		if revealing {
			m.trees = append(m.trees, tree)
			if len(m.trees) == 1 {
				m.storeBy = now.Add(m.timing.Offer)
			}
		}
	}
	return err
}

// Unstored reports whether a receipt has been taken that no Effects have had stored yet.
func (m *Machine) Unstored() bool { return len(m.trees) > 0 }

// Progress is the task as an assignee may see it. Call it only once the last Effects are stored.
func (m *Machine) Progress(miner string) protocol.Progress {
	p := protocol.Progress{Stage: m.stage}
	if m.stage >= protocol.Sealed {
		p.Seal = m.Seal().Raw
	}
	if own := m.Replica(miner); m.stage == protocol.Checking && own != nil && own.Bundle != nil {
		for _, r := range m.Revealed() {
			peer := protocol.Peer{Miner: r.ID, Evidence: r.Tree.Root().String()}
			if m.enclosing {
				peer.Blocks = protocol.Blocks(r.Tree)
			}
			if r != own {
				p.Peers = append(p.Peers, peer)
			}
		}
	}
	return p
}

// small reports whether the answers fit in one reply together.
func (m *Machine) small() bool {
	size := 0
	for _, r := range m.Revealed() {
		for _, b := range r.Tree.Blocks() {
			size += len(b.Data)
		}
	}
	return size < limits.StreamBytes-limits.GossipBytes
}

// Ack signs for a miner's receipt. It returns nil if the case holds none.
func (m *Machine) Ack(miner string, now time.Time) (task.Signed, error) {
	r := m.Replica(miner)
	if r == nil || r.Receipt == nil {
		return nil, nil
	}
	digest, err := r.Receipt.Digest(attest.ProfileSpec)
	if err != nil {
		return nil, err
	}
	return protocol.Sign(m.self, now, task.Ack{Task: m.Header().Body.Task, Miner: miner, Receipt: digest})
}

// Revealed returns the replicas whose evidence is at hand and readable.
func (m *Machine) Revealed() []*verify.Replica {
	return slices.DeleteFunc(m.Replicas(), func(r *verify.Replica) bool { return r.Bundle == nil })
}
