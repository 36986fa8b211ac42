package ollama

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/guard"
	"github.com/minerd/minerd/internal/base/limits"
)

const (
	// batchSize is pinned because Ollama otherwise picks it from free memory, and it changes the rounding.
	batchSize = 512
	// tinyParameters is the size below which threads cost more in waiting for each other than they save.
	tinyParameters = 10e6
	// probeTokens is the most that a replay asks for at once.
	probeTokens = 4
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
	// loadedContext is the context size with which the model is in memory, or 0.
	loadedContext int
}

// mostTokens bounds a request's length without a tokenizer. A token takes a byte or more, except for BOS
// and the spaces that SentencePiece puts at the start and after control tokens, which take more.
func mostTokens(req inference.Request) int { return len(req.Prompt) + 2 + req.MaxTokens }

// contextOptions shape the runner. Ollama reloads a model when they change, so one that is already
// loaded, as by the operator's own chats, is used as it is if that gives the same answer.
func (h *held) contextOptions(req inference.Request) map[string]any {
	fits := h.loadedContext >= min(req.Context, mostTokens(req))
	if fits && h.loadedContext != req.Context && h.model.shortContext.Alike(h.loadedContext, req.Context) {
		return map[string]any{"num_ctx": h.loadedContext}
	}

	h.loadedContext = req.Context
	return map[string]any{"num_ctx": req.Context, "num_batch": batchSize}
}

// request spells out every option, so that neither the Modelfile nor the server's version has a say.
func (h *held) request(req inference.Request) *api.GenerateRequest {
	options := map[string]any{
		"num_predict": req.MaxTokens, "draft_num_predict": 0, "stop": append([]string{}, req.Stop...),
		"seed": req.Seed, "temperature": req.Temperature, "top_k": req.TopK, "top_p": req.TopP, "min_p": req.MinP,
		"repeat_penalty": 1, "repeat_last_n": 0, "presence_penalty": 0, "frequency_penalty": 0,
	}
	// Later servers log a warning for each request with this option, so it is sent only to undo a Modelfile.
	if h.model.setsTypicalP {
		options["typical_p"] = 1
	}
	maps.Copy(options, h.contextOptions(req))
	maps.Copy(options, h.runnerOptions(h.model))

	// Shift is left at its default, since turning it off is another cause of reloads. No answer is
	// long enough to shift the context.
	return &api.GenerateRequest{
		Model: h.model.Name, Runner: h.model.variant, KeepAlive: h.keepAlive, Options: options,
		Prompt: req.Prompt, Raw: true, Truncate: new(false), Format: json.RawMessage(req.Schema),
		Think: &api.ThinkValue{Value: false}, Logprobs: true, TopLogprobs: req.Alternatives,
	}
}

func (h *held) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	if req.Model != h.model.Digest {
		return nil, fmt.Errorf("%w: %s is held, not %s", inference.ErrNoModel, h.model.Digest, req.Model)
	}
	vocabulary, err := h.vocabularyOf(ctx, h.model)
	if err != nil && !errors.Is(err, inference.ErrUnusable) { // A server that lists no tokens can still generate.
		return nil, err
	}
	req, err = guard.Request(req, vocabulary)
	if err != nil {
		return nil, err
	}

	// A probe is not worth a second request. It is checked against the context afterwards, like every answer.
	if mostTokens(req) > req.Context && req.MaxTokens > probeTokens {
		if req.MaxTokens, err = h.answerRoom(ctx, req); err != nil {
			return nil, err
		}
	}
	result, err := h.generate(ctx, req)
	if err != nil {
		return nil, err
	}
	if result.PromptTokens+result.OutputTokens > req.Context+1 {
		return nil, fmt.Errorf("%w: a prompt of %d tokens and its answer exceed the context of %d",
			inference.ErrInput, result.PromptTokens, req.Context)
	}

	if vocabulary != nil {
		result.IDs = idsOf(result, vocabulary)
	}
	return result, nil
}

// answerRoom has the prompt counted, which Ollama does only when it generates. That costs one token,
// as the prompt then stays in the cache.
func (h *held) answerRoom(ctx context.Context, req inference.Request) (int, error) {
	count := req
	count.MaxTokens = 1
	count.Schema = ""
	count.OnText = nil
	result, err := h.generate(ctx, count)
	if err != nil {
		return 0, err
	}
	return guard.AnswerRoom(req, result.PromptTokens)
}

func (h *held) generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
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
	if err != nil {
		return nil, err
	}
	result.Engine = h.label
	result.HidesControls = h.model.Family == Family
	return result, nil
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
	a.tokens = append(a.tokens, tokens...)
	a.entries += len(chunk.Logprobs)
	a.last = chunk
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
