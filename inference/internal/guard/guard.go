// Package guard stands between a request and an engine's server, so that no input can end or stall it.
//
// A miner cannot rely on its coordinator for this: one may be older, or hostile.
package guard

import (
	"fmt"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/safeinput"
	"github.com/minerd/minerd/internal/base/schema"
)

// MaxAlternatives is the most that Ollama lists, and vLLM unless it is told otherwise.
const MaxAlternatives = 20

// Request returns a request that is safe to send. It wraps [inference.ErrInput] if there is none.
// The vocabulary is nil if the server does not give one.
func Request(req inference.Request, vocabulary *inference.Vocabulary) (inference.Request, error) {
	switch {
	case req.Prompt == "" || req.MaxTokens < 1 || req.Context < 1 || req.Seed < 1:
		return req, refuse("a request needs a prompt, and a positive token limit, context and seed")
	case req.Alternatives < 1 || req.Alternatives > MaxAlternatives:
		return req, refuse("an engine lists from 1 to %d alternatives, not %d", MaxAlternatives, req.Alternatives)
	case !utf8.ValidString(req.Prompt):
		return req, refuse("the prompt must be UTF-8")
	}

	var literals []string
	if vocabulary != nil {
		literals = vocabulary.Literals()
	}
	if err := safeinput.CheckPrompt(req.Prompt, literals); err != nil {
		return req, refuse("%w", err)
	}

	req.Temperature = safeinput.Temperature(req.Temperature)
	// llama.cpp keeps one token under a top_p of 0, which vLLM refuses.
	if req.TopP == 0 {
		req.TopK = 1
		req.TopP = 1
	}

	var err error
	if req.Schema, err = schema.Reduce(req.Schema); err != nil {
		return req, refuse("its schema: %w", err)
	}
	return req, nil
}

// AnswerRoom returns how many tokens to ask for after a prompt, so that the answer stays within the context.
func AnswerRoom(req inference.Request, promptTokens int) (int, error) {
	if promptTokens >= req.Context {
		return 0, refuse("the prompt has %d tokens and the context holds %d; shorten the prompt",
			promptTokens, req.Context)
	}
	return min(req.MaxTokens, req.Context-promptTokens), nil
}

func refuse(format string, args ...any) error {
	return fmt.Errorf("%w: %w", inference.ErrInput, fmt.Errorf(format, args...))
}
