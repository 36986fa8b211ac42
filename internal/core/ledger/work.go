package ledger

import (
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Close enters a record. It holds what the ledger needs of the record, so that a log can be replayed by itself.
type Close struct {
	Task string `json:"task"`
	// Record is the record's place in the feed, and Hash is the record's hash.
	Record int64     `json:"record"`
	Hash   task.Hash `json:"hash"`
	Input  task.Hash `json:"input"`
	// Evidence is the CID that a panel fetches: that of the case, or of the encrypted case.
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
	// Replayed says that the answer was replayed. Verifiers are the nodes whose replays were accepted.
	Replayed  bool     `json:"audited,omitempty"`
	Verifiers []string `json:"verifiers,omitempty"`
	// Undisputable marks a verdict that rests on the miner's own signatures, which no replay can change.
	Undisputable bool `json:"final,omitempty"`
	// SlowDrain marks a conviction over many answers. Doubt about this answer does not overturn the conviction.
	SlowDrain bool `json:"pooled,omitempty"`
}

// undisputableReasons are the reasons that rest on a miner's own signatures.
var undisputableReasons = []string{
	verify.ReasonTwoAnswers, verify.ReasonBrokenCommitment, verify.ReasonWrongTask, verify.ReasonFalseReceipt,
	verify.ReasonMalformed, verify.ReasonEmpty, verify.ReasonFalseCheck,
}

// CloseOf derives the action that enters a record. The coordinator and its auditors both call CloseOf.
func CloseOf(record *task.Verified[task.Record]) Close {
	r := record.Body
	c := Close{Task: r.Header.Task, Record: r.Seq, Hash: record.Hash, Input: r.Header.Input, Evidence: r.Case}
	if r.Vault != "" {
		c.Evidence = r.Vault
	}

	tokens := tokensByMiner(r)
	for _, m := range r.Outcome.Miners {
		c.Work = append(c.Work, workOf(m, r.Outcome, tokens[m.ID]))
	}
	return c
}

// tokensByMiner returns the tokens that each miner's receipt states, up to the task's maximum.
func tokensByMiner(r task.Record) map[string]int {
	maxTokens := float64(r.Header.Sampling.MaxTokens)
	tokens := map[string]int{}
	for _, raw := range r.Receipts {
		receipt, err := attest.ParseReceipt(raw)
		if err != nil {
			continue
		}
		fields := receipt.Fields()
		tokens[fields.Provider] = int(max(0, min(fields.Units, maxTokens)))
	}
	return tokens
}

func workOf(m task.MinerOutcome, outcome task.Outcome, tokens int) Work {
	w := Work{
		Miner:        m.ID,
		Conduct:      conductOf(m, outcome),
		Verdict:      m.Verdict,
		Tokens:       tokens,
		Replayed:     slices.Contains(m.Checked, verify.CheckedReplay),
		Undisputable: hasReason(m, undisputableReasons...),
		SlowDrain:    hasReason(m, verify.ReasonSlowDrain),
	}

	switch {
	case w.SlowDrain:
		w.Reason = verify.ReasonSlowDrain
	case len(m.Reasons) > 0:
		w.Reason = m.Reasons[0]
	}

	for _, v := range outcome.Verifiers {
		if v.Miner == m.ID && v.Accepted {
			w.Verifiers = append(w.Verifiers, v.Verifier)
		}
	}
	return w
}

func conductOf(m task.MinerOutcome, outcome task.Outcome) Conduct {
	// A failure counts against a miner only if some miner's pass shows that the task could be done.
	doable := slices.ContainsFunc(outcome.Miners, func(o task.MinerOutcome) bool { return o.Verdict == task.Pass })

	switch {
	case m.Evidence != "" || m.Verdict == task.Fail:
		return Answered
	case hasReason(m, verify.ReasonTimeout, verify.ReasonWentSilent, verify.ReasonWithheld):
		return Missed
	case hasReason(m, verify.ReasonFailure) && doable && !hasReason(m, verify.ReasonProvoked):
		return Failed
	}
	return Excused
}

// hasReason reports whether a miner's outcome gives any of some reasons.
func hasReason(m task.MinerOutcome, reasons ...string) bool {
	return slices.ContainsFunc(m.Reasons, func(reason string) bool { return slices.Contains(reasons, reason) })
}
