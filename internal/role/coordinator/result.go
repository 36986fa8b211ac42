package coordinator

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// The states of a task.
const (
	StatusQueued  = "queued"
	StatusRunning = "running"
	StatusDone    = "done"
)

// Result is a task as its client sees it.
type Result struct {
	TaskID  string       `json:"task_id"`
	Status  string       `json:"status" enum:"queued,running,done"`
	Verdict task.Verdict `json:"verdict,omitempty" enum:"pass,fail,inconclusive" doc:"Present once the task is done."`
	Output  string       `json:"output" doc:"The lead miner's answer. Only the verdict pass vouches for it."`
	// Problem says in words why there is no output, where the miners' reasons do not.
	Problem      string           `json:"problem,omitempty"`
	Refusal      string           `json:"refusal,omitempty" doc:"Why the task never ran: no_miners, cancelled, model_removed, unfunded, terms_changed or evidence_lost."`
	Cost         ledger.Amount    `json:"cost,omitempty" doc:"What a finished task has taken from the key's balance. The part for answers that did not pass comes back after the window for disputes."`
	Model        string           `json:"model,omitempty" doc:"The weights digest."`
	Lead         string           `json:"lead,omitempty"`
	Finish       inference.Finish `json:"finish_reason,omitempty"`
	PromptTokens int              `json:"prompt_tokens"`
	OutputTokens int              `json:"output_tokens"`
	Tier         task.Tier        `json:"tier,omitempty"`
	Calibrated   bool             `json:"calibrated"`
	Assigned     int              `json:"assigned"`
	Committed    int              `json:"committed"`
	Miners       []MinerResult    `json:"miners"`
	Verifiers    []task.Testimony `json:"verifiers,omitempty"`
	// Receipts are those that passed, with every signature that they have gathered.
	Receipts []json.RawMessage `json:"receipts"`
	Case     string            `json:"case,omitempty" doc:"The CID of all the task's evidence."`
	Salt     string            `json:"salt,omitempty" doc:"Opens the receipts' output_hash."`
	// RefundToken is added by the API.
	RefundToken string `json:"refund_token,omitempty" doc:"For a task that was paid for by x402 and did not pass."`
	Seq         int64  `json:"seq,omitempty" doc:"The record's place in the feed."`
}

// MinerResult is the verdict on one miner, with its failure receipt if it signed one.
type MinerResult struct {
	task.MinerOutcome
	Failure        attest.FailureType `json:"failure,omitempty"`
	FailureReceipt json.RawMessage    `json:"failure_receipt,omitempty"`
}

// refusalProblems says in words what each refusal means.
var refusalProblems = map[string]string{
	RefusalNoMiners:  "too few miners were free before the task's time ran out",
	RefusalCancelled: "the task was cancelled before it began",
	RefusalNoModel:   "the model was taken off the network before the task began",
	RefusalUnfunded:  "the balance no longer covered the task when its turn came",
	RefusalTerms:     "the price or the custodians changed while the task waited; submit it again",
	RefusalLost:      "the coordinator lost the task's evidence before it could decide",
}

// Wait returns once a task is closed or ctx has ended. onText, which may be nil, gets the lead
// miner's text as it arrives, unchecked.
func (c *Coordinator) Wait(ctx context.Context, id string, onText func(string)) {
	r := c.find(id)
	if r == nil {
		return
	}

	sent := 0
	for {
		// Each channel is taken before the state is read, so that no change in between is missed.
		changed := r.changed.Next()
		var streamed <-chan struct{}
		if onText != nil {
			streamed = r.streamed.Next()
			text := r.textFrom(sent)
			sent += len(text)
			if text != "" {
				onText(text)
			}
		}
		if c.find(id) == nil {
			return
		}

		select {
		case <-changed:
		case <-streamed:
		case <-ctx.Done():
			return
		}
	}
}

