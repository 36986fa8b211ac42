package client

import (
	"encoding/json"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// The server has types of its own for the same JSON. A test in test/api fails if the two sets drift apart.

// TaskRequest asks for one verified answer. Give either Prompt or Messages; all other fields are optional.
type TaskRequest struct {
	// Model is a model's name or digest. It may be empty if the network has one model.
	Model string `json:"model,omitempty"`
	// Prompt is one user message, or the whole prompt if Raw is set.
	Prompt string `json:"prompt,omitempty"`
	// Messages is a conversation, in place of Prompt.
	Messages []Message `json:"messages,omitempty"`
	// Raw sends Prompt without the model's chat template.
	Raw bool `json:"raw,omitempty"`
	// K is how many miners run the task. The default is 3, or as many as there are.
	K int `json:"k,omitempty"`
	// MaxTokens is the length of the longest answer. The default is 1024.
	MaxTokens int `json:"max_tokens,omitempty"`
	// Temperature is from 0, the default, to 2. Above 0 the check of the tokens is weaker.
	Temperature float64 `json:"temperature,omitempty"`
	// TopK limits sampling to that many of the likeliest tokens.
	TopK int `json:"top_k,omitempty"`
	// TopP limits sampling to the likeliest tokens whose probabilities add up to it. Nil means 1.
	TopP *float64 `json:"top_p,omitempty"`
	// MinP leaves out tokens whose probability is less than this share of the likeliest token's.
	MinP float64 `json:"min_p,omitempty"`
	// Stop ends the answer before the first of these texts.
	Stop []string `json:"stop,omitempty"`
	// Tier asks for more verification than the task's value needs.
	Tier task.Tier `json:"tier,omitempty"`
	// Privacy says who can read the prompt and the answers afterwards: auditors ("hash-only", the default),
	// only a dispute's panel ("encrypted"), or anyone ("public").
	Privacy string `json:"privacy,omitempty"`
}

// Message is one turn of a conversation.
type Message struct {
	// Role is "system", "user" or "assistant".
	Role string `json:"role"`
	// Content is the text of the turn.
	Content string `json:"content"`
}

// The values of [Result.Status].
const (
	StatusQueued  = "queued"
	StatusRunning = "running"
	StatusDone    = "done"
)

// Result is the state of a task, with its answer and verdict once it is done.
type Result struct {
	// TaskID names the task in routes such as /v1/tasks/ID.
	TaskID string `json:"task_id"`
	// Status is StatusQueued, StatusRunning or StatusDone.
	Status string `json:"status"`
	// Verdict is empty until the task is done.
	Verdict task.Verdict `json:"verdict,omitempty"`
	// Output is the lead miner's answer. Only the verdict [task.Pass] vouches for it.
	Output string `json:"output"`
	// Problem says in words why there is no output, where the miners' reasons do not.
	Problem string `json:"problem,omitempty"`
	// Refusal is a code that says why the task never ran: no_miners, cancelled, model_removed, unfunded,
	// terms_changed or evidence_lost.
	Refusal string `json:"refusal,omitempty"`
	// Cost is what the task has taken from the key's balance, as a decimal number of coins such as "0.25".
	// It is empty if the task has taken nothing. The part for answers that did not pass comes back after the
	// window for disputes.
	Cost string `json:"cost,omitempty"`
	// Model is the digest of the model's weights.
	Model string `json:"model,omitempty"`
	// Lead is the ID of the miner whose answer is in Output.
	Lead string `json:"lead,omitempty"`
	// Finish says why the answer ended.
	Finish inference.Finish `json:"finish_reason,omitempty"`
	// PromptTokens is the length of the prompt.
	PromptTokens int `json:"prompt_tokens"`
	// OutputTokens is the length of the answer.
	OutputTokens int `json:"output_tokens"`
	// Tier is how much verification the task got.
	Tier task.Tier `json:"tier,omitempty"`
	// Calibrated reports whether the limits that the answers were held to have been measured for this model.
	Calibrated bool `json:"calibrated"`
	// Assigned is how many miners were given the task.
	Assigned int `json:"assigned"`
	// Committed is how many of those miners committed to an answer.
	Committed int `json:"committed"`
	// Miners has the verdict on each miner.
	Miners []MinerResult `json:"miners"`
	// Verifiers lists the nodes that replayed answers, and says whether each replay was accepted.
	Verifiers []task.Testimony `json:"verifiers,omitempty"`
	// Receipts are the receipts that passed, with every signature so far. [attest.ParseReceipt] reads one.
	Receipts []json.RawMessage `json:"receipts"`
	// Case is the CID of all the task's evidence.
	Case string `json:"case,omitempty"`
	// Salt opens the output_hash of the receipts.
	Salt string `json:"salt,omitempty"`
	// RefundToken is set for a task that was paid for by x402 and did not pass.
	RefundToken string `json:"refund_token,omitempty"`
	// Seq is the place of the task's record in the feed.
	Seq int64 `json:"seq,omitempty"`
}

// MinerResult is the verdict on one miner.
type MinerResult struct {
	task.MinerOutcome
	// Failure is the kind of failure that the miner reported, if it reported one.
	Failure attest.FailureType `json:"failure,omitempty"`
	// FailureReceipt is the miner's signed report of that failure.
	FailureReceipt json.RawMessage `json:"failure_receipt,omitempty"`
}
