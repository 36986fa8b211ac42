package vllm

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/minerd/minerd/inference"
)

// Tokenize implements [inference.Scorer].
func (e *Engine) Tokenize(ctx context.Context, digest, prompt string) ([]inference.TokenID, error) {
	s, err := e.find(ctx, digest)
	if err != nil {
		return nil, err
	}
	return e.tokenize(ctx, s, prompt)
}

func (e *Engine) tokenize(ctx context.Context, s served, prompt string) ([]inference.TokenID, error) {
	var reply struct {
		Tokens []inference.TokenID `json:"tokens"`
	}
	request := map[string]any{"model": s.cards[0].ID, "prompt": prompt, "add_special_tokens": true}
	if err := e.client.Post(ctx, "/tokenize", request, &reply); err != nil {
		return nil, err
	}
	if len(reply.Tokens) == 0 {
		return nil, fmt.Errorf("%w: the prompt has no tokens", inference.ErrInput)
	}
	return reply.Tokens, nil
}

// Score implements [inference.Scorer]. The server lists 20 alternatives at most, unless it was started with
// a higher --max-logprobs. It also reads the last token and then samples one, so it scores two fewer
// tokens than its context would allow.
func (e *Engine) Score(ctx context.Context, req inference.ScoreRequest) ([]inference.Score, error) {
	s, err := e.find(ctx, req.Model)
	if err != nil {
		return nil, err
	}
	vocabulary, err := s.vocabulary()
	if err != nil {
		return nil, err
	}
	if err := req.Check(vocabulary.Len(), s.cards[0].Context-2); err != nil {
		return nil, err
	}

	positions, err := e.promptLogprobs(ctx, s, slices.Concat(req.Prompt, req.Answer), req.Alternatives)
	if err != nil {
		return nil, err
	}
	scores := make([]inference.Score, len(req.Answer))
	for i, id := range req.Answer {
		logprobs := map[string]float64{}
		for key, entry := range positions[len(req.Prompt)+i] {
			logprobs[key] = entry.Logprob
		}
		if scores[i], err = scoreOf(logprobs, id, req.Alternatives); err != nil {
			return nil, err
		}
	}

	if err := e.unchanged(ctx, s); err != nil {
		return nil, err
	}
	return scores, nil
}

// position has the likeliest tokens and the given one, keyed by ID.
type position map[string]struct {
	Logprob float64 `json:"logprob"`
}

// promptLogprobs returns one position for each token. The first is empty, as nothing comes before it.
func (e *Engine) promptLogprobs(
	ctx context.Context, s served, tokens []inference.TokenID, alternatives int,
) ([]position, error) {
	var reply struct {
		Choices []struct {
			Positions []position `json:"prompt_logprobs"`
		} `json:"choices"`
	}
	request := map[string]any{
		"model": s.cards[0].ID, "prompt": tokens, "prompt_logprobs": alternatives, "max_tokens": 1, "temperature": 0,
	}
	err := e.client.Post(ctx, "/v1/completions", request, &reply)
	if err != nil && strings.Contains(err.Error(), "greater than max allowed") {
		return nil, fmt.Errorf("%w: vLLM lists fewer than %d alternatives; start it with --max-logprobs %d",
			inference.ErrResources, alternatives, inference.MaxScoreAlternatives)
	} else if err != nil {
		return nil, err
	}

	if len(reply.Choices) != 1 || len(reply.Choices[0].Positions) != len(tokens) {
		return nil, fmt.Errorf("%w: vLLM did not score every token", inference.ErrUnusable)
	}
	return reply.Choices[0].Positions, nil
}
