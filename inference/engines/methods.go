package engines

import (
	"context"

	"github.com/minerd/minerd/inference"
)

var _ interface {
	server
	inference.Holder
	inference.Scorer
	inference.FileSource
	inference.CPUReporter
	inference.Puller
} = (*Engine)(nil)

// URL implements [inference.Server].
func (e *Engine) URL() string { return e.latest().URL() }

// Product implements [inference.Server]. It is "Ollama" until another server has answered.
func (e *Engine) Product() string { return e.latest().Product() }

// Models implements [inference.Engine]. After a failure the server is recognised anew, since another
// kind may take its place.
func (e *Engine) Models(ctx context.Context) ([]inference.Model, error) {
	kind, err := e.recognise(ctx)
	if err != nil {
		return nil, err
	}
	models, err := kind.Models(ctx)
	if err != nil {
		e.known.Store(nil)
	}
	return models, err
}

// Generate implements [inference.Engine].
func (e *Engine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	kind, err := e.recognise(ctx)
	if err != nil {
		return nil, err
	}
	return kind.Generate(ctx, req)
}

// Hold implements [inference.Holder]. A server that needs no reserving is passed to fn as it is.
func (e *Engine) Hold(ctx context.Context, model string, fn func(inference.Engine) error) error {
	kind, err := e.recognise(ctx)
	if err != nil {
		return err
	}
	if holder, ok := kind.(inference.Holder); ok {
		return holder.Hold(ctx, model, fn)
	}
	return fn(kind)
}

// Describe implements [inference.Describer].
func (e *Engine) Describe(ctx context.Context, name string) (inference.Model, error) {
	kind, err := e.recognise(ctx)
	if err != nil {
		return inference.Model{}, err
	}
	return kind.Describe(ctx, name)
}

// Embedder implements [inference.EmbedderSource].
func (e *Engine) Embedder(ctx context.Context, name string) (inference.Embedder, error) {
	kind, err := e.recognise(ctx)
	if err != nil {
		return nil, err
	}
	return kind.Embedder(ctx, name)
}

// Vocabulary implements [inference.VocabularySource].
func (e *Engine) Vocabulary(ctx context.Context, model string) (*inference.Vocabulary, error) {
	kind, err := e.recognise(ctx)
	if err != nil {
		return nil, err
	}
	return kind.Vocabulary(ctx, model)
}

// Tokenize implements [inference.Scorer].
func (e *Engine) Tokenize(ctx context.Context, model, prompt string) ([]inference.TokenID, error) {
	scorer, err := as[inference.Scorer](ctx, e, "score answers")
	if err != nil {
		return nil, err
	}
	return scorer.Tokenize(ctx, model, prompt)
}

// Score implements [inference.Scorer].
func (e *Engine) Score(ctx context.Context, req inference.ScoreRequest) ([]inference.Score, error) {
	scorer, err := as[inference.Scorer](ctx, e, "score answers")
	if err != nil {
		return nil, err
	}
	return scorer.Score(ctx, req)
}

// Files implements [inference.FileSource].
func (e *Engine) Files(ctx context.Context, model string) ([]string, error) {
	source, err := as[inference.FileSource](ctx, e, "name GGUF files")
	if err != nil {
		return nil, err
	}
	return source.Files(ctx, model)
}

// OnCPU implements [inference.CPUReporter].
func (e *Engine) OnCPU(ctx context.Context) ([]string, error) {
	reporter, err := as[inference.CPUReporter](ctx, e, "say where its models run")
	if err != nil {
		return nil, err
	}
	return reporter.OnCPU(ctx)
}

// Pull implements [inference.Puller].
func (e *Engine) Pull(ctx context.Context, name string, o inference.PullOptions) error {
	puller, err := as[inference.Puller](ctx, e, "pull models; start it on the network's weights yourself")
	if err != nil {
		return err
	}
	return puller.Pull(ctx, name, o)
}
