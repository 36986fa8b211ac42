package task

import (
	"cmp"
	"encoding/json"
	"errors"
	"unicode/utf8"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
)

// Input is the private part of a task. It goes to assignees over direct streams, never into gossip.
type Input struct {
	// Prompt is raw: the chat template has been applied already.
	Prompt string   `json:"prompt"`
	Stop   []string `json:"stop,omitempty"`
	// Schema is a JSON Schema that the answer is forced to follow, or empty for free text.
	Schema string `json:"schema,omitempty"`
	Salt   Hash   `json:"salt"`
}

// Commitment binds a header to this input without revealing it.
func (in Input) Commitment() Hash {
	return Salted(codec.MustMarshal([]any{in.Prompt, in.Stop, in.Schema}), in.Salt)
}

// Validate checks the input against the protocol's limits.
func (in Input) Validate() error {
	switch {
	case in.Prompt == "":
		return errors.New("the prompt is empty")
	case !utf8.ValidString(in.Prompt):
		return errors.New("the prompt is not UTF-8 text")
	case in.Schema != "" && (!utf8.ValidString(in.Schema) || !json.Valid([]byte(in.Schema))):
		return errors.New("the answer's schema is not JSON")
	}
	return cmp.Or(
		limits.Check("prompt bytes", len(in.Prompt), limits.PromptBytes),
		limits.Check("schema bytes", len(in.Schema), limits.TemplateBytes),
		checkStops("stop strings", in.Stop),
	)
}

func checkStops(what string, stops []string) error {
	return checkEach(what, stops, limits.StopStrings, func(s string) error {
		if s == "" || !utf8.ValidString(s) {
			return errors.New("a stop string must be UTF-8 text and not empty")
		}
		return limits.Check("stop string bytes", len(s), limits.StopBytes)
	})
}

// Sampling pins every parameter that decides which token comes next, apart from the seed.
type Sampling struct {
	MaxTokens   int     `json:"max_tokens"`
	Temperature float64 `json:"temperature"`
	// TopK 0, TopP 1 and MinP 0 leave the distribution whole.
	TopK int     `json:"top_k"`
	TopP float64 `json:"top_p"`
	MinP float64 `json:"min_p"`
}

// Validate checks each parameter's range.
func (s Sampling) Validate() error {
	return cmp.Or(
		checkRange("max_tokens", s.MaxTokens, 1, limits.OutputTokens),
		checkRange("temperature", s.Temperature, 0, 2),
		checkRange("top_k", s.TopK, 0, 1<<20),
		checkRange("top_p", s.TopP, 0, 1),
		checkRange("min_p", s.MinP, 0, 1),
	)
}
