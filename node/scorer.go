package node

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer"
)

// ScorerConfig is the [scorer] section.
type ScorerConfig struct {
	Library   string   `toml:"library" path:"true" doc:"The folder of llama.cpp's libraries. By default the one that minerd scorer install makes."`
	Models    string   `toml:"models" path:"true" doc:"A folder with the engine's GGUF files, if the engine's own paths cannot be read from here."`
	Threads   int      `toml:"threads" doc:"CPU threads for scoring. 0 is engine.threads, or else half of the processors."`
	CPUOnly   bool     `toml:"cpu_only" doc:"Leave the GPUs to the engine, even if a model fits in their free memory."`
	MaxMemory Size     `toml:"max_memory" doc:"The most that a model and its context may take. 0 is the memory of their device."`
	IdleTime  Duration `toml:"idle_time" doc:"How long the scorer keeps a model that it is not using."`
}

func defaultScorer() ScorerConfig { return ScorerConfig{IdleTime: Duration(scorer.DefaultIdleTime)} }

func (c ScorerConfig) check() error {
	return errors.Join(
		within("scorer.threads", c.Threads, 0, 512),
		within("scorer.max_memory", c.MaxMemory, 0, 1<<50),
		within("scorer.idle_time", c.IdleTime, Duration(time.Second), Duration(30*day)),
	)
}

// ScorerInstallFolder is where `minerd scorer install` puts llama.cpp's libraries.
func (c Config) ScorerInstallFolder() string { return filepath.Join(c.Dir, "scorer", scorer.Version) }

// ScorerLibrary returns scorer.library, or its default. The folder need not exist.
func (c Config) ScorerLibrary() string { return cmp.Or(c.Scorer.Library, c.ScorerInstallFolder()) }

// Scorer is a node's [inference.Scorer] and [inference.VocabularySource]: its engine if that can do the
// work, and otherwise llama.cpp's library. The choice is made at each call, since the server at an
// engine's URL may be down at first, or be replaced by another kind.
type Scorer struct {
	engine  inference.Engine
	library *scorer.Scorer
}

// OpenScorer returns the scorer for an engine, which may be nil. It starts nothing until it is used, and
// the caller must Close it. A program other than minerd must call [scorer.Serve] as that package describes.
func (c Config) OpenScorer(engine inference.Engine) *Scorer {
	source, _ := engine.(inference.FileSource)
	library := scorer.New(scorer.Options{
		Library:   c.ScorerLibrary(),
		Source:    source,
		Models:    c.Scorer.Models,
		Threads:   cmp.Or(c.Scorer.Threads, c.Engine.Threads),
		CPUOnly:   c.Scorer.CPUOnly,
		MaxMemory: int64(c.Scorer.MaxMemory),
		IdleTime:  time.Duration(c.Scorer.IdleTime),
	})
	return &Scorer{engine: engine, library: library}
}

// Close ends the library's process.
func (s *Scorer) Close() { s.library.Close() }

// Probe loads llama.cpp's library, whether or not the engine needs it.
func (s *Scorer) Probe(ctx context.Context) (scorer.Library, error) { return s.library.Probe(ctx) }

// Tokenize implements [inference.Scorer].
func (s *Scorer) Tokenize(ctx context.Context, model, prompt string) ([]inference.TokenID, error) {
	if engine, ok := s.engine.(inference.Scorer); ok {
		tokens, err := engine.Tokenize(ctx, model, prompt)
		if !errors.Is(err, errors.ErrUnsupported) {
			return tokens, err
		}
	}
	return s.library.Tokenize(ctx, model, prompt)
}

// Score implements [inference.Scorer].
func (s *Scorer) Score(ctx context.Context, req inference.ScoreRequest) ([]inference.Score, error) {
	if engine, ok := s.engine.(inference.Scorer); ok {
		scores, err := engine.Score(ctx, req)
		if !errors.Is(err, errors.ErrUnsupported) {
			return scores, err
		}
	}
	return s.library.Score(ctx, req)
}

// Vocabulary implements [inference.VocabularySource].
func (s *Scorer) Vocabulary(ctx context.Context, model string) (*inference.Vocabulary, error) {
	if engine, ok := s.engine.(inference.VocabularySource); ok {
		vocabulary, err := engine.Vocabulary(ctx, model)
		if !errors.Is(err, errors.ErrUnsupported) {
			return vocabulary, err
		}
	}
	return s.library.Vocabulary(ctx, model)
}
