package ledger

import (
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Close enters a record. It holds what the ledger needs of it, so that a log can be replayed by itself.
type Close struct {
	Task string `json:"task"`
	// Record is its place in the feed, and Hash its hash.
	Record int64     `json:"record"`
	Hash   task.Hash `json:"hash"`
	Input  task.Hash `json:"input"`
	// Evidence is the CID that a panel fetches: the case, or the vault that holds it.
	Evidence string `json:"evidence"`
	Work     []Work `json:"work"`
}

// Conduct is what an assignee did about a task.
type Conduct string

// The kinds of conduct.
const (
	Answered Conduct = "answered"
	// Failed is a failure receipt.
	Failed Conduct = "failed"
	// Missed is an accepted task with no receipt at all.
	Missed Conduct = "missed"
	// Excused costs nothing: a decline, a cancelled task, or a failure on a task that nobody could do.
	Excused Conduct = "excused"
)

// Work is one assignee's part in a record.
type Work struct {
	Miner   string       `json:"miner"`
	Conduct Conduct      `json:"conduct"`
	Verdict task.Verdict `json:"verdict"`
	Reason  string       `json:"reason,omitempty"`
	Tokens  int          `json:"tokens,omitempty"`
	// Audited says that the answer was replayed, and Verifiers whose replays were accepted.
	Audited   bool     `json:"audited,omitempty"`
	Verifiers []string `json:"verifiers,omitempty"`
	// Final marks a verdict that rests on the miner's own signatures, which no replay can change.
	Final bool `json:"final,omitempty"`
	// Pooled marks a conviction over many answers. Doubt about this one does not overturn it.
	Pooled bool `json:"pooled,omitempty"`
}

var finalReasons = []string{
	verify.ReasonTwoAnswers, verify.ReasonBrokenCommitment, verify.ReasonWrongTask, verify.ReasonFalseReceipt,
	verify.ReasonMalformed, verify.ReasonEmpty, verify.ReasonFalseCheck,
}

// CloseOf derives a record's entry. The coordinator and its auditors both call it.
func CloseOf(record *task.Verified[task.Record]) Close {
	r := record.Body
	c := Close{Task: r.Header.Task, Record: r.Seq, Hash: record.Hash, Input: r.Header.Input, Evidence: r.Case}
	if r.Vault != "" {
		c.Evidence = r.Vault
	}
	tokens := map[string]int{}
	for _, raw := range r.Receipts {
		if receipt, err := attest.ParseReceipt(raw); err == nil {
			tokens[receipt.Fields().Provider] = int(max(0, min(receipt.Fields().Units, float64(r.Header.Sampling.MaxTokens))))
		}
	}
	doable := slices.ContainsFunc(r.Outcome.Miners, func(m task.MinerOutcome) bool { return m.Verdict == task.Pass })
	for _, m := range r.Outcome.Miners {
		has := func(reasons ...string) bool {
			return slices.ContainsFunc(m.Reasons, func(reason string) bool { return slices.Contains(reasons, reason) })
		}
		w := Work{Miner: m.ID, Conduct: Excused, Verdict: m.Verdict, Tokens: tokens[m.ID], Audited: slices.Contains(m.Checked, verify.CheckedReplay), Final: has(finalReasons...)}
		w.Pooled = has(verify.ReasonDrain)
		switch {
		case m.Evidence != "" || m.Verdict == task.Fail:
			w.Conduct = Answered
		case has(verify.ReasonTimeout, verify.ReasonLost, verify.ReasonWithheld):
			w.Conduct = Missed
		case has(verify.ReasonFailure) && doable && !has(verify.ReasonProvoked):
			w.Conduct = Failed
		}
		if len(m.Reasons) > 0 {
			w.Reason = m.Reasons[0]
		}
		if w.Pooled {
			w.Reason = verify.ReasonDrain
		}
		for _, v := range r.Outcome.Verifiers {
			if v.Miner == m.ID && v.Accepted {
				w.Verifiers = append(w.Verifiers, v.Verifier)
			}
		}
		c.Work = append(c.Work, w)
	}
	return c
}