// Result returns a task's present state. If the task has another owner, the error is store.ErrNotFound.
func (c *Coordinator) Result(ctx context.Context, owner, id string) (*Result, error) {
	row, err := c.config.Store.Task(ctx, id)
	if err != nil {
		return nil, err
	}
	if row.Owner != owner {
		return nil, store.ErrNotFound
	}

	result := &Result{TaskID: id, Status: StatusDone, Miners: []MinerResult{}, Receipts: []json.RawMessage{}}
	switch {
	case row.Request != nil: // the task is open
		result.Status = StatusQueued
		result.Model = row.Request.Model
		c.addProgress(result)
		return result, nil
	case row.Record == nil: // the task was refused
		result.Verdict = task.Inconclusive
		result.Refusal = row.Refusal
		result.Problem = refusalProblems[row.Refusal]
		return result, nil
	}

	record, err := task.Open[task.Record](row.Record, c.config.Self.Network)
	if err != nil {
		return nil, err
	}
	r := record.Body
	result.Verdict = r.Outcome.Verdict
	result.Lead = r.Outcome.Lead
	result.Calibrated = r.Outcome.Calibrated
	result.Verifiers = r.Outcome.Verifiers
	result.Model = r.Header.Model
	result.Case = r.Case
	result.Salt = row.Salt.String()
	result.Seq = r.Seq
	result.Tier = r.Header.Tier

	if result.Cost, err = c.config.Store.Cost(ctx, owner, id); err != nil {
		return nil, err
	}
	if err := c.addMiners(ctx, result, r); err != nil {
		return nil, err
	}
	return result, c.addOutput(ctx, result, r)
}

// addProgress says how far an open task has come, if it is running.
func (c *Coordinator) addProgress(result *Result) {
	r := c.find(result.TaskID)
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.machine == nil {
		return
	}

	result.Status = StatusRunning
	for _, replica := range r.machine.Replicas() {
		if replica.Active() {
			result.Assigned++
		}
	}
	result.Committed = result.Assigned - len(r.holding)
}

// addMiners adds each miner's verdict and receipt to a result.
func (c *Coordinator) addMiners(ctx context.Context, result *Result, r task.Record) error {
	receipts, err := c.Receipts(ctx, r)
	if err != nil {
		return err
	}

	result.Assigned = r.Header.K
	for _, outcome := range r.Outcome.Miners {
		miner := MinerResult{MinerOutcome: outcome}
		if outcome.Evidence != "" {
			result.Committed++
		}
		if i := indexOfReceipt(receipts, outcome.ID); i >= 0 {
			if err := addReceipt(result, &miner, receipts[i]); err != nil {
				return err
			}
		}
		result.Miners = append(result.Miners, miner)
	}
	return nil
}

// addReceipt puts a receipt that passed among the result's receipts, and a failure receipt beside its miner's verdict.
func addReceipt(result *Result, miner *MinerResult, receipt *attest.Receipt) error {
	encoded, err := receipt.MarshalJSON()
	if err != nil {
		return err
	}
	if miner.Verdict == task.Pass {
		result.Receipts = append(result.Receipts, encoded)
		return nil
	}

	if execution, err := receipt.Execution(); err == nil && execution.FailureInfo != nil {
		miner.Failure = execution.FailureInfo.Type
		miner.FailureReceipt = encoded
	}
	return nil
}

// Bundle reads a miner's answer from the evidence store.
func (c *Coordinator) Bundle(ctx context.Context, cid string) (*evidence.Bundle, error) {
	tree, err := c.trees(ctx)(cid)
	if err != nil {
		return nil, err
	}
	return tree.Bundle()
}

// HidesAnswers reports whether a task's answers are kept from its client. A client does not pay for a priced task that
// did not pass, and so does not get its answers.
func HidesAnswers(r task.Record) bool { return r.Header.Value > 0 && r.Outcome.Verdict != task.Pass }

// addOutput adds the lead miner's answer to a result, or else says why there is none.
func (c *Coordinator) addOutput(ctx context.Context, result *Result, r task.Record) error {
	lead, ok := r.Outcome.Miner(r.Outcome.Lead)
	if !ok {
		result.Problem = whyNoAnswer(result.Miners)
		return nil
	}
	if HidesAnswers(r) {
		result.Problem = "the answer could not be confirmed, so it is withheld and its price will be refunded"
		return nil
	}

	bundle, err := c.Bundle(ctx, lead.Evidence)
	if evidenceLost(err) {
		result.Problem = "the output is no longer stored here; miners or auditors may still hold the evidence"
		return nil
	}
	if err != nil {
		return err
	}

	result.Output = bundle.Output
	result.Finish = bundle.Finish
	result.PromptTokens = bundle.PromptTokens
	result.OutputTokens = bundle.OutputTokens
	return nil
}

// whyNoAnswer explains why a task has no lead. It returns "" if the miners' verdicts do not say.
func whyNoAnswer(miners []MinerResult) string {
	refusedInput := func(m MinerResult) bool { return m.Failure == attest.FailureInputInvalid }
	switch {
	case slices.ContainsFunc(miners, refusedInput):
		return "the miners' engines refused the input; most often the prompt is longer than the model's context"
	case len(miners) > 0 && len(miners[0].Reasons) > 0:
		return "no miner gave a usable answer: " + verify.Explain(miners[0].Reasons[0])
	}
	return ""
}
