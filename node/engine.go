package node

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/limits"
)

// catalogInterval is how soon a node notices a model that was pulled or removed, or an Ollama that came or went.
const catalogInterval = 3 * time.Second

// Open returns the configured engine, or nil for the kind "none".
func (c EngineConfig) Open() (inference.Engine, error) {
	switch c.Kind {
	case EngineOllama:
		engine, err := ollama.New(ollama.Options{URL: c.OllamaURL, Threads: c.Threads})
		if err != nil {
			return nil, keyed("engine.ollama_url", err)
		}
		return engine, nil
	case EngineBuiltin:
		files := [][]byte{builtin.ModelFile()}
		if len(c.Files) > 0 {
			files = nil
		}
		for _, path := range c.Files {
			data, err := os.ReadFile(path)
			if err != nil {
				return nil, keyed("engine.files", err)
			}
			files = append(files, data)
		}
		engine, err := builtin.New(files...)
		if err != nil {
			return nil, keyed("engine.files", err)
		}
		return engine, nil
	}
	return nil, nil
}

// EngineStatus is what a node's engine offers at present.
type EngineStatus struct {
	// Name is "builtin", an Ollama's URL, or "none".
	Name string `json:"name"`
	// Models maps names to weights digests.
	Models   map[string]string `json:"models"`
	Embedder string            `json:"embedder"`
	// Problem is why the engine offers nothing, if so.
	Problem string `json:"problem,omitempty"`
}

// catalog keeps track of what an engine holds, so that nothing on a task's path has to ask.
type catalog struct {
	engine inference.Engine
	config EngineConfig
	log    *slog.Logger
	// expected says that the engine's absence is worth a warning. A coordinator does without.
	expected bool
	hasGPU   func() bool

	mu       sync.Mutex
	status   EngineStatus
	digests  []string
	embedder inference.Embedder
	onCPU    []string
}

func (c *catalog) Digests() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.digests
}

func (c *catalog) Embedder() inference.Embedder {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.embedder
}

func (c *catalog) Status() EngineStatus {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.status
}

// refresh reports whether the models have changed. It logs each change once.
func (c *catalog) refresh(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	status, digests := EngineStatus{Name: EngineNone, Models: map[string]string{}}, []string{}
	var embedder inference.Embedder = builtin.Lexical{}
	var onCPU []string
	if c.engine != nil {
		status.Name = EngineBuiltin
		models, err := c.engine.Models(ctx)
		if err != nil {
			status.Problem = err.Error()
		}
		for _, m := range models {
			if c.config.Allows(m) && len(digests) < limits.Models {
				if status.Models[m.Name] = m.Digest; !slices.Contains(digests, m.Digest) {
					digests = append(digests, m.Digest)
				}
			}
		}
	}
	server, isOllama := c.engine.(*ollama.Engine)
	if isOllama {
		status.Name = server.URL()
		if e, err := server.Embedder(ctx, c.config.EmbeddingModel); err == nil {
			embedder = e
		}
		if c.hasGPU() {
			onCPU, _ = server.OnCPU(ctx) // a failure shows above
		}
	}
	status.Embedder = embedder.Name()

	c.mu.Lock()
	defer c.mu.Unlock()
	changed := c.digests == nil || !slices.Equal(digests, c.digests)
	switch fresh := c.status.Problem == ""; {
	case status.Problem != "" && fresh && c.expected:
		c.log.Warn("the engine is not answering; will keep trying", "error", status.Problem)
	case status.Problem != "" && fresh:
		c.log.Info("no reference engine, so replays go to miners", "reason", status.Problem)
	case status.Problem == "" && c.engine != nil && (changed || !fresh):
		c.log.Info("engine ready", "engine", status.Name, "models", len(digests))
	}
	if _, lexical := embedder.(builtin.Lexical); isOllama && lexical && status.Problem == "" && (status.Embedder != c.status.Embedder || c.status.Problem != "") {
		c.log.Info("using the built-in lexical embedder", "fix", fmt.Sprintf("for one that compares meaning, run `minerd model pull %s`", c.config.EmbeddingModel))
	}
	if len(onCPU) > 0 && !slices.Equal(onCPU, c.onCPU) {
		c.log.Warn("Ollama runs models partly or wholly on the CPU; they may not fit, or it may have lost the GPU", "models", onCPU)
	}
	c.status, c.digests, c.embedder, c.onCPU = status, digests, embedder, onCPU
	return changed
}

// Allows reports whether engine.models lets the node use a model.
func (c EngineConfig) Allows(m inference.Model) bool {
	return len(c.Models) == 0 || slices.ContainsFunc(c.Models, func(name string) bool {
		return name == m.Digest || strings.EqualFold(strings.TrimSuffix(name, ":latest"), m.Name)
	})
}
