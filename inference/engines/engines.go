// Package engines runs inference on whichever server is at a URL: Ollama, llama-server or vLLM.
//
// To support another kind of server, write a package like llamaserver and add it to [Open].
package engines

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/httpapi"
	"github.com/minerd/minerd/inference/llamaserver"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/inference/vllm"
)

// Options configures an Engine. Each kind of server takes what applies to it.
type Options struct {
	// URL is read as Ollama reads OLLAMA_HOST. Empty means 127.0.0.1:11434.
	URL string
	// Files say where the server's weights are on this machine, if not at the path that the server reports.
	Files []string
	// Threads and KeepAlive are as in [ollama.Options].
	Threads   int
	KeepAlive time.Duration
}

// server is what every kind can do.
type server interface {
	inference.Engine
	inference.Server
	inference.Describer
	inference.EmbedderSource
	inference.VocabularySource
}

// Engine passes each call on to the kind of server that it has recognised. It has the optional
// interfaces of all kinds, and wraps [errors.ErrUnsupported] for those that the server lacks.
type Engine struct {
	client *httpapi.Client
	// byOwner maps the "owned_by" field in a server's list of models to its kind. Any other server is taken for Ollama.
	byOwner map[string]server
	ollama  server
	known   atomic.Pointer[server]
}

// Open returns an engine. It does not contact the server, which may be started later.
func Open(o Options) (*Engine, error) {
	client, err := httpapi.New("engine", o.URL)
	if err != nil {
		return nil, err
	}

	ollamaServer, ollamaErr := ollama.New(ollama.Options{URL: o.URL, Threads: o.Threads, KeepAlive: o.KeepAlive})
	llamaServer, llamaErr := llamaserver.New(llamaserver.Options{URL: o.URL, Files: o.Files})
	vllmServer, vllmErr := vllm.New(vllm.Options{URL: o.URL, Files: o.Files})
	if err := errors.Join(ollamaErr, llamaErr, vllmErr); err != nil {
		return nil, err
	}

	byOwner := map[string]server{llamaserver.Owner: llamaServer, vllm.Owner: vllmServer}
	return &Engine{client: client, byOwner: byOwner, ollama: ollamaServer}, nil
}

// recognise returns the kind of server that is at the URL.
func (e *Engine) recognise(ctx context.Context) (server, error) {
	if known := e.known.Load(); known != nil {
		return *known, nil
	}

	cards, err := e.client.ModelCards(ctx)
	var refusal httpapi.Failure
	answered := errors.As(err, &refusal) && refusal.Status != 0
	switch {
	case refusal.Status == http.StatusUnauthorized || errors.Is(err, inference.ErrResources):
		return nil, err // It wants a key, or is still loading its model.
	case err != nil && !answered:
		return e.ollama, nil // Nothing answers yet, and Ollama's error will say what to do.
	}

	kind := e.ollama
	if len(cards) > 0 && e.byOwner[cards[0].Owner] != nil {
		kind = e.byOwner[cards[0].Owner]
	}
	e.known.Store(&kind)
	return kind, nil
}

// as returns the server as one that has an ability.
func as[Ability any](ctx context.Context, e *Engine, what string) (Ability, error) {
	var none Ability
	kind, err := e.recognise(ctx)
	if err != nil {
		return none, err
	}
	able, ok := kind.(Ability)
	if !ok {
		return none, fmt.Errorf("%s at %s cannot %s: %w", kind.Product(), kind.URL(), what, errors.ErrUnsupported)
	}
	return able, nil
}

// latest returns the kind that was last recognised, or Ollama.
func (e *Engine) latest() server {
	if known := e.known.Load(); known != nil {
		return *known
	}
	return e.ollama
}
