package dashboard

import (
	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Event is something that happened At a time, by the coordinator's clock. From is when it could first have.
type Event struct {
	Who string `json:"who"`
	// Kind is assign, commit, drop, failure, seal, reveal, replay, silence, check or verdict.
	Kind string `json:"kind"`
	From int64  `json:"from"`
	At   int64  `json:"at"`
	Why  string `json:"why,omitempty"`
}

// timeline reads a case's transcript.
func timeline(c *verify.Case, network string) (events []Event) {
	coordinator := c.Header().From
	var assigned, sealed, revealed, replayed int64
	var assignees int
	last := map[string]int64{} // each node's latest event, or when it replaced another
	for _, entry := range c.Entries() {
		e := Event{Who: coordinator, From: entry.At, At: entry.At}
		claim, _ := entry.Message.Peek() // the case has checked it, if there is one
		switch {
		case entry.Opening != nil:
			e.Kind = "assign"
			assigned = e.At
			if header, err := task.Open[task.Header](entry.Opening.Header, network); err == nil {
				assignees = len(header.Body.Assignees)
			}
		case entry.Drop != nil:
			e.Who = entry.Drop.Miner
			e.Kind = "drop"
			e.From = assigned
			e.Why = verify.Explain(entry.Drop.Reason)
		case entry.Silence != nil:
			e.Who = entry.Silence.Verifier
			e.Kind = "silence"
			e.From = revealed
			replayed = e.At
		case entry.Receipt != nil:
			receipt, err := attest.ParseReceipt(entry.Receipt)
			if err != nil {
				continue
			}
			e.Who = receipt.Fields().Provider
			if r := c.Replica(e.Who); r != nil && r.Failure != "" {
				e.Kind = "failure"
				e.From = assigned
				e.Why = string(r.Failure)
			} else {
				e.Kind = "reveal"
				e.From = sealed
				revealed = e.At
			}
		case entry.Message == nil:
			e.Kind = "verdict"
		case claim.Kind == task.Header{}.Kind():
			e.Kind = "assign"
			if header, err := task.Open[task.Header](entry.Message, network); err == nil {
				for _, id := range header.Body.Assignees[min(assignees, len(header.Body.Assignees)):] {
					last[id] = e.At
				}
				assignees = len(header.Body.Assignees)
			}
		case claim.Kind == task.Seal{}.Kind():
			e.Kind = "seal"
			sealed = e.At
		case claim.Kind == task.Commit{}.Kind():
			e.Who = claim.From
			e.Kind = "commit"
			e.From = assigned
		case claim.Kind == task.Replay{}.Kind():
			e.Who = claim.From
			e.Kind = "replay"
			e.From = revealed
			replayed = e.At
		default:
			e.Who = claim.From
			e.Kind = "check"
			e.From = max(revealed, replayed)
		}
		e.From = min(max(e.From, last[e.Who], assigned), e.At)
		last[e.Who] = e.At
		events = append(events, e)
	}
	return events
}
