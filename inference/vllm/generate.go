package vllm

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/answer"
	"github.com/minerd/minerd/inference/internal/guard"
	"github.com/minerd/minerd/inference/internal/httpapi"
)

// Generate implements [inference.Engine].
func (e *Engine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	s, err := e.find(ctx, req.Model)
	if err != nil {
		return nil, err
	}
	vocabulary, err := s.vocabulary()
	if err != nil {
		return nil, err
	}
	if req, err = guard.Request(req, vocabulary); err != nil {
		return nil, err
	}

	prompt, err := e.tokenize(ctx, s, req.Prompt)
	if err != nil {
		return nil, err
	}
	if req.MaxTokens, err = guard.AnswerRoom(req, len(prompt)); err != nil {
		return nil, err
	}
	if limit := s.cards[0].Context; len(prompt)+req.MaxTokens > limit {
		return nil, fmt.Errorf("%w: vLLM has a context of %d tokens, and the network's is %d; "+
			"start it with --max-model-len %[3]d", inference.ErrResources, limit, req.Context)
	}

	reader := &reader{builder: answer.NewBuilder(vocabulary, req), alternatives: req.Alternatives}
	if err := httpapi.Stream(ctx, e.client, "/v1/completions", requestBody(s, req, prompt), reader.read); err != nil {
		return nil, err
	}
	if reader.finish == "" {
		return nil, fmt.Errorf("%w: the stream ended before the answer did", inference.ErrUnusable)
	}
	result := &inference.Result{Finish: reader.finish, PromptTokens: len(prompt), OutputTokens: reader.sampled}
	reader.builder.Finish(result)

	if result.Engine, err = e.label(ctx); err != nil {
		return nil, err
	}
	if err := e.unchanged(ctx, s); err != nil {
		return nil, err
	}
	return result, nil
}

func (e *Engine) label(ctx context.Context) (string, error) {
	var reply struct {
		Version string `json:"version"`
	}
	err := e.client.Get(ctx, "/version", &reply)
	return Family + "/" + reply.Version, err
}

// requestBody spells out every option, since vLLM takes its defaults from the model's generation_config.json.
// Stop strings are applied here and not by the server, which would hold text back for them.
func requestBody(s served, req inference.Request, prompt []inference.TokenID) map[string]any {
	body := map[string]any{
		"model":      s.cards[0].ID,
		"prompt":     prompt,
		"max_tokens": req.MaxTokens,
		"stream":     true,

		"top_k":              req.TopK,
		"top_p":              req.TopP,
		"min_p":              req.MinP,
		"temperature":        req.Temperature,
		"seed":               req.Seed,
		"repetition_penalty": 1,
		"presence_penalty":   0,
		"frequency_penalty":  0,
		"watermarking":       false,

		"logprobs":                   req.Alternatives,
		"return_token_ids":           true,
		"return_tokens_as_token_ids": true,
	}
	if req.Schema != "" {
		body["structured_outputs"] = map[string]any{"json": json.RawMessage(req.Schema)}
	}
	return body
}

// event is one of a stream. It may carry several tokens.
type event struct {
	Choices []struct {
		IDs      []inference.TokenID `json:"token_ids"`
		Finish   inference.Finish    `json:"finish_reason"`
		Logprobs struct {
			// Top has the likeliest tokens and the sampled one, under keys such as "token_id:42".
			Top []map[string]float64 `json:"top_logprobs"`
		} `json:"logprobs"`
	} `json:"choices"`
}

// reader gathers a stream.
type reader struct {
	builder      *answer.Builder
	alternatives int
	sampled      int
	finish       inference.Finish
}

func (r *reader) read(e event) error {
	if len(e.Choices) == 0 {
		return nil
	}
	choice := e.Choices[0]
	if len(choice.Logprobs.Top) != len(choice.IDs) {
		return fmt.Errorf("%w: a token has no log-probabilities", inference.ErrUnusable)
	}

	for i, id := range choice.IDs {
		r.sampled++
		// The server was given no stop string, so it stops only at the end of sequence.
		if choice.Finish == inference.FinishStop && i == len(choice.IDs)-1 {
			break
		}

		score, err := scoreOf(choice.Logprobs.Top[i], id, r.alternatives)
		if err != nil {
			return err
		}
		if err := r.builder.Add(id, score); err != nil {
			return err
		}
		if r.builder.Stopped() {
			r.finish = inference.FinishStop
			return httpapi.ErrDone
		}
	}

	if choice.Finish == inference.FinishStop || choice.Finish == inference.FinishLength {
		r.finish = choice.Finish
	}
	return nil
}

// scoreOf reads the log-probabilities at one position, which are keyed by token and in no order.
func scoreOf(logprobs map[string]float64, chosen inference.TokenID, alternatives int) (inference.Score, error) {
	var all []inference.Candidate
	for key, logprob := range logprobs {
		id, err := strconv.ParseInt(strings.TrimPrefix(key, "token_id:"), 10, 32)
		if err != nil {
			return inference.Score{}, fmt.Errorf("%w: vLLM gave no token IDs; upgrade it", inference.ErrUnusable)
		}
		all = append(all, inference.Candidate{ID: inference.TokenID(id), Logprob: logprob})
	}

	at := slices.IndexFunc(all, func(c inference.Candidate) bool { return c.ID == chosen })
	if at < 0 {
		return inference.Score{}, fmt.Errorf("%w: a token has no log-probability", inference.ErrUnusable)
	}
	own := all[at].Logprob

	// Ties are common in bfloat16. The chosen token wins them, as a replay expects the token that the
	// engine went on with to be listed first.
	rank := func(c inference.Candidate) inference.TokenID {
		if c.ID == chosen {
			return -1
		}
		return c.ID
	}
	slices.SortFunc(all, func(a, b inference.Candidate) int {
		return cmp.Or(cmp.Compare(b.Logprob, a.Logprob), cmp.Compare(rank(a), rank(b)))
	})
	return inference.Score{Logprob: own, Top: all[:min(len(all), alternatives)]}, nil
}
