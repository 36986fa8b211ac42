package task

import (
	"cmp"
	"fmt"
	"math"

	"github.com/minerd/minerd/internal/base/limits"
)

// Verdict is the outcome for a miner or for a whole task.
type Verdict string

// The three verdicts.
const (
	// Pass means that the answer was checked as the rules demand and nothing spoke against it.
	Pass Verdict = "pass"
	// Fail is a conviction.
	Fail Verdict = "fail"
	// Inconclusive earns nothing and accuses nobody.
	Inconclusive Verdict = "inconclusive"
)

func (v Verdict) validate() error {
	if v != Pass && v != Fail && v != Inconclusive {
		return fmt.Errorf("%.20q is not a verdict", v)
	}
	return nil
}

// Record is a coordinator's signed outcome of a task. Each record is one link in the coordinator's feed.
type Record struct {
	// Seq counts the feed from 1, and Previous is the hash of the record before.
	Seq      int64 `json:"seq"`
	Previous Hash  `json:"previous"`
	ClosedAt int64 `json:"closed_at"`
	// Header is the task's last header.
	Header Header `json:"header"`
	// Case is the CID of everything from which the outcome can be recomputed.
	Case    string  `json:"case"`
	Outcome Outcome `json:"outcome"`
	// Vault is the CID of the encrypted case, for a task whose case is kept in no other form.
	Vault string `json:"vault,omitempty"`
	// Entry is the number of the ledger entry that holds this record.
	Entry int64 `json:"entry,omitempty"`
	// Receipts are JSON. The coordinator has co-signed those that passed.
	Receipts [][]byte `json:"receipts"`
	// Cosign asks auditors to add their signatures to the passing receipts.
	Cosign bool `json:"cosign,omitempty"`
}

// Outcome is what the verdict rules make of a task.
type Outcome struct {
	// Rules is the version of those rules.
	Rules   int     `json:"rules"`
	Verdict Verdict `json:"verdict"`
	// Lead is the miner whose answer is returned, if there is one to return.
	Lead string `json:"lead,omitempty"`
	// Calibrated is false when the model was judged by the cautious default limits.
	Calibrated bool           `json:"calibrated"`
	Miners     []MinerOutcome `json:"miners"`
	Verifiers  []Testimony    `json:"verifiers,omitempty"`
}

// MinerOutcome is the verdict on one assignee.
type MinerOutcome struct {
	ID      string  `json:"id"`
	Verdict Verdict `json:"verdict"`
	// Reasons and Checked are stable codes: why the verdict is what it is, and which checks ran.
	Reasons []string `json:"reasons"`
	Checked []string `json:"checked"`
	// Evidence is a CID, or empty if the miner revealed nothing.
	Evidence string  `json:"evidence"`
	Figures  Figures `json:"figures"`
	// Standing is the miner's standing after this task.
	Standing Standing `json:"standing"`
}

// Figures are the measurements behind a verdict. Distances and gaps are in nats; nil is not measured.
type Figures struct {
	// PeerDistance and Cosine compare the answer with the nearest other replica's.
	PeerDistance *float64 `json:"peer_distance,omitempty"`
	Cosine       *float64 `json:"cosine,omitempty"`
	// ReplayDistance and Gap come from the replay that decided.
	ReplayDistance *float64 `json:"replay_distance,omitempty"`
	Gap            *float64 `json:"gap,omitempty"`
	Probes         int      `json:"probes,omitempty"`
	UnusableProbes int      `json:"unusable_probes,omitempty"`
	// PassLimit and FailLimit are the distance limits that applied.
	PassLimit float64 `json:"pass_limit,omitempty"`
	FailLimit float64 `json:"fail_limit,omitempty"`
}

// Testimony says how a verifier's replay of one miner's answer held up.
type Testimony struct {
	Verifier string `json:"verifier"`
	Miner    string `json:"miner"`
	// Accepted means that the reference engine did the replay, or that another party's figures confirm it.
	Accepted bool `json:"accepted"`
}

// Standing is what a coordinator remembers of a miner from one task to the next.
type Standing struct {
	// Clean counts passes since the last answer that a check did not confirm.
	Clean int64 `json:"clean"`
	// Trials and Suspicion are the state of the sequential test for slow drain.
	Trials      int64   `json:"trials"`
	Suspicion   float64 `json:"suspicion"`
	Convictions int64   `json:"convictions"`
}

// Kind implements Message.
func (Record) Kind() string { return "record" }

// Validate implements Message.
func (r Record) Validate() error {
	return cmp.Or(
		checkRange("seq", r.Seq, 1, math.MaxInt64),
		r.Header.Validate(),
		checkCID(r.Case),
		r.Outcome.Verdict.validate(),
		checkNodesOf("miners", r.Outcome.Miners, limits.Assignees, func(m MinerOutcome) string { return m.ID }),
		checkEach("miners", r.Outcome.Miners, limits.Assignees, func(m MinerOutcome) error { return m.Verdict.validate() }),
		checkEach("receipts", r.Receipts, limits.Assignees, checkReceipt),
	)
}

func checkReceipt(r []byte) error { return limits.Check("receipt bytes", len(r), limits.ReceiptBytes) }

// Miner returns the verdict on one miner.
func (o Outcome) Miner(id string) (MinerOutcome, bool) {
	for _, m := range o.Miners {
		if m.ID == id {
			return m, true
		}
	}
	return MinerOutcome{}, false
}
