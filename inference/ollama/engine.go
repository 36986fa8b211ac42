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
	"github.com/minerd/minerd/inference/internal/httpapi"
)

// Options configures an Engine.
type Options struct {
	// URL is read as Ollama reads OLLAMA_HOST. Empty means 127.0.0.1:11434.
	URL string
	// Threads fixes the CPU threads for each model. 0 leaves it to Ollama, but for tiny models.
	Threads int
	// KeepAlive is how long a model stays loaded after a request. 0 leaves it to the server.
	KeepAlive time.Duration
}

// The values of [inference.Model.Family]. The two can read the same file differently.
const (
	// Family is an Ollama that runs its models on llama-server, as 0.40 does.
	Family = "ollama"
	// ClassicFamily is an older Ollama with runners of its own, such as 0.17.
	ClassicFamily = "ollama-classic"
)

// Engine is an [inference.Engine] and an [inference.Holder] on one Ollama server.
type Engine struct {
	client    *api.Client
	url       string
	threads   int
	keepAlive *api.Duration
	turns     *turns

	mu      sync.Mutex
	shown   map[listing]*local
	version string
	checked time.Time // when version was read
}

var _ interface {
	inference.Engine
	inference.Holder
	inference.Server
	inference.Describer
	inference.EmbedderSource
	inference.FileSource
	inference.VocabularySource
	inference.CPUReporter
	inference.Puller
} = (*Engine)(nil)

// New returns an engine. It does not contact the server, which may be started later.
func New(o Options) (*Engine, error) {
	base, err := httpapi.ParseAddress(o.URL)
	if err != nil {
		return nil, err
	}

	e := &Engine{
		client:  api.NewClient(base, httpapi.NewHTTPClient()),
		url:     base.Redacted(),
		threads: o.Threads,
		turns:   newTurns(),
	}
	if o.KeepAlive > 0 {
		e.keepAlive = &api.Duration{Duration: o.KeepAlive}
	}
	return e, nil
}

// URL returns the server's address after the rules of OLLAMA_HOST have been applied.
func (e *Engine) URL() string { return e.url }

// Product implements [inference.Server].
func (e *Engine) Product() string { return "Ollama" }

// Generate implements [inference.Engine]. The result has IDs only if Ollama reported every token,
// which it does not where a character spans several.
func (e *Engine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	var result *inference.Result
	err := e.hold(ctx, req.Model, oneRequest, func(held inference.Engine) (err error) {
		result, err = held.Generate(ctx, req)
		return err
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// Hold implements [inference.Holder]. It reserves the whole server: a model that does not fit beside
// this one would otherwise evict it between any two requests.
func (e *Engine) Hold(ctx context.Context, digest string, fn func(inference.Engine) error) error {
	return e.hold(ctx, digest, wholeServer, fn)
}

// hold checks the weights behind a tag before and after fn, since a tag can move at any time.
func (e *Engine) hold(ctx context.Context, digest string, share int64, fn func(inference.Engine) error) error {
	release, err := e.turns.take(ctx, digest, share)
	if err != nil {
		return err
	}
	defer release()

	before, err := e.withDigest(ctx, digest)
	if err != nil {
		return err
	}
	version, err := e.serverVersion(ctx)
	if err != nil {
		return err
	}
	label := strings.TrimSuffix("ollama/"+version+"/"+before.runner, "/")

	if err := fn(&held{Engine: e, model: before, label: label, loadedContext: e.loadedContext(ctx, before)}); err != nil {
		return err
	}
	return e.unchanged(ctx, before)
}

// loadedContext returns the context size with which a model is in memory, or 0 if it is not.
func (e *Engine) loadedContext(ctx context.Context, m local) int {
	running, err := e.client.ListRunning(ctx)
	if err != nil {
		return 0 // Not knowing costs one reload at most.
	}
	for _, loaded := range running.Models {
		if shortName(loaded.Name) == m.Name {
			return loaded.ContextLength
		}
	}
	return 0
}

// unchanged checks that a name still stands for the same local weights.
func (e *Engine) unchanged(ctx context.Context, was local) error {
	_, err := e.find(ctx, func(m local) bool { return m.Name == was.Name && m.Digest == was.Digest })
	if errors.Is(err, inference.ErrNoModel) {
		return fmt.Errorf("%s was removed or replaced while in use: %w", was.Name, err)
	}
	return err
}

func (e *Engine) serverVersion(ctx context.Context) (string, error) {
	e.mu.Lock()
	version := e.version
	fresh := time.Since(e.checked) < time.Minute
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
	e.version = version
	e.checked = time.Now()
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
	case code == http.StatusBadRequest, strings.Contains(message, "exceeds the context"),
		strings.Contains(message, "invalid image index"):
		return fmt.Errorf("%w: %w", inference.ErrInput, err)
	case strings.Contains(message, "token repeat limit"):
		// A prompt can provoke this, so it is no sign of a crash.
		return fmt.Errorf("%w: Ollama gave up on an answer that repeats one token", inference.ErrUnusable)
	case code == http.StatusNotFound:
		return fmt.Errorf("%w: %w", inference.ErrNoModel, err)
	case code == http.StatusServiceUnavailable, strings.Contains(message, "memory"):
		return fmt.Errorf("%w: %w", inference.ErrResources, err)
	case strings.Contains(message, "dial tcp"):
		return fmt.Errorf("no Ollama answers at %s; start it with `ollama serve`, or correct the address: %w", e.url, err)
	}
	return fmt.Errorf("asking Ollama at %s: %w", e.url, err)
}
