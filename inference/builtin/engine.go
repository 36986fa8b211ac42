// Package builtin runs small Llama models in pure Go, so that demos and tests get real
// log-probabilities without Ollama. It embeds one such model and has an embedder that needs none.
//
// It is meant for models of a few million parameters at most: each request uses one processor core.
package builtin

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"slices"

	"github.com/minerd/minerd/inference"
)

// ModelName is the name of the embedded model.
const ModelName = "tiny"

// Family is the [inference.Model.Family] of this engine's models.
const Family = "builtin"

const (
	engineName      = Family + "/1"
	maxAlternatives = 20
)

//go:embed tiny.gguf
var tiny string

// ModelFile returns a copy of the embedded model, a GGUF file in F16 that Ollama can also run.
func ModelFile() []byte { return []byte(tiny) }

// Engine implements inference.Engine. Concurrent requests run in parallel.
type Engine struct {
	models []*model
}

var _ inference.Engine = (*Engine)(nil)

// New loads GGUF files of the Llama architecture with a SentencePiece vocabulary and weights in F32,
// F16, Q8_0 or Q4_0. It keeps no reference to them. A file that is given twice is listed once.
func New(files ...[]byte) (*Engine, error) {
	e := &Engine{}
	for i, file := range files {
		m, err := loadModel(file)
		if err != nil {
			return nil, fmt.Errorf("load model %d of %d: %w", i+1, len(files), err)
		}
		if e.find(m.info.Digest) == nil {
			e.models = append(e.models, m)
		}
	}
	return e, nil
}

// Models lists the models in the order in which New got them.
func (e *Engine) Models(ctx context.Context) ([]inference.Model, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	list := make([]inference.Model, len(e.models))
	for i, m := range e.models {
		list[i] = m.info
		list[i].Stop = slices.Clone(m.info.Stop)
		list[i].EndTokens = slices.Clone(m.info.EndTokens)
	}
	return list, nil
}

// FixedModels implements [inference.Fixed].
func (e *Engine) FixedModels() {}

// Generate continues a prompt. A Context of 0, or one beyond the model's, means the model's own.
// Apart from CachedTokens, the result depends on the request alone.
func (e *Engine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	m, err := e.model(req.Model)
	if err != nil {
		return nil, err
	}
	if problem := check(req); problem != "" {
		return nil, fmt.Errorf("%w: %s", inference.ErrInput, problem)
	}
	if req.Context == 0 || req.Context > m.info.Context {
		req.Context = m.info.Context
	}
	prompt, err := m.encode(req)
	if err != nil {
		return nil, err
	}
	s := m.takeSequence()
	defer m.idle.Store(s)
	return generate(ctx, s, prompt, req)
}

// takeSequence returns the prompt cache if it is free, and otherwise an empty sequence.
func (m *model) takeSequence() *sequence {
	if s := m.idle.Swap(nil); s != nil {
		return s
	}
	return newSequence(m)
}

func (e *Engine) model(digest string) (*model, error) {
	m := e.find(digest)
	if m == nil {
		return nil, fmt.Errorf("%w: %.80q", inference.ErrNoModel, digest)
	}
	return m, nil
}

func (e *Engine) find(digest string) *model {
	for _, m := range e.models {
		if m.info.Digest == digest {
			return m
		}
	}
	return nil
}

// check says what is wrong with a request, if anything.
func check(req inference.Request) string {
	fraction := func(x float64) bool { return x >= 0 && x <= 1 }
	switch {
	case req.Prompt == "":
		return "the prompt is empty"
	case req.MaxTokens < 1:
		return fmt.Sprintf("MaxTokens is %d; it must be at least 1", req.MaxTokens)
	case req.Alternatives < 1 || req.Alternatives > maxAlternatives:
		return fmt.Sprintf("Alternatives is %d; it must be 1 to %d", req.Alternatives, maxAlternatives)
	case req.Context < 0 || req.TopK < 0 || req.Temperature < 0 || math.IsNaN(req.Temperature):
		return "Context, TopK and Temperature must be at least 0"
	case !fraction(req.TopP) || !fraction(req.MinP):
		return "TopP and MinP must be 0 to 1"
	}
	return ""
}

// encode tokenizes the prompt, which may fill the context but not exceed it.
func (m *model) encode(req inference.Request) ([]int, error) {
	count := m.vocabulary.MinTokens(req.Prompt)
	if count <= req.Context {
		prompt := m.vocabulary.Encode(req.Prompt)
		count = len(prompt)
		if count <= req.Context {
			return prompt, nil
		}
	}
	return nil, fmt.Errorf("%w: the prompt has at least %d tokens and the context holds %d; shorten the prompt",
		inference.ErrInput, count, req.Context)
}
