package node

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/equivalent"
)

// catalogInterval is how soon a node notices a model that was pulled or removed, or a server that came or went.
const catalogInterval = 3 * time.Second

// EngineStatus is what a node's engine offers at present.
type EngineStatus struct {
	// Name is "builtin", a server's URL, or "none".
	Name string `json:"name"`
	// Models maps names to weights digests.
	Models   map[string]string `json:"models"`
	Embedder string            `json:"embedder"`
	// Problem is why the engine offers nothing, if so.
	Problem string `json:"problem,omitempty"`
}

// surveyTime is how long an engine has to say what it holds.
const surveyTime = 10 * time.Second

// catalog keeps track of what an engine holds, so that nothing on a task's path has to ask the engine.
type catalog struct {
	engine    inference.Engine         // nil if the node has no engine
	embedders inference.EmbedderSource // nil if no server can run an embedding model
	config    EngineConfig
	log       *slog.Logger
	// expected is set if a missing engine deserves a warning. A miner needs an engine, and a coordinator does not.
	expected bool
	hasGPU   func() bool

	mu     sync.Mutex
	latest survey
}

// survey is what an engine held at one time.
type survey struct {
	status   EngineStatus
	held     equivalent.Held
	embedder inference.Embedder
	// onCPU names the models that have not fitted on the GPU.
	onCPU []string
}

func (c *catalog) current() survey {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.latest
}

func (c *catalog) Held() equivalent.Held { return c.current().held }

func (c *catalog) Embedder() inference.Embedder { return c.current().embedder }

func (c *catalog) Status() EngineStatus { return c.current().status }

// refresh surveys the engine again, and reports whether the models have changed.
func (c *catalog) refresh(ctx context.Context) bool {
	now := c.survey(ctx)

	c.mu.Lock()
	defer c.mu.Unlock()
	before := c.latest
	c.latest = now

	first := before.held.Digests == nil
	changed := first || now.held.Family != before.held.Family || !slices.Equal(now.held.Digests, before.held.Digests)
	c.logChanges(before, now, changed)
	return changed
}

func (c *catalog) survey(ctx context.Context) survey {
	ctx, cancel := context.WithTimeout(ctx, surveyTime)
	defer cancel()

	s := survey{status: EngineStatus{Name: EngineNone, Models: map[string]string{}}, embedder: builtin.Lexical{}}

	var models []inference.Model
	if c.engine != nil {
		s.status.Name = EngineBuiltin
		var err error
		if models, err = c.engine.Models(ctx); err != nil {
			s.status.Problem = err.Error()
		}
	}
	if server, ok := c.engine.(inference.Server); ok {
		s.status.Name = server.URL()
	}

	models = slices.DeleteFunc(slices.Clone(models), func(m inference.Model) bool { return !c.config.Allows(m) })
	s.held = equivalent.HeldOf(models)
	s.held.Digests = s.held.Digests[:min(len(s.held.Digests), limits.Models)]
	for _, m := range models {
		if slices.Contains(s.held.Digests, m.Digest) {
			s.status.Models[m.Name] = m.Digest
		}
	}

	if c.embedders != nil {
		if embedder, err := c.embedders.Embedder(ctx, c.config.EmbeddingModel); err == nil {
			s.embedder = embedder
		}
	}
	s.status.Embedder = s.embedder.Name()

	if reporter, ok := c.engine.(inference.CPUReporter); ok && c.hasGPU() {
		s.onCPU, _ = reporter.OnCPU(ctx) // An engine that is down has already set status.Problem.
	}
	return s
}

// logChanges logs each change once.
func (c *catalog) logChanges(before, now survey, modelsChanged bool) {
	failing := now.status.Problem != ""
	wasFailing := before.status.Problem != ""
	switch {
	case failing && !wasFailing && c.expected:
		c.log.Warn("the engine is not answering; will keep trying", "error", now.status.Problem)
	case failing && !wasFailing:
		c.log.Info("no reference engine, so replays go to miners", "reason", now.status.Problem)
	case !failing && c.engine != nil && (modelsChanged || wasFailing):
		c.log.Info("engine ready", "engine", now.status.Name, "models", len(now.held.Digests))
	}

	fellBack := c.embedders != nil && now.status.Embedder == builtin.Lexical{}.Name()
	if fellBack && !failing && (wasFailing || now.status.Embedder != before.status.Embedder) {
		const fix = "for one that compares meaning, run `minerd model pull %s`, or set engine.embedding_url"
		c.log.Info("using the built-in lexical embedder", "fix", fmt.Sprintf(fix, c.config.EmbeddingModel))
	}

	if len(now.onCPU) > 0 && !slices.Equal(now.onCPU, before.onCPU) {
		c.log.Warn("the engine runs models partly or wholly on the CPU; they may not fit, or it may have lost the GPU",
			"models", now.onCPU)
	}
}
