package llamaserver

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/guard"
	"github.com/minerd/minerd/inference/internal/httpapi"
)

// Generate implements [inference.Engine]. An answer with OnText or stop strings has no IDs if one of its
// characters spans tokens, since a stream reports only the last of those.
func (e *Engine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	var result *inference.Result
	err := e.Hold(ctx, req.Model, func(held inference.Engine) (err error) {
		result, err = held.Generate(ctx, req)
		return err
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// Hold implements [inference.Holder].
func (e *Engine) Hold(ctx context.Context, digest string, fn func(inference.Engine) error) error {
	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}

	s, err := e.find(ctx, digest)
	if err != nil {
		return err
	}
	if err := fn(held{Engine: e, model: s}); err != nil {
		return err
	}
	return e.unchanged(ctx, s)
}

// held is an Engine whose caller has the turn.
type held struct {
	*Engine
	model served
}

func (h held) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	if req.Model != h.model.description.Digest || h.model.embeds {
		return nil, fmt.Errorf("%.80s: %w", req.Model, inference.ErrNoModel)
	}
	vocabulary, err := h.model.vocabulary()
	if err != nil {
		return nil, err
	}
	if req, err = guard.Request(req, vocabulary); err != nil {
		return nil, err
	}

	prompt, err := h.tokenize(ctx, req.Prompt)
	if err != nil {
		return nil, err
	}
	if req.MaxTokens, err = guard.AnswerRoom(req, len(prompt)); err != nil {
		return nil, err
	}
	if err := h.checkContext(req, len(prompt)); err != nil {
		return nil, err
	}

	reader := newReader(vocabulary, req)
	if !streams(req) {
		var whole completion
		if err = h.client.Post(ctx, "/completion", requestBody(req, prompt), &whole); err == nil {
			err = reader.readWhole(whole)
		}
	} else {
		err = httpapi.Stream(ctx, h.client, "/completion", requestBody(req, prompt), reader.readEvent)
	}
	if err != nil {
		return nil, err
	}
	return reader.result(len(prompt), Family+"/"+h.model.build)
}

func (h held) tokenize(ctx context.Context, prompt string) ([]inference.TokenID, error) {
	var reply struct {
		Tokens []inference.TokenID `json:"tokens"`
	}
	request := map[string]any{"content": prompt, "add_special": true, "parse_special": true}
	if err := h.client.Post(ctx, "/tokenize", request, &reply); err != nil {
		return nil, err
	}
	if len(reply.Tokens) == 0 {
		return nil, fmt.Errorf("%w: the prompt has no tokens", inference.ErrInput)
	}
	return reply.Tokens, nil
}

// checkContext refuses to run under a context that would make an honest answer look cut short or wrong.
// The server's is fixed when it starts.
func (h held) checkContext(req inference.Request, promptTokens int) error {
	fits := promptTokens+req.MaxTokens <= h.model.context
	if fits && h.model.shortContext.Alike(h.model.context, req.Context) {
		return nil
	}
	return fmt.Errorf("%w: llama-server has a context of %d tokens for each slot, and the network's is %d; "+
		"start it with --parallel 1 --ctx-size %[3]d", inference.ErrResources, h.model.context, req.Context)
}

// streams reports whether a request needs the answer piece by piece. Stop strings are applied here, since
// the server would hold text back for them and drop the log-probabilities of the tokens before them.
func streams(req inference.Request) bool { return req.OnText != nil || len(req.Stop) > 0 }

// requestBody spells out every option, so that the server's own flags have no say.
func requestBody(req inference.Request, prompt []inference.TokenID) map[string]any {
	body := map[string]any{
		"prompt":       prompt,
		"n_predict":    req.MaxTokens,
		"stream":       streams(req),
		"stop":         []string{},
		"cache_prompt": true,

		// Penalties and all other samplers are off because they are not listed.
		"samplers":       []string{"top_k", "top_p", "min_p", "temperature"},
		"top_k":          req.TopK,
		"top_p":          req.TopP,
		"min_p":          req.MinP,
		"temperature":    req.Temperature,
		"seed":           req.Seed,
		"mirostat":       0,
		"dynatemp_range": 0,
		"ignore_eos":     false,
		"logit_bias":     []any{},

		"return_tokens":       true,
		"n_probs":             req.Alternatives,
		"post_sampling_probs": false,
		// These two would take the raw log-probabilities away.
		"backend_sampling":  false,
		"speculative.n_max": 0,
	}
	if req.Schema != "" {
		body["json_schema"] = json.RawMessage(req.Schema)
	}
	return body
}
