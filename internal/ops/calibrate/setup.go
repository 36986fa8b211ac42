package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/engines"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// Setup is a calibration as an operator describes it.
type Setup struct {
	Model string
	// Each engine is "builtin", a GGUF file, a server's URL, or URL=NAME. Honest engines share their weights.
	// Equivalent ones have other weights, which are to count as the same model, and cheats have others still.
	Honest, Equivalent, Cheats []string
	// Files say where the servers' weights are on this machine, if not at the paths that they report.
	Files []string
	// Questions are the prompts. Without any, Count are made up.
	Questions []canary.Question
	Count     int
	Raw       bool
	MaxTokens int
}

// ParsePrompts reads one prompt from each line, or questions in the format of a canary file.
func ParsePrompts(data []byte) (questions []canary.Question, _ error) {
	start := bytes.TrimLeft(data, " \t\n[")
	isJSON := bytes.HasPrefix(start, []byte("{")) || bytes.Contains(data, []byte("\n{\"prompt\""))
	if isJSON {
		return canary.Parse(data)
	}

	for line := range strings.Lines(string(data)) {
		line = strings.TrimSpace(line)
		if line != "" {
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
	format, err := s.openAll(ctx, &p)
	if err != nil {
		return p, err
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
			input.Prompt, err = format.Render([]chat.Message{{Role: "user", Content: q.Prompt}})
			if err != nil {
				return p, err
			}
			input.Stop = format.Stop
		}
		p.Inputs = append(p.Inputs, input)
	}
	return p, p.validate()
}

// openAll adds the engines to a plan. The first one gives the model, the embedder and the chat format.
func (s Setup) openAll(ctx context.Context, p *Plan) (format chat.Format, err error) {
	all := slices.Concat(s.Honest, s.Equivalent, s.Cheats)
	for i, spec := range all {
		if slices.Contains(all[:i], spec) {
			return format, fmt.Errorf("%s is given twice", withoutPassword(spec))
		}
		e, entry, err := s.open(ctx, spec)
		if err != nil {
			return format, fmt.Errorf("%s: %w", withoutPassword(spec), err)
		}
		if i == 0 {
			p.Model = entry.Model
			p.Embedder = embedderOf(ctx, e.Engine)
			format = entry.Format
		}

		sameWeights := e.Digest == p.Model.Digest
		givenAsHonest := i < len(s.Honest)
		if sameWeights != givenAsHonest {
			return format, fmt.Errorf("%s has %s and %s has %s; honest engines share their weights, and cheats "+
				"have others. Give other weights of the same model with --equivalent",
				withoutPassword(all[0]), p.Model.Digest, e.Name, e.Digest)
		}
		if i < len(s.Honest)+len(s.Equivalent) {
			p.Honest = append(p.Honest, e)
		} else {
			p.Cheats = append(p.Cheats, e)
		}
	}
	return format, p.checkVocabularies(ctx)
}

func embedderOf(ctx context.Context, engine inference.Engine) inference.Embedder {
	if source, ok := engine.(inference.EmbedderSource); ok {
		if embedder, err := source.Embedder(ctx, ollama.DefaultEmbeddingModel); err == nil {
			return embedder
		}
	}
	return builtin.Lexical{}
}

func (s Setup) open(ctx context.Context, spec string) (Engine, store.Model, error) {
	engine, name, err := s.connect(ctx, spec)
	if err != nil {
		return Engine{}, store.Model{}, err
	}
	m, err := models.Describe(ctx, engine, name)
	if err != nil {
		return Engine{}, store.Model{}, err
	}
	entry, err := models.EntryOf(m, models.Admission{Name: name})
	return Engine{Name: withoutPassword(spec), Engine: engine, Digest: m.Digest, Family: m.Family}, entry, err
}

var password = regexp.MustCompile(`:[^:/@]*@`)

// withoutPassword keeps an API key out of the report.
func withoutPassword(spec string) string { return password.ReplaceAllString(spec, ":xxxxx@") }

// connect returns an engine and the name of its model.
func (s Setup) connect(ctx context.Context, spec string) (inference.Engine, string, error) {
	if spec != "builtin" && !strings.HasSuffix(strings.ToLower(spec), ".gguf") {
		return s.connectServer(spec)
	}
	return openFile(ctx, spec)
}

// connectServer opens the engine at URL or URL=NAME.
func (s Setup) connectServer(spec string) (inference.Engine, string, error) {
	// An API key may end in "=", so the name is looked for only after the login.
	login := spec[:strings.LastIndex(spec, "@")+1]
	host, name, _ := strings.Cut(spec[len(login):], "=")
	url := login + host

	name = cmp.Or(name, s.Model)
	if name == "" {
		return nil, "", fmt.Errorf("name the model with --model, or write %s=NAME", withoutPassword(url))
	}
	engine, err := engines.Open(engines.Options{URL: url, Files: s.Files})
	return engine, name, err
}

// openFile opens the built-in engine on a GGUF file, or on its own model if spec is "builtin".
func openFile(ctx context.Context, spec string) (inference.Engine, string, error) {
	file := builtin.ModelFile()
	if spec != "builtin" {
		var err error
		if file, err = os.ReadFile(spec); err != nil {
			return nil, "", err
		}
	}

	engine, err := builtin.New(file)
	if err != nil {
		return nil, "", err
	}
	models, err := engine.Models(ctx)
	if err != nil {
		return nil, "", err
	}
	return engine, models[0].Name, nil
}
