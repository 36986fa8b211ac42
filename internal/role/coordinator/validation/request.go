package validation

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/coordinator/validation/rules"
)

// The values of a policy's eval, which says when a judge is asked.
const (
	EvalAuto   = "auto"
	EvalAlways = "always"
	EvalNever  = "never"
)

// The forms of an attestation. An attestation in EIP-712 has a JWS too.
const (
	FormatJWS    = "JWS"
	FormatEIP712 = "EIP-712"
)

// ValidationRequest asks whether a candidate is a good answer to an input. The two may stand in Job or beside it.
type ValidationRequest struct { //nolint:revive // The API's schema has this name.
	Job *Work `json:"job,omitempty"`
	Work
	Policy   ValidationPolicy `json:"policy,omitzero"`
	Metadata JobMetadata      `json:"metadata,omitzero"`
}

// Work is what is validated.
type Work struct {
	Input     JobInput        `json:"input,omitzero"`
	Candidate json.RawMessage `json:"candidate,omitempty" doc:"The answer to validate: a string, an object with a member text, or any other JSON."`
}

// JobInput is what the candidate answers.
type JobInput struct {
	Prompt   string         `json:"prompt,omitempty" doc:"One user message, or with raw the whole prompt."`
	Messages []chat.Message `json:"messages,omitempty" doc:"A conversation, in place of prompt."`
	Raw      bool           `json:"raw,omitempty" doc:"Send prompt without the chat template."`
}

// ValidationPolicy says how a candidate is validated.
type ValidationPolicy struct { //nolint:revive // The API's schema has this name.
	K        int         `json:"k,omitempty" minimum:"1" doc:"How many miners answer the input again. By default 3, or as many as there are."`
	Model    string      `json:"model,omitempty" doc:"The model that they run. By default the one with the most miners."`
	Eval     string      `json:"eval,omitempty" enum:"auto,always,never" doc:"When a judge scores the rubric. By default always if there is a pouw block, else auto: when the miners disagree."`
	Rules    rules.Rules `json:"rules,omitzero"`
	PoI      PoIPolicy   `json:"poi,omitzero"`
	PoUW     *PoUWPolicy `json:"pouw,omitempty"`
	Finalize Finalize    `json:"finalize,omitzero"`
}

// PoIPolicy tunes Proof of Inference.
type PoIPolicy struct {
	EmbeddingModel      string   `json:"embedding_model,omitempty" doc:"If given, it must be the coordinator's."`
	Distance            string   `json:"distance,omitempty" enum:"cosine"`
	DispersionThreshold *float64 `json:"dispersion_threshold,omitempty" minimum:"0" maximum:"2" doc:"By default 0.6 with all-MiniLM-L6-v2, else 0.25."`
	CandidateThreshold  *float64 `json:"candidate_threshold,omitempty" minimum:"0" maximum:"2" doc:"How far the candidate may be from miners who agree. By default dispersion_threshold."`
	MaxTokens           int      `json:"max_tokens,omitempty" minimum:"1" doc:"The longest answer from a miner. By default rules.max_tokens, else 1024."`
}

// PoUWPolicy tunes Proof of Useful Work.
type PoUWPolicy struct {
	VerifierModel  string   `json:"verifier_model,omitempty" doc:"The judge. By default the one with the most miners."`
	Pack           string   `json:"pack,omitempty" enum:"code,math,support" doc:"A ready rubric, to which rubric adds."`
	Rubric         []string `json:"rubric,omitempty" doc:"Criteria. By default factuality, consistency, relevance and format_adherence."`
	ScoreThreshold *float64 `json:"score_threshold,omitempty" minimum:"0" maximum:"1" doc:"By default 0.75."`
	K              int      `json:"k,omitempty" minimum:"1" doc:"How many miners run the judge. By default the policy's k, or as many as there are."`
	Eval           string   `json:"eval,omitempty" enum:"auto,always,never" doc:"Another place for the policy's eval."`
}

// Finalize says what a job ends in.
type Finalize struct {
	Attestation string `json:"attestation,omitempty" enum:"JWS,EIP-712,EIP712" doc:"EIP-712 adds that signature to the JWS."`
	ChainID     int64  `json:"chain_id,omitempty" minimum:"1" maximum:"9007199254740991" doc:"For the EIP-712 domain."`
	Anchor      bool   `json:"anchor_8004,omitempty" doc:"Answer the agent's request in the ERC-8004 validation registry."`
	Agent       *int64 `json:"agent_id,omitempty" minimum:"0" maximum:"9007199254740991" doc:"The agent that has made the request."`
	Request     string `json:"request_hash,omitempty" pattern:"^0x[0-9a-fA-F]{64}$" doc:"By default this request's own hash."`
}

// JobMetadata is the client's labels, which the attestation repeats, and the job's time to live.
type JobMetadata struct {
	Buyer   string `json:"buyer,omitempty"`
	TraceID string `json:"trace_id,omitempty"`
	TTL     int    `json:"ttl_sec,omitempty" minimum:"1" doc:"Seconds after which an unfinished job expires. By default 600."`
}

// Apply puts the input into an order. It reports false unless exactly one of its forms is given.
func (in JobInput) Apply(o *coordinator.Order) bool {
	hasPrompt := in.Prompt != ""
	hasMessages := len(in.Messages) > 0
	switch {
	case hasPrompt == hasMessages, in.Raw && !hasPrompt:
		return false
	case in.Raw:
		o.Prompt = in.Prompt
	case hasPrompt:
		o.Messages = []chat.Message{{Role: "user", Content: in.Prompt}}
	default:
		o.Messages = in.Messages
	}
	return true
}

func (in JobInput) empty() bool { return in.Prompt == "" && in.Messages == nil && !in.Raw }

// text is the input as a judge reads it.
func (in JobInput) text() string {
	var b strings.Builder
	for _, m := range in.Messages {
		b.WriteString(m.Role + ": " + m.Content + "\n")
	}
	return in.Prompt + strings.TrimSuffix(b.String(), "\n")
}

// work returns the request's input and candidate, from whichever of the two places has them.
func (r ValidationRequest) work() (Work, error) {
	w := r.Work
	if r.Job != nil {
		if !w.Input.empty() || w.Candidate != nil {
			return w, invalid("give input and candidate either inside job or beside it, not in both places")
		}
		w = *r.Job
	}

	if !w.Input.Apply(new(coordinator.Order)) {
		return w, invalid("input needs either a prompt, which may be raw, or messages")
	}
	if w.Candidate == nil || string(w.Candidate) == "null" {
		return w, invalid(`candidate is missing; give the answer to validate, such as {"text":"…"}`)
	}
	return w, nil
}

// ParseWork reads the input and the candidate from a request's JSON, and nothing else of it.
func ParseWork(request []byte) (Work, error) {
	var r struct {
		Job *Work `json:"job"`
		Work
	}
	if err := json.Unmarshal(request, &r); err != nil {
		return Work{}, fmt.Errorf("not a validation request: %w", err)
	}
	return ValidationRequest{Job: r.Job, Work: r.Work}.work()
}

// invalidError is a request that can never succeed.
type invalidError string

func (e invalidError) Error() string { return string(e) }

func (invalidError) Unwrap() error { return coordinator.ErrInvalid }

func invalid(format string, args ...any) error { return invalidError(fmt.Sprintf(format, args...)) }
