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

// Accept gives an assignee the input. backlog is the time allowed for the miner's other tasks, which its engine may
// run first.
//
// A miner that has lost its disk could be led into giving a second answer. So a miner that has committed does not
// get the input again.
func (m *Machine) Accept(miner string, backlog time.Duration, now time.Time) (protocol.Job, error) {
	if !slices.Contains(m.Working(), miner) {
		return protocol.Job{}, fmt.Errorf("%w: %s owes no answer", ErrLate, miner)
	}

	o := m.offer(miner, now)
	o.accepted = true
	o.declined = false
	o.sawInput = true
	o.backlog = max(o.backlog, backlog)

	budget := m.commitBy(o).Sub(now)
	return protocol.Job{Input: m.Opening().Input, BudgetMS: budget.Milliseconds()}, nil
}

// Decline notes that an assignee cannot take the task now. A decline that arrives after an acceptance is the older
// of the two, and is ignored.
func (m *Machine) Decline(miner string, now time.Time) {
	if slices.Contains(m.Working(), miner) {
		o := m.offer(miner, now)
		o.declined = !o.accepted
	}
}

// Forgot notes that an assignee which accepted is not working on the task, as after a restart.
func (m *Machine) Forgot(miner string, now time.Time) {
	if o := m.offers[miner]; o != nil && o.accepted {
		*o = offer{since: now, sawInput: true, backlog: o.backlog}
	}
}

// Cancel stops the miners that are still working. Committed answers are judged as usual.
//
// A client could read the stream and then cancel to avoid paying. So on a task that has a price, a miner that has
// begun is not stopped.
func (m *Machine) Cancel() { m.cancelled = true }

// AddReplay takes a verifier's replay, or its silence if message is nil. A repeat is no error.
func (m *Machine) AddReplay(ask verify.Ask, message task.Signed, now time.Time) error {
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

	err := m.addEntry(e, now)
	if errors.Is(err, verify.ErrRepeat) {
		return nil
	}
	return err
}

// AddSubmission takes a miner's commit, check or receipt. tree is the evidence, if the miner reveals any. A repeat is
// no error.
func (m *Machine) AddSubmission(message task.Signed, receipt []byte, tree *format.Tree, now time.Time) error {
	if message != nil {
		if err := checkMinerMessage(message, receipt); err != nil {
			return err
		}
	}

	// The case asks for a tree only if the entry reveals an answer.
	revealing := false
	findTree := func(cid string) (*format.Tree, error) {
		revealing = true
		if m.revealsClosed {
			return nil, ErrLate
		}
		if tree == nil || tree.Root().String() != cid {
			return nil, format.ErrNotFound
		}
		return tree, nil
	}

	err := m.Apply(verify.Entry{At: now.UnixMilli(), Message: message, Receipt: receipt}, findTree)
	if errors.Is(err, verify.ErrRepeat) {
		return nil
	}
	if err != nil || receipt == nil {
		return err
	}

	// The receipt is about to be acknowledged, so it must be stored.
	if revealing {
		m.storeSoon(tree, now)
	} else {
		m.flush = true
	}
	return nil
}

// checkMinerMessage returns an error unless a message is a commit or a check, and comes without a receipt. No other
// kind may enter this way: a replay counts only if it was requested, and the coordinator's messages come from Advance.
func checkMinerMessage(message task.Signed, receipt []byte) error {
	unverified, err := message.Peek()
	if err == nil && receipt == nil && len(message) <= limits.ReceiptBytes {
		switch unverified.Kind {
		case task.Commit{}.Kind(), task.Check{}.Kind():
			return nil
		}
	}
	return errors.Join(errors.New("a miner sends one commit, check or receipt at a time"), err)
}

// storeSoon queues revealed evidence for storing. Reveals come close together, so the first waits a moment for the
// others.
func (m *Machine) storeSoon(tree *format.Tree, now time.Time) {
	if len(m.unstoredTrees) == 0 {
		m.storeBy = now.Add(m.timing.Offer)
	}
	m.unstoredTrees = append(m.unstoredTrees, tree)
}

// Unstored reports whether the machine holds a reveal that it has not yet handed over for storing.
func (m *Machine) Unstored() bool { return len(m.unstoredTrees) > 0 }

// Progress is the task as an assignee may see it. Call it only once the last Effects are stored.
func (m *Machine) Progress(miner string) protocol.Progress {
	p := protocol.Progress{Stage: m.stage}
	if m.stage >= protocol.Sealed {
		p.Seal = m.Seal().Raw
	}

	// Only a miner that has revealed its own answer may see the others.
	own := m.Replica(miner)
	if m.stage != protocol.Checking || own == nil || own.Bundle == nil {
		return p
	}

	for _, r := range m.Revealed() {
		if r == own {
			continue
		}
		peer := protocol.Peer{Miner: r.ID, Evidence: r.Tree.Root().String()}
		if m.inlineEvidence {
			peer.Blocks = protocol.Blocks(r.Tree)
		}
		p.Peers = append(p.Peers, peer)
	}
	return p
}

// Ack signs an acknowledgement of a miner's receipt. It returns nil if the case holds no receipt from the miner.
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
