package ollama

import (
	"context"
	"fmt"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/embedding"
)

// DefaultEmbeddingModel is small enough to run beside any text model.
const DefaultEmbeddingModel = "all-minilm"

// Embedder returns an embedder on a local model. It wraps [inference.ErrNoModel] if there is none by that name.
func (e *Engine) Embedder(ctx context.Context, name string) (inference.Embedder, error) {
	m, err := e.named(ctx, name)
	if err != nil {
		return nil, err
	}
	if !m.embeds {
		return nil, fmt.Errorf("%w: %s is not an embedding model", inference.ErrNoModel, name)
	}

	return embedding.Embedder{
		Model:     m.Model,
		Whole:     func(ctx context.Context, text string) ([]float32, error) { return e.embed(ctx, m, text) },
		Unchanged: func(ctx context.Context) error { return e.unchanged(ctx, m) },
	}, nil
}

func (e *Engine) embed(ctx context.Context, m local, text string) ([]float32, error) {
	// Even a small model can evict the one that a replay is using.
	release, err := e.turns.take(ctx, m.Digest, oneRequest)
	if err != nil {
		return nil, err
	}
	defer release()

	request := &api.EmbedRequest{
		Model:     m.Name,
		Runner:    m.variant,
		Input:     text,
		Truncate:  new(false),
		KeepAlive: e.keepAlive,
		Options:   e.runnerOptions(m),
	}
	var response *api.EmbedResponse
	err = retryBusy(ctx, func() (err error) {
		response, err = e.client.Embed(ctx, request)
		return err
	})
	if err != nil {
		return nil, e.explain(err)
	}

	if len(response.Embeddings) != 1 {
		return nil, fmt.Errorf("%w: %d embeddings for one text", inference.ErrUnusable, len(response.Embeddings))
	}
	return response.Embeddings[0], nil
}
