// Package vllm runs inference and scoring on an unmodified vLLM server.
//
// The server holds one model and does not report its digest, so the model's folder must be readable here too.
package vllm

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/embedding"
	"github.com/minerd/minerd/inference/internal/httpapi"
	"github.com/minerd/minerd/inference/internal/modelinfo"
	"github.com/minerd/minerd/inference/internal/weights"
)

const (
	// Family is the [inference.Model.Family] of this engine's models.
	Family = "vllm"
	// Owner is what this server writes as "owned_by" in OpenAI's list of models.
	Owner = "vllm"
)

// Options configures an Engine.
type Options struct {
	// URL is the server's address. For a server with an API key it is http://:KEY@HOST:PORT.
	URL string
	// Files say where the model's folder is on this machine, if it is neither at the path that the
	// server reports nor in Hugging Face's cache.
	Files []string
}

// Engine is an [inference.Engine] and an [inference.Scorer] on one vLLM server. Requests run side by
// side, since batching them is what vLLM is for.
type Engine struct {
	client *httpapi.Client
	files  []string

	mu   sync.Mutex
	last *modelFolder
}

var _ interface {
	inference.Engine
	inference.Scorer
	inference.Server
	inference.Describer
	inference.EmbedderSource
	inference.VocabularySource
} = (*Engine)(nil)

// modelFolder is what a model's files say.
type modelFolder struct {
	modelinfo.Folder
	digest     string
	vocabulary func() (*inference.Vocabulary, error)
}

// served is the model that the server has loaded.
type served struct {
	*modelFolder
	// cards has one entry for each name of the model. Requests use the first.
	cards []httpapi.ModelCard
}

// New returns an engine. It does not contact the server, which may be started later.
func New(o Options) (*Engine, error) {
	client, err := httpapi.New("vLLM", o.URL)
	if err != nil {
		return nil, err
	}
	return &Engine{client: client, files: o.Files}, nil
}

// URL implements [inference.Server].
func (e *Engine) URL() string { return e.client.URL() }

// Product implements [inference.Server].
func (e *Engine) Product() string { return e.client.Product() }

// Models implements [inference.Engine]. It gives names, the digest and the context; see [Engine.Describe].
func (e *Engine) Models(ctx context.Context) ([]inference.Model, error) {
	s, err := e.served(ctx)
	if err != nil {
		return nil, err
	}
	return s.textModels(), nil
}

// Describe implements [inference.Describer].
func (e *Engine) Describe(ctx context.Context, name string) (inference.Model, error) {
	s, err := e.served(ctx)
	if err != nil {
		return inference.Model{}, err
	}

	var names []string
	for _, m := range s.textModels() {
		if strings.EqualFold(m.Name, name) {
			m.Template = s.Template
			s.Tokenizer.Describe(&m)
			return m, nil
		}
		names = append(names, m.Name)
	}
	return inference.Model{}, fmt.Errorf("%w: vLLM at %s has %q but not %q; use one of those, "+
		"or start it with --served-model-name NAME", inference.ErrNoModel, e.URL(), names, name)
}

// Vocabulary implements [inference.VocabularySource].
func (e *Engine) Vocabulary(ctx context.Context, digest string) (*inference.Vocabulary, error) {
	s, err := e.find(ctx, digest)
	if err != nil {
		return nil, err
	}
	return s.vocabulary()
}

// Embedder implements [inference.EmbedderSource]. The server has only one model, so that goes by any name.
func (e *Engine) Embedder(ctx context.Context, name string) (inference.Embedder, error) {
	s, err := e.served(ctx)
	if err != nil {
		return nil, err
	}
	if !s.Embeds {
		return nil, fmt.Errorf("%w: vLLM at %s runs no embedding model", inference.ErrNoModel, e.URL())
	}

	return embedding.Embedder{
		Model:     inference.Model{Name: name, Digest: s.digest},
		Unchanged: func(ctx context.Context) error { return e.unchanged(ctx, s) },
		Whole: func(ctx context.Context, text string) ([]float32, error) {
			return e.client.Embed(ctx, s.cards[0].ID, text)
		},
	}, nil
}

func (s served) textModels() []inference.Model {
	if s.Embeds {
		return nil
	}

	var models []inference.Model
	for _, card := range s.cards {
		// A model that was loaded from a folder is named by its path, which is nobody else's business.
		name := card.ID
		if strings.HasPrefix(name, "/") || strings.HasPrefix(name, ".") {
			name = weights.LastElement(name)
		}
		models = append(models, inference.Model{Name: name, Digest: s.digest, Family: Family, Context: s.Context})
	}
	return models
}

// find returns the served model if it has a digest.
func (e *Engine) find(ctx context.Context, digest string) (served, error) {
	s, err := e.served(ctx)
	if err != nil {
		return served{}, err
	}
	if s.digest != digest {
		return served{}, fmt.Errorf("%.80s: %w", digest, inference.ErrNoModel)
	}
	return s, nil
}

// unchanged checks that the server has not been restarted on other weights.
func (e *Engine) unchanged(ctx context.Context, was served) error {
	_, err := e.find(ctx, was.digest)
	return err
}

// served asks the server what it has loaded, and reads that folder.
func (e *Engine) served(ctx context.Context) (served, error) {
	cards, err := e.client.ModelCards(ctx)
	if err != nil {
		return served{}, err
	}
	// An adapter is listed as a model with a parent. The weights' digest does not cover it.
	cards = slices.DeleteFunc(cards, func(card httpapi.ModelCard) bool { return card.Parent != "" })
	if len(cards) == 0 {
		return served{}, fmt.Errorf("%w: vLLM at %s lists none", inference.ErrNoModel, e.URL())
	}

	dir, err := weights.Locate(cards[0].Root, e.files)
	if err != nil {
		return served{}, fmt.Errorf("vLLM at %s: %w", e.URL(), err)
	}
	folder, err := e.read(ctx, dir)
	return served{modelFolder: folder, cards: cards}, err
}

// read returns what a model's folder says, from memory unless the weights have changed.
func (e *Engine) read(ctx context.Context, dir string) (*modelFolder, error) {
	paths, err := modelinfo.WeightsIn(dir)
	if err != nil {
		return nil, err
	}
	digest, err := weights.Digest(ctx, paths...)
	if err != nil {
		return nil, err
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	if e.last != nil && e.last.digest == digest {
		return e.last, nil
	}

	folder, err := modelinfo.ReadFolder(dir)
	if err != nil {
		return nil, err
	}
	e.last = &modelFolder{Folder: folder, digest: digest, vocabulary: sync.OnceValues(folder.Tokenizer.Vocabulary)}
	return e.last, nil
}
