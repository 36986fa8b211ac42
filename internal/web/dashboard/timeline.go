package dashboard

import (
	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Event is one step of a task. Its times are by the coordinator's clock.
type Event struct {
	Who string `json:"who"`
	// Kind is assign, commit, drop, failure, seal, reveal, replay, silence, check or verdict.
	Kind string `json:"kind"`
	// From is the earliest time at which the step could have happened, and At is when it did.
	From int64  `json:"from"`
	At   int64  `json:"at"`
	Why  string `json:"why,omitempty"`
}

// timeline turns the entries of a case into events.
func timeline(c *verify.Case, network string) []Event {
	reader := timelineReader{c: c, network: network, freeAt: map[string]int64{}}

	var events []Event
	for _, entry := range c.Entries() {
		e, ok := reader.eventOf(entry)
		if !ok {
			continue
		}

		// A step begins no earlier than the task or the node's previous step, and no later than its own end.
		earliest := max(e.From, reader.freeAt[e.Who], reader.assignedAt)
		e.From = min(earliest, e.At)
		reader.freeAt[e.Who] = e.At
		events = append(events, e)
	}
	return events
}

// timelineReader remembers how far a task has come, which tells when each later step could have begun.
type timelineReader struct {
	c       *verify.Case
	network string

	// These are the times of the first header, of the seal, of the latest reveal and of the latest replay.
	assignedAt, sealedAt, revealedAt, replayedAt int64
	// assignees is how many miners the latest header names.
	assignees int
	// freeAt has, for each node, the time of its latest event, or the time at which it replaced another miner.
	freeAt map[string]int64
}

// eventOf returns false for an entry that cannot be read.
func (r *timelineReader) eventOf(entry verify.Entry) (Event, bool) {
	e := Event{Who: r.c.Header().From, From: entry.At, At: entry.At}

	switch {
	case entry.Opening != nil:
		e.Kind = "assign"
		r.assignedAt = e.At
		if header, err := task.Open[task.Header](entry.Opening.Header, r.network); err == nil {
			r.assignees = len(header.Body.Assignees)
		}

	case entry.Drop != nil:
		e.Who = entry.Drop.Miner
		e.Kind = "drop"
		e.From = r.assignedAt
		e.Why = verify.Explain(entry.Drop.Reason)

	case entry.Silence != nil:
		e.Who = entry.Silence.Verifier
		e.Kind = "silence"
		e.From = r.revealedAt
		r.replayedAt = e.At

	case entry.Receipt != nil:
		receipt, err := attest.ParseReceipt(entry.Receipt)
		if err != nil {
			return Event{}, false
		}
		e = r.receiptEvent(receipt, entry.At)

	case entry.Message != nil:
		e = r.messageEvent(entry.Message, entry.At)

	default:
		e.Kind = "verdict"
	}
	return e, true
}

// receiptEvent returns a miner's failure, or else the reveal of its answer.
func (r *timelineReader) receiptEvent(receipt *attest.Receipt, at int64) Event {
	who := receipt.Fields().Provider
	if replica := r.c.Replica(who); replica != nil && replica.Failure != "" {
		return Event{Who: who, Kind: "failure", From: r.assignedAt, At: at, Why: string(replica.Failure)}
	}

	r.revealedAt = at
	return Event{Who: who, Kind: "reveal", From: r.sealedAt, At: at}
}

func (r *timelineReader) messageEvent(message task.Signed, at int64) Event {
	coordinatorID := r.c.Header().From
	envelope, _ := message.Peek() // the case has checked the message

	switch envelope.Kind {
	case task.Header{}.Kind():
		r.noteReplacements(message, at)
		return Event{Who: coordinatorID, Kind: "assign", From: at, At: at}
	case task.Seal{}.Kind():
		r.sealedAt = at
		return Event{Who: coordinatorID, Kind: "seal", From: at, At: at}
	case task.Commit{}.Kind():
		return Event{Who: envelope.From, Kind: "commit", From: r.assignedAt, At: at}
	case task.Replay{}.Kind():
		r.replayedAt = at
		return Event{Who: envelope.From, Kind: "replay", From: r.revealedAt, At: at}
	default:
		return Event{Who: envelope.From, Kind: "check", From: max(r.revealedAt, r.replayedAt), At: at}
	}
}

// noteReplacements reads a later header. The miners that it adds could not have begun before it.
func (r *timelineReader) noteReplacements(message task.Signed, at int64) {
	header, err := task.Open[task.Header](message, r.network)
	if err != nil {
		return
	}

	assignees := header.Body.Assignees
	added := assignees[min(r.assignees, len(assignees)):]
	for _, id := range added {
		r.freeAt[id] = at
	}
	r.assignees = len(assignees)
}
