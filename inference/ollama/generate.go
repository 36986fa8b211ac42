package ollama

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"
	"unicode/utf8"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
)

const (
	// batchSize is pinned because Ollama otherwise picks it from free memory, and it changes the rounding.
	batchSize = 512
	// maxAlternatives is the server's bound on top_logprobs.
	maxAlternatives = 20
	// tinyParameters is the size below which threads cost more in waiting for each other than they save.
	tinyParameters = 10e6
)

func (e *Engine) runnerOptions(m local) map[string]any {
	switch {
	case e.threads > 0:
		return map[string]any{"num_thread": e.threads}
	case m.parameters > 0 && m.parameters < tinyParameters:
		return map[string]any{"num_thread": 1}
	}
	return nil
}

// held is an Engine whose caller has the turn on one model.
type held struct {
	*Engine
	model local
	label string
}

// request spells out every option, so that neither the Modelfile nor the server's version has a say.
// The options that shape the runner are the same on every call, or each would reload the model.
func (h *held) request(req inference.Request) *api.GenerateRequest {
	options := map[string]any{
		"num_ctx": req.Context, "num_batch": batchSize, "draft_num_predict": 0,
		"num_predict": req.MaxTokens, "seed": req.Seed, "stop": append([]string{}, req.Stop...),
		"temperature": req.Temperature, "top_k": req.TopK, "top_p": req.TopP, "min_p": req.MinP, "typical_p": 1,
		"repeat_penalty": 1, "repeat_last_n": 0, "presence_penalty": 0, "frequency_penalty": 0,
	}
	maps.Copy(options, h.runnerOptions(h.model))
	return &api.GenerateRequest{
		Model: h.model.Name, Prompt: req.Prompt, Raw: true, Format: json.RawMessage(req.Schema), Options: options,
		Think: &api.ThinkValue{Value: false}, Truncate: new(false), Shift: new(false),
		Logprobs: true, TopLogprobs: req.Alternatives,
	}
}

func (h *held) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	switch {
	case req.Model != h.model.Digest:
		return nil, fmt.Errorf("%w: %s is held, not %s", inference.ErrNoModel, h.model.Digest, req.Model)
	case req.Prompt == "" || req.MaxTokens < 1 || req.Context < 1 || req.Seed < 1:
		return nil, fmt.Errorf("%w: a request needs a prompt, and a positive token limit, context and seed", inference.ErrInput)
	case req.Alternatives < 1 || req.Alternatives > maxAlternatives:
		return nil, fmt.Errorf("%w: Ollama lists from 1 to %d alternatives, not %d", inference.ErrInput, maxAlternatives, req.Alternatives)
	case !utf8.ValidString(req.Prompt) || req.Schema != "" && !json.Valid([]byte(req.Schema)):
		return nil, fmt.Errorf("%w: the prompt must be UTF-8 and the schema JSON", inference.ErrInput)
	}
	var answer answer
	err := retryBusy(ctx, func() error {
		return h.client.Generate(ctx, h.request(req), func(chunk api.GenerateResponse) error {
			if err := answer.add(chunk); err != nil {
				return err
			}
			if req.OnText != nil && chunk.Response != "" {
				req.OnText(chunk.Response)
			}
			return nil
		})
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, inference.ErrUnusable):
		return nil, err
	case err != nil && status(err) == 0 && strings.HasPrefix(err.Error(), "{"):
		// The client's error for half a line is that line, and answers must stay out of logs.
		return nil, fmt.Errorf("%w: the stream broke off", inference.ErrUnusable)
	case err != nil:
		return nil, h.explain(err)
	}
	result, err := answer.result()
	if err == nil {
		result.Engine = h.label
	}
	return result, err
}

// answer gathers a stream.
type answer struct {
	text    strings.Builder
	tokens  []inference.Token
	entries int
	last    api.GenerateResponse
}

func (a *answer) add(chunk api.GenerateResponse) error {
	switch {
	case chunk.RemoteHost != "" || chunk.RemoteModel != "":
		return fmt.Errorf("%w: it came from a cloud model; start Ollama with OLLAMA_NO_CLOUD=1", inference.ErrUnusable)
	case chunk.Thinking != "" || len(chunk.ToolCalls) > 0:
		return fmt.Errorf("%w: Ollama split off thinking or a tool call, whose tokens are lost", inference.ErrUnusable)
	}
	tokens, err := align(chunk.Response, a.text.Len(), chunk.Logprobs)
	if err != nil {
		return err
	}
	a.text.WriteString(chunk.Response)
	a.tokens, a.entries, a.last = append(a.tokens, tokens...), a.entries+len(chunk.Logprobs), chunk
	if err := limits.Check("output bytes", a.text.Len(), limits.OutputBytes); err != nil {
		return fmt.Errorf("%w: %w", inference.ErrUnusable, err)
	}
	return nil
}

func (a *answer) result() (*inference.Result, error) {
	finish := inference.Finish(a.last.DoneReason)
	switch {
	case !a.last.Done || finish != inference.FinishStop && finish != inference.FinishLength:
		// Ollama ends the stream with no error when a model repeats one token for long enough.
		return nil, fmt.Errorf("%w: the stream ended before the answer did", inference.ErrUnusable)
	case a.text.Len() > 0 && a.entries == 0:
		return nil, fmt.Errorf("%w: it has no log-probabilities; upgrade Ollama to 0.17.4 or later", inference.ErrUnusable)
	}
	r := &inference.Result{
		Text: a.text.String(), Tokens: a.tokens, Finish: finish,
		PromptTokens: a.last.PromptEvalCount, OutputTokens: a.last.EvalCount,
	}
	if cached := a.last.PromptEvalCachedCount; cached != nil {
		r.CachedTokens = *cached
	}
	return r, nil
}
