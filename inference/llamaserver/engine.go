// Package llamaserver runs inference on an unmodified llama-server, the server of llama.cpp.
//
// The server holds one GGUF model and does not report its digest, so the file must be readable here too.
package llamaserver

import (
	"context"
	"errors"
	"fmt"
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
	Family = "llama-server"
	// Owner is what this server writes as "owned_by" in OpenAI's list of models.
	Owner = "llamacpp"
)

// Options configures an Engine.
type Options struct {
	// URL is the server's address. For a server with an API key it is http://:KEY@HOST:PORT.
	URL string
	// Files say where the server's model is on this machine, if not at the path that the server reports.
	Files []string
}

// Engine is an [inference.Engine] on one llama-server.
type Engine struct {
	client *httpapi.Client
	files  []string
	// turn lets one request through at a time, since batching changes the numbers.
	turn chan struct{}

	mu   sync.Mutex
	last *modelFile
}

var _ interface {
	inference.Engine
	inference.Holder
	inference.Server
	inference.Describer
	inference.EmbedderSource
	inference.FileSource
	inference.VocabularySource
} = (*Engine)(nil)

// modelFile is what the header of a GGUF file says.
type modelFile struct {
	// description has no name, which is the server's to give.
	description  inference.Model
	tensorBytes  uint64
	embeds       bool
	shortContext modelinfo.ShortContext
	tokenizer    modelinfo.Tokenizer
	vocabulary   func() (*inference.Vocabulary, error)
}

// served is the model that the server has loaded.
type served struct {
	*modelFile
	name  string
	paths []string
	// context is the longest sequence that one of the server's slots takes, in tokens.
	context int
	build   string
}

// New returns an engine. It does not contact the server, which may be started later.
func New(o Options) (*Engine, error) {
	client, err := httpapi.New("llama-server", o.URL)
	if err != nil {
		return nil, err
	}
	return &Engine{client: client, files: o.Files, turn: make(chan struct{}, 1)}, nil
}

// URL implements [inference.Server].
func (e *Engine) URL() string { return e.client.URL() }

// Product implements [inference.Server].
func (e *Engine) Product() string { return e.client.Product() }

// Models implements [inference.Engine]. It gives the name, digest and context; see [Engine.Describe].
func (e *Engine) Models(ctx context.Context) ([]inference.Model, error) {
	s, err := e.served(ctx)
	if err != nil || s.embeds {
		return nil, err
	}
	return []inference.Model{s.model()}, nil
}

// Describe implements [inference.Describer].
func (e *Engine) Describe(ctx context.Context, name string) (inference.Model, error) {
	s, err := e.served(ctx)
	if err != nil {
		return inference.Model{}, err
	}
	if s.embeds || !strings.EqualFold(s.name, name) {
		return inference.Model{}, fmt.Errorf("%w: llama-server at %s has %q, and no text model %q; "+
			"use that name, or start it with --alias NAME", inference.ErrNoModel, e.URL(), s.name, name)
	}

	m := s.description
	m.Name = s.name
	s.tokenizer.Describe(&m)
	return m, nil
}

// Vocabulary implements [inference.VocabularySource].
func (e *Engine) Vocabulary(ctx context.Context, digest string) (*inference.Vocabulary, error) {
	s, err := e.find(ctx, digest)
	if err != nil {
		return nil, err
	}
	return s.vocabulary()
}

// Files implements [inference.FileSource].
func (e *Engine) Files(ctx context.Context, digest string) ([]string, error) {
	s, err := e.find(ctx, digest)
	return s.paths, err
}

// Embedder implements [inference.EmbedderSource]. The server has only one model, so that goes by any name.
func (e *Engine) Embedder(ctx context.Context, name string) (inference.Embedder, error) {
	s, err := e.served(ctx)
	if err != nil {
		return nil, err
	}
	if !s.embeds {
		return nil, fmt.Errorf("%w: llama-server at %s runs no embedding model", inference.ErrNoModel, e.URL())
	}

	return embedding.Embedder{
		Model:     inference.Model{Name: name, Digest: s.description.Digest},
		Unchanged: func(ctx context.Context) error { return e.unchanged(ctx, s) },
		Whole: func(ctx context.Context, text string) ([]float32, error) {
			vector, err := e.client.Embed(ctx, s.name, text)
			// A text that is longer than a batch is reported as the server's own failure.
			if err != nil && strings.Contains(err.Error(), "too large to process") {
				return nil, fmt.Errorf("%w: %w", inference.ErrInput, err)
			}
			return vector, err
		},
	}, nil
}

