// Package ollama runs inference on an unmodified Ollama server.
//
// It uses only models that the server already holds as local GGUF files, and finds them by weights
// digest: no generation can make the server pull a model or call a cloud one.
package ollama

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
)

// Options configures an Engine.
type Options struct {
	// URL is read as Ollama reads OLLAMA_HOST. Empty means 127.0.0.1:11434.
	URL string
	// Threads fixes the CPU threads for each model. 0 leaves it to Ollama, but for tiny models.
	Threads int
}

// Engine is an [inference.Engine] and an [inference.Holder] on one Ollama server.
type Engine struct {
	client  *api.Client
	url     string
	threads int

	mu      sync.Mutex
	shown   map[string]*local        // by manifest digest
	turns   map[string]chan struct{} // by weights digest: one request at a time, since batching changes the numbers
	version string
	checked time.Time // when version was read
}

// New returns an engine. It does not contact the server, which may be started later.
func New(o Options) (*Engine, error) {
	base, err := parseHost(o.URL)
	if err != nil {
		return nil, err
	}
	// Prompts go to the configured server and nowhere else: no proxy, no redirect.
	client := &http.Client{
		Transport:     &http.Transport{MaxIdleConnsPerHost: 8, IdleConnTimeout: time.Minute},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return &Engine{
		client: api.NewClient(base, client), url: base.Redacted(), threads: o.Threads,
		shown: map[string]*local{}, turns: map[string]chan struct{}{},
	}, nil
}

// URL returns the server's address after the rules of OLLAMA_HOST have been applied.
func (e *Engine) URL() string { return e.url }

// Generate implements [inference.Engine].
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

// Hold implements [inference.Holder]. A tag can move at any time, so the weights behind it are
// checked before and after fn.
func (e *Engine) Hold(ctx context.Context, digest string, fn func(inference.Engine) error) error {
	turn := e.turn(digest)
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	before, err := e.find(ctx, func(m local) bool { return m.Digest == digest && m.completes })
	if err != nil {
		return fmt.Errorf("%s: %w", digest, err)
	}
	version, err := e.serverVersion(ctx)
	if err != nil {
		return err
	}
	if err := fn(&held{Engine: e, model: before, label: strings.TrimSuffix("ollama/"+version+"/"+before.runner, "/")}); err != nil {
		return err
	}
	return e.unchanged(ctx, before)
}

// unchanged checks that a name still stands for the same local weights.
func (e *Engine) unchanged(ctx context.Context, was local) error {
	_, err := e.find(ctx, func(m local) bool { return m.Name == was.Name && m.Digest == was.Digest })
	if errors.Is(err, inference.ErrNoModel) {
		return fmt.Errorf("%s was removed or replaced while in use: %w", was.Name, err)
	}
	return err
}

func (e *Engine) turn(digest string) chan struct{} {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.turns[digest] == nil {
		e.turns[digest] = make(chan struct{}, 1)
	}
	return e.turns[digest]
}

func (e *Engine) serverVersion(ctx context.Context) (string, error) {
	e.mu.Lock()
	version, fresh := e.version, time.Since(e.checked) < time.Minute
	e.mu.Unlock()
	if fresh {
		return version, nil
	}
	version, err := e.client.Version(ctx)
	if err != nil {
		return "", e.explain(err)
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.version, e.checked = version, time.Now()
	return version, nil
}

// OnCPU names the loaded models that do not lie wholly in GPU memory. On a machine with GPUs it
// reveals a server that has lost them and fallen back.
func (e *Engine) OnCPU(ctx context.Context) ([]string, error) {
	running, err := e.client.ListRunning(ctx)
	if err != nil {
		return nil, e.explain(err)
	}
	var names []string
	for _, m := range running.Models {
		if m.SizeVRAM < m.Size {
			names = append(names, m.Name)
		}
	}
	return names, nil
}

// retryBusy repeats a call while the server's queue is full, for about 8 seconds.
func retryBusy(ctx context.Context, call func() error) error {
	for wait := 250 * time.Millisecond; ; wait *= 2 {
		err := call()
		if status(err) != http.StatusServiceUnavailable || wait > 4*time.Second {
			return err
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func status(err error) int {
	var s api.StatusError
	errors.As(err, &s)
	return s.StatusCode
}

// explain sorts a server's error into the kinds of the inference package.
func (e *Engine) explain(err error) error {
	message := strings.ToLower(err.Error())
	switch code := status(err); {
	case code == http.StatusBadRequest, strings.Contains(message, "exceeds the context"), strings.Contains(message, "invalid image index"):
		return fmt.Errorf("%w: %w", inference.ErrInput, err)
	case code == http.StatusNotFound:
		return fmt.Errorf("%w: %w", inference.ErrNoModel, err)
	case code == http.StatusServiceUnavailable, strings.Contains(message, "memory"):
		return fmt.Errorf("%w: %w", inference.ErrResources, err)
	case strings.Contains(message, "dial tcp"):
		return fmt.Errorf("no Ollama answers at %s; start it with `ollama serve`, or correct the address: %w", e.url, err)
	}
	return fmt.Errorf("asking Ollama at %s: %w", e.url, err)
}
