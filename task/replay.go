package task

import (
	"cmp"
	"errors"
	"math"
	"unicode/utf8"

	"github.com/minerd/minerd/internal/base/limits"
)

// ReplayAlternatives is how many tokens a verifier reports at each position: all that Ollama gives.
const ReplayAlternatives = 20

// Cost is a negated log-probability in 1/2048 of a nat, clamped at 32 nats. Verdicts use
// integers so that every machine recomputes them alike.
type Cost uint16

// CostsPerNat is the scale of a Cost.
const CostsPerNat = 2048

// CostOf rounds a log-probability, which must not be NaN.
func CostOf(logprob float64) Cost {
	return Cost(math.Round(max(0, min(math.MaxUint16, -logprob*CostsPerNat))))
}

// Logprob is the inverse of CostOf.
func (c Cost) Logprob() float64 { return -float64(c) / CostsPerNat }

// ReplayRequest asks a verifier what the model would say after some prefixes of a text. It names
// no miner and holds no log-probability, so the only way to answer it is to run the model.
type ReplayRequest struct {
	Task    string `json:"task"`
	Model   string `json:"model"`
	Context int    `json:"context"`
	Prompt  string `json:"prompt"`
	// Text is the answer up to the last offset.
	Text string `json:"text"`
	// Offsets are the ascending lengths of the prefixes, in bytes.
	Offsets []int `json:"offsets"`
	// Steps is how many tokens to generate, greedily, after each.
	Steps int `json:"steps"`
	// Controls, if set, asks the verifier to report control tokens as the answer's engine does.
	Controls *ControlStyle `json:"controls,omitempty"`
}

// ControlStyle says how an answer's engine reports control tokens. Some engines give them their names,
// and others give them no text. Lists from the two would look like two models.
type ControlStyle struct {
	// Hidden says that the engine gives no control token any text.
	Hidden bool `json:"hidden,omitempty"`
	// EndTokens are the names of the model's end tokens.
	EndTokens []string `json:"end_tokens,omitempty"`
	// Listed has a number for each offset. Its bit i is set if the answer lists EndTokens[i] there.
	Listed []uint16 `json:"listed,omitempty"`
}

// Hash identifies the request in its answer. It leaves out Controls, which the first release does not
// know, so that its verifiers and auditors arrive at the same hash.
func (r ReplayRequest) Hash() Hash {
	r.Controls = nil
	return Sum("replay", r)
}

// Validate checks the request's bounds, and that each prefix ends on a whole character.
func (r ReplayRequest) Validate() error {
	if !utf8.ValidString(r.Text) {
		return errors.New("the text is not UTF-8")
	}

	return cmp.Or(
		CheckID(r.Task),
		checkDigest(r.Model),
		checkRange("context", r.Context, 1, limits.ContextTokens),
		Input{Prompt: r.Prompt}.Validate(),
		limits.Check("text bytes", len(r.Text), limits.OutputBytes),
		checkRange("steps", r.Steps, 1, 2),
		r.Controls.validate(len(r.Offsets)),
		r.checkOffsets(),
	)
}

func (r ReplayRequest) checkOffsets() error {
	last := -1
	return checkEach("offsets", r.Offsets, limits.Probes, func(offset int) error {
		if offset <= last || !betweenCharacters(r.Text, offset) {
			return errors.New("offsets must ascend through the text, between characters")
		}
		last = offset
		return nil
	})
}

// betweenCharacters reports whether an offset, which must not be negative, starts a character or ends the text.
func betweenCharacters(text string, offset int) bool {
	if offset >= len(text) {
		return offset == len(text)
	}
	return utf8.RuneStart(text[offset])
}

func (s *ControlStyle) validate(offsets int) error {
	if s == nil {
		return nil
	}
	return cmp.Or(
		checkStops("end tokens", s.EndTokens),
		checkRange("listed end tokens", len(s.Listed), offsets, offsets),
	)
}

// Replay is a verifier's answer to a ReplayRequest.
type Replay struct {
	Ref
	Request Hash `json:"request"`
	// Probes has one entry for each of the request's offsets.
	Probes []Probe `json:"probes"`
}

// Probe is what an engine did after one prefix. It is the zero value if the engine failed.
type Probe struct {
	// Tokens is the length of the prompt and the prefix, as the engine counted it.
	Tokens int `json:"tokens,omitempty"`
	// Steps are the generated tokens, up to the first that had no log-probabilities.
	Steps []Step `json:"steps,omitempty"`
	// Ended says that the engine's first choice was the end of the sequence.
	Ended bool `json:"ended,omitempty"`
	// Hidden says that the engine generated a token that left no step: part of a character, or a token without text.
	Hidden bool `json:"hidden,omitempty"`
}

// Step lists the likeliest tokens at a position, best first. The engine went on with the first.
type Step []Choice

// Choice is a token and how unlikely it was.
type Choice struct {
	_    struct{} `cbor:",toarray"`
	Text string
	Cost Cost
}

// Kind implements Message.
func (Replay) Kind() string { return "replay" }

// Validate implements Message.
func (r Replay) Validate() error {
	return cmp.Or(r.Ref.Validate(), checkEach("probes", r.Probes, limits.Probes, Probe.validate))
}

func (p Probe) validate() error {
	return cmp.Or(
		checkRange("tokens", p.Tokens, 0, math.MaxInt32),
		checkEach("steps", p.Steps, 2, Step.validate),
	)
}

func (s Step) validate() error {
	if len(s) == 0 {
		return errors.New("a step lists no token")
	}

	var last Cost
	return checkEach("choices", s, ReplayAlternatives, func(c Choice) error {
		if c.Cost < last {
			return errors.New("a step's tokens are out of order")
		}
		last = c.Cost
		return limits.Check("token bytes", len(c.Text), limits.TokenBytes)
	})
}