func (s served) model() inference.Model {
	return inference.Model{Name: s.name, Digest: s.description.Digest, Family: Family, Context: s.description.Context}
}

// find returns the served model if it has a digest.
func (e *Engine) find(ctx context.Context, digest string) (served, error) {
	s, err := e.served(ctx)
	if err != nil {
		return served{}, err
	}
	if s.description.Digest != digest {
		return served{}, fmt.Errorf("%.80s: %w", digest, inference.ErrNoModel)
	}
	return s, nil
}

// unchanged checks that the server has not been restarted on other weights.
func (e *Engine) unchanged(ctx context.Context, was served) error {
	_, err := e.find(ctx, was.description.Digest)
	return err
}

// served asks the server what it has loaded, and reads that file.
func (e *Engine) served(ctx context.Context) (served, error) {
	var props struct {
		Role     string `json:"role"`
		Alias    string `json:"model_alias"`
		Path     string `json:"model_path"`
		Build    string `json:"build_info"`
		Settings struct {
			Context int `json:"n_ctx"`
		} `json:"default_generation_settings"`
	}
	if err := e.client.Get(ctx, "/props", &props); err != nil {
		return served{}, err
	}
	if props.Role == "router" {
		return served{}, fmt.Errorf("llama-server at %s routes between models; start it on one, with --model", e.URL())
	}
	if err := e.checkAdapters(ctx); err != nil {
		return served{}, err
	}

	path, err := weights.Locate(props.Path, e.files)
	if err != nil {
		return served{}, fmt.Errorf("llama-server at %s: %w", e.URL(), err)
	}
	s := served{name: nameOf(props.Alias, props.Path), paths: weights.Shards(path), context: props.Settings.Context}
	s.build, _, _ = strings.Cut(props.Build, "-") // The rest is a commit.
	if s.modelFile, err = e.read(ctx, s.paths); err != nil {
		return served{}, err
	}
	return s, e.checkSize(ctx, s)
}

// checkSize catches a file that is not what the server has in memory, as after a download over it or a
// slip in the settings. Serving the one under the other's digest would get an honest operator convicted.
func (e *Engine) checkSize(ctx context.Context, s served) error {
	cards, err := e.client.ModelCards(ctx)
	if err != nil {
		return err
	}
	if len(cards) > 0 && cards[0].Meta.Size != 0 && cards[0].Meta.Size != s.tensorBytes {
		return fmt.Errorf("llama-server at %s has loaded %d bytes of weights, but %s holds %d; "+
			"restart it, or correct engine.files", e.URL(), cards[0].Meta.Size, s.paths[0], s.tensorBytes)
	}
	return nil
}

// nameOf prefers the operator's alias. Without one, the server repeats the path or the file's name.
func nameOf(alias, path string) string {
	if alias != "" && alias != path {
		return strings.TrimSuffix(alias, ".gguf")
	}
	return strings.TrimSuffix(weights.LastElement(path), ".gguf")
}

func (e *Engine) checkAdapters(ctx context.Context) error {
	var adapters []struct{}
	if err := e.client.Get(ctx, "/lora-adapters", &adapters); err != nil {
		return err
	}
	if len(adapters) > 0 {
		return errors.New("llama-server has an adapter, which the weights' digest does not cover; merge the two")
	}
	return nil
}

// read returns the header of some weights, from memory unless they have changed.
func (e *Engine) read(ctx context.Context, paths []string) (*modelFile, error) {
	digest, err := weights.Digest(ctx, paths...)
	if err != nil {
		return nil, err
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	if e.last != nil && e.last.description.Digest == digest {
		return e.last, nil
	}

	metadata, tensorBytes, err := modelinfo.ReadGGUF(paths)
	if err != nil {
		return nil, err
	}
	tokenizer := metadata.Tokenizer()
	e.last = &modelFile{
		description: inference.Model{
			Digest: digest, Family: Family, Context: metadata.Context(), Template: metadata.Template(),
		},
		tensorBytes:  tensorBytes,
		embeds:       metadata.Embeds(),
		shortContext: metadata.ShortContext(),
		tokenizer:    tokenizer,
		vocabulary:   sync.OnceValues(tokenizer.Vocabulary),
	}
	return e.last, nil
}
