package doctor

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/scorer"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

func TestMain(m *testing.M) {
	if scorer.IsChild() {
		log.Fatal(scorer.Serve())
	}
	m.Run()
}

// fileEngine is like an engine at a URL whose server has files and cannot score.
type fileEngine struct {
	inference.Engine
	path string
	// spoil, if set, changes each answer.
	spoil func(*inference.Result)
}

func (e fileEngine) Files(context.Context, string) ([]string, error) { return []string{e.path}, nil }

func (e fileEngine) Tokenize(context.Context, string, string) ([]inference.TokenID, error) {
	return nil, fmt.Errorf("no tokenizer: %w", errors.ErrUnsupported)
}

func (e fileEngine) Score(context.Context, inference.ScoreRequest) ([]inference.Score, error) {
	return nil, fmt.Errorf("no scorer: %w", errors.ErrUnsupported)
}

func (e fileEngine) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	result, err := e.Engine.Generate(ctx, req)
	if err == nil && e.spoil != nil {
		e.spoil(result)
	}
	return result, err
}

func newFileEngine(t *testing.T) fileEngine {
	path := filepath.Join(t.TempDir(), "tiny.gguf")
	if err := os.WriteFile(path, builtin.ModelFile(), 0o600); err != nil {
		t.Fatal(err)
	}
	return fileEngine{Engine: simtest.Must(builtin.New(builtin.ModelFile()))(t), path: path}
}

func TestScorerWithoutALibrary(t *testing.T) {
	// The built-in engine scores by itself.
	expect(t, Options{Config: config(t)}, "scorer_ok")
	expect(t, Options{Config: config(t), Engine: newFileEngine(t)}, "scorer_missing")

	noEngine := []string{"roles=coordinator", "engine.kind=none"}
	expect(t, Options{Config: config(t, noEngine...)}, "scorer_unchecked")
	expect(t, Options{Config: config(t, append(noEngine, "scorer.library="+t.TempDir())...)}, "scorer_missing")
}

func TestScorerWithALibrary(t *testing.T) {
	library := testenv.LlamaLibrary(t)
	examine := func(engine fileEngine, code string, settings ...string) {
		t.Helper()
		settings = append([]string{"scorer.threads=1", "scorer.library=" + library}, settings...)
		expect(t, Options{Config: config(t, settings...), Engine: engine}, code)
	}

	engine := newFileEngine(t)
	examine(engine, "scorer_ok")
	examine(engine, "scorer_memory", "scorer.max_memory=1KiB")

	elsewhere := engine
	elsewhere.path = filepath.Join(t.TempDir(), "tiny.gguf")
	examine(elsewhere, "scorer_weights")
	examine(elsewhere, "scorer_ok", "scorer.models="+filepath.Dir(engine.path))

	engine.spoil = func(r *inference.Result) { r.PromptTokens++ }
	examine(engine, "scorer_disagrees")
	engine.spoil = func(r *inference.Result) {
		for i := range r.Tokens {
			r.Tokens[i].Logprob -= 2 * scorerLimit
		}
	}
	examine(engine, "scorer_disagrees")

	if runtime.GOOS != "linux" {
		return
	}
	// ggml's library loads, and is no llama.cpp. A model does not even load.
	for code, file := range map[string]string{
		"scorer_version":    filepath.Join(library, "libggml-base.so"),
		"scorer_unloadable": engine.path,
	} {
		folder := t.TempDir()
		if err := os.Symlink(file, filepath.Join(folder, "libllama.so")); err != nil {
			t.Fatal(err)
		}
		examine(engine, code, "scorer.library="+folder)
	}
}
