package ollama

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
)

// DefaultEmbeddingModel is small enough to run beside any text model.
const DefaultEmbeddingModel = "all-minilm"

// shortestPiece is the length in bytes below which a refusal cannot be about length.
const shortestPiece = 64

// Embedder returns an embedder on a local model. It wraps [inference.ErrNoModel] if there is none by that name.
func (e *Engine) Embedder(ctx context.Context, name string) (inference.Embedder, error) {
	m, err := e.named(ctx, name)
	if err != nil {
		return nil, err
	}
	if !m.embeds {
		return nil, fmt.Errorf("%w: %s is not an embedding model", inference.ErrNoModel, name)
	}
	return &embedder{engine: e, model: m}, nil
}

type embedder struct {
	engine *Engine
	model  local
}

func (e *embedder) Name() string {
	return fmt.Sprintf("%.80s@%.12s", e.model.Name, strings.TrimPrefix(e.model.Digest, "sha256:"))
}

// Embed checks the weights before, so that no text goes to a model that has moved to the cloud, and
// after, so that no vector goes by the wrong name.
func (e *embedder) Embed(ctx context.Context, texts []string) ([][]float32, error) {
	if err := e.engine.unchanged(ctx, e.model); err != nil {
		return nil, err
	}
	vectors, err := e.embedAll(ctx, texts)
	if err == nil {
		err = e.engine.unchanged(ctx, e.model)
	}
	if err != nil {
		return nil, err
	}
	return vectors, nil
}

func (e *embedder) embedAll(ctx context.Context, texts []string) ([][]float32, error) {
	vectors := make([][]float32, len(texts))
	for i, text := range texts {
		var err error
		if vectors[i], err = e.embed(ctx, text); err != nil {
			return nil, err
		}
	}
	return vectors, nil
}

// embed averages the halves of a text that is too long for the model, which Ollama would otherwise cut.
func (e *embedder) embed(ctx context.Context, text string) ([]float32, error) {
	vector, err := e.embedWhole(ctx, text)
	if !errors.Is(err, inference.ErrInput) || len(text) < shortestPiece {
		return vector, err
	}
	middle := len(text) / 2
	for middle > 1 && !utf8.RuneStart(text[middle]) {
		middle--
	}
	halves, err := e.embedAll(ctx, []string{text[:middle], text[middle:]})
	if err != nil {
		return nil, err
	}
	if _, err := inference.Cosine(halves[0], halves[1]); err != nil {
		return nil, err
	}
	for i, v := range halves[1] {
		halves[0][i] = (halves[0][i] + v) / 2
	}
	return halves[0], nil
}

func (e *embedder) embedWhole(ctx context.Context, text string) ([]float32, error) {
	var response *api.EmbedResponse
	err := retryBusy(ctx, func() (err error) {
		response, err = e.engine.client.Embed(ctx, &api.EmbedRequest{Model: e.model.Name, Input: text, Truncate: new(false), Options: e.engine.runnerOptions(e.model)})
		return err
	})
	if err != nil {
		return nil, e.engine.explain(err)
	}
	if len(response.Embeddings) != 1 {
		return nil, fmt.Errorf("%w: %d embeddings for one text", inference.ErrUnusable, len(response.Embeddings))
	}
	vector := response.Embeddings[0]
	_, err = inference.Cosine(vector, vector)
	return vector, err
}
