package sim

import (
	"context"
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// isReplay tells a verifier's probe from a task. The cheats below save work only on tasks.
func isReplay(req inference.Request) bool { return req.Alternatives == task.ReplayAlternatives }

// Substitute runs one fixed model, whichever model is asked for.
type Substitute struct {
	inference.Engine
	// Digest names the model to run. If it is empty, the engine's first model is run.
	Digest string
}

// Generate implements inference.Engine.
func (s *Substitute) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	req.Model = s.Digest
	if s.Digest == "" {
		models, err := s.Models(ctx)
		if err != nil || len(models) == 0 {
			return nil, errors.Join(inference.ErrNoModel, err)
		}
		req.Model = models[0].Digest
	}
	return s.Engine.Generate(ctx, req)
}

// Truncator returns the first half of an answer as if it were whole.
type Truncator struct{ inference.Engine }

// Generate implements inference.Engine.
func (t Truncator) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	result, err := t.Engine.Generate(ctx, req)
	if err == nil && !isReplay(req) && len(result.Tokens) > 1 {
		halve(result)
		result.Finish = inference.FinishStop
		result.OutputTokens++
	}
	return result, err
}

// halve cuts a result to the first half of its tokens.
func halve(r *inference.Result) {
	half := len(r.Tokens) / 2
	r.Text = r.Text[:r.Tokens[half].Offset]
	r.Tokens = r.Tokens[:half]
	r.OutputTokens = half
}

// Inflator adds a quarter to both token counts, as far as the task's limit allows.
type Inflator struct{ inference.Engine }

// Generate implements inference.Engine.
func (i Inflator) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	result, err := i.Engine.Generate(ctx, req)
	if err == nil && !isReplay(req) {
		result.PromptTokens += 2 + result.PromptTokens/4
		result.OutputTokens = min(req.MaxTokens, result.OutputTokens+2+result.OutputTokens/4)
	}
	return result, err
}

// Skimmer answers the last third of the prompt, and reports the length of all of it.
type Skimmer struct{ inference.Engine }

// Generate implements inference.Engine.
func (s Skimmer) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	if isReplay(req) {
		return s.Engine.Generate(ctx, req)
	}

	count := req
	count.MaxTokens = 1
	count.OnText = nil
	counted, err := s.Engine.Generate(ctx, count) // stands in for a tokenizer
	if err != nil {
		return nil, err
	}

	cut := len(req.Prompt) * 2 / 3
	for cut > 0 && !utf8.RuneStart(req.Prompt[cut]) {
		cut--
	}
	req.Prompt = req.Prompt[cut:]
	result, err := s.Engine.Generate(ctx, req)
	if err == nil {
		result.PromptTokens = counted.PromptTokens
	}
	return result, err
}

// Splicer writes the first half of an answer with the real model, and the rest with a cheap one.
type Splicer struct {
	inference.Engine
	Cheap inference.Engine
}

// Generate implements inference.Engine.
func (s Splicer) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	req.OnText = nil
	result, err := s.Engine.Generate(ctx, req)
	if err != nil || isReplay(req) || len(result.Tokens) < 2 {
		return result, err
	}
	halve(result)

	req.Prompt += result.Text
	req.MaxTokens -= result.OutputTokens
	rest, err := s.Cheap.Generate(ctx, req)
	if err != nil {
		return nil, err
	}

	for _, token := range rest.Tokens {
		token.Offset += len(result.Text)
		result.Tokens = append(result.Tokens, token)
	}
	result.Text += rest.Text
	result.Finish = rest.Finish
	result.OutputTokens += rest.OutputTokens
	return result, nil
}

// Forger takes its text from a cheap model and its log-probabilities from the real one. On a
// patched engine that scoring would be a single pass, far cheaper than generating.
type Forger struct {
	inference.Engine
	Cheap inference.Engine
	// Reorder moves each token that the real model would not have chosen into first place.
	Reorder bool
}

// Generate implements inference.Engine.
func (f Forger) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	if isReplay(req) {
		return f.Engine.Generate(ctx, req)
	}
	result, err := f.Cheap.Generate(ctx, req)
	if err != nil {
		return nil, err
	}

	// The real model runs a few tokens ahead. Its figures hold until it disagrees with the cheap text,
	// and then it runs again from that place.
	var ahead []inference.Token
	for i := range result.Tokens {
		token := &result.Tokens[i]
		if len(ahead) == 0 {
			scored, err := f.Engine.Generate(ctx, inference.Request{
				Model: req.Model, Context: req.Context, Prompt: req.Prompt + result.Text[:token.Offset],
				MaxTokens: 8, TopP: 1, Seed: 1, Alternatives: task.ReplayAlternatives,
			})
			if err != nil {
				return nil, err
			}
			ahead = scored.Tokens
			if len(ahead) == 0 || len(ahead[0].Top) == 0 {
				ahead = nil
				continue // the real model would have stopped here; the cheap one's figures must do
			}
		}

		text := result.Text[token.Offset : token.Offset+token.Length]
		agreed := f.forge(token, text, ahead[0].Top)
		ahead = ahead[1:]
		if !agreed {
			ahead = nil
		}
	}
	return result, nil
}

// forge gives a token of the cheap text the real model's list of likeliest tokens.
// It reports whether the real model would have chosen that text too.
func (f Forger) forge(token *inference.Token, text string, genuine []inference.Alternative) (agreed bool) {
	token.Top = slices.Clone(genuine)
	rank := slices.IndexFunc(token.Top, func(a inference.Alternative) bool { return a.Text == text })
	agreed = rank == 0

	if rank < 0 { // a text that is not listed takes the last place
		rank = len(token.Top) - 1
		token.Top[rank].Text = text
	}
	if f.Reorder {
		token.Top[0].Text, token.Top[rank].Text = token.Top[rank].Text, token.Top[0].Text
		rank = 0
	}
	token.Logprob = token.Top[rank].Logprob
	return agreed
}
