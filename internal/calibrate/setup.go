package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/admin"
	"github.com/minerd/minerd/internal/chat"
	"github.com/minerd/minerd/internal/store"
	"github.com/minerd/minerd/task"
)

// Setup is a calibration as an operator describes it.
type Setup struct {
	Model string
	// Honest and Cheats are each "builtin", a GGUF file, an Ollama URL, or URL=NAME.
	Honest, Cheats []string
	// Questions are the prompts. Without any, Count are made up.
	Questions []canary.Question
	Count     int
	Raw       bool
	MaxTokens int
}

// ParsePrompts reads one prompt from each line, or questions in the format of a canary file.
func ParsePrompts(data []byte) (questions []canary.Question, _ error) {
	if start := bytes.TrimLeft(data, " \t\n["); bytes.HasPrefix(start, []byte("{")) || bytes.Contains(data, []byte("\n{\"prompt\"")) {
		return canary.Parse(data)
	}
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line != "" {
			questions = append(questions, canary.Question{Prompt: line})
		}
	}
	if len(questions) == 0 {
		return nil, fmt.Errorf("it holds no prompt; write at least %d, one on each line", MinPrompts)
	}
	return questions, nil
}

// Plan opens the engines and renders the prompts.
func (s Setup) Plan(ctx context.Context) (Plan, error) {
	p := Plan{MaxTokens: s.MaxTokens, Embedder: builtin.Lexical{}}
	var format chat.Format
	all := slices.Concat(s.Honest, s.Cheats)
	for i, spec := range all {
		if slices.Contains(all[:i], spec) {
			return p, fmt.Errorf("%s is given twice", spec)
		}
		engine, entry, err := s.open(ctx, spec)
		if err != nil {
			return p, fmt.Errorf("%s: %w", spec, err)
		}
		if i == 0 {
			p.Model, format = entry.Model, entry.Format
			if server, ok := engine.(*ollama.Engine); ok {
				if embedder, err := server.Embedder(ctx, ollama.DefaultEmbeddingModel); err == nil {
					p.Embedder = embedder
				}
			}
		}
		switch e, honest := (Engine{Name: spec, Engine: engine, Digest: entry.Digest}), i < len(s.Honest); {
		case honest != (entry.Digest == p.Model.Digest):
			return p, fmt.Errorf("%s has %s and %s has %s; honest engines share their weights, and cheats have others", all[0], p.Model.Digest, spec, entry.Digest)
		case honest:
			p.Honest = append(p.Honest, e)
		default:
			p.Cheats = append(p.Cheats, e)
		}
	}
	if s.Questions == nil {
		random := rand.New(rand.NewPCG(1, 1))
		for range min(s.Count, maxPrompts) {
			s.Questions = append(s.Questions, canary.Fresh(random, 40+random.IntN(160)))
		}
	}
	for _, q := range s.Questions {
		input := task.Input{Prompt: q.Prompt}
		if !s.Raw && !q.Raw {
			var err error
			if input.Prompt, err = format.Render([]chat.Message{{Role: "user", Content: q.Prompt}}); err != nil {
				return p, err
			}
			input.Stop = format.Stop
		}
		p.Inputs = append(p.Inputs, input)
	}
	return p, p.validate()
}

func (s Setup) open(ctx context.Context, spec string) (engine inference.Engine, entry store.Model, err error) {
	var name string
	if spec == "builtin" || strings.HasSuffix(strings.ToLower(spec), ".gguf") {
		file := builtin.ModelFile()
		if spec != "builtin" {
			if file, err = os.ReadFile(spec); err != nil {
				return nil, entry, err
			}
		}
		if engine, err = builtin.New(file); err != nil {
			return nil, entry, err
		}
		models, err := engine.Models(ctx)
		if err != nil {
			return nil, entry, err
		}
		name = models[0].Name
	} else {
		url, other, _ := strings.Cut(spec, "=")
		if name = cmp.Or(other, s.Model); name == "" {
			return nil, entry, fmt.Errorf("name the model with --model, or write %s=NAME", url)
		}
		if engine, err = ollama.New(ollama.Options{URL: url}); err != nil {
			return nil, entry, err
		}
	}
	entry, err = admin.Entry(ctx, engine, admin.Admission{Name: name})
	return engine, entry, err
}
