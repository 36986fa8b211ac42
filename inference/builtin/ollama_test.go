package builtin

import (
	"errors"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

// awkwardPrompts probe the tokenizer.
var awkwardPrompts = []string{
	"🦊 and 👩‍🔬!", "你好，世界。こんにちは", "one\n\ntwo\r\n\tthree", "  two  spaces   ", " ", "café e\u0301 \u200a",
	"<s>one</s>two <unk> three</s>", "<s><s", "<0x41> ▁the▁▁end", "nul\x00byte", "bad\xff\xe7byte",
	"Thereafter, unbelievably, the teachers' 1234 sunflowers... aaaaaaa",
}

// pair is one file in both engines.
type pair struct {
	ours   *Engine
	client *api.Client
	name   string
}

// theirs sends Ollama the greedy request and returns the parts of its answer that tests compare.
func (p pair) theirs(t *testing.T, req inference.Request) (*inference.Result, error) {
	t.Helper()
	var result inference.Result
	err := p.client.Generate(t.Context(), &api.GenerateRequest{
		Model: p.name, Prompt: req.Prompt, Raw: true, Stream: new(false), Truncate: new(false), Shift: new(false),
		Logprobs: true, TopLogprobs: req.Alternatives,
		Options: map[string]any{
			"temperature": 0, "repeat_penalty": 1, "num_thread": 1,
			"num_ctx": req.Context, "num_predict": req.MaxTokens, "stop": append([]string{}, req.Stop...),
		},
	}, func(r api.GenerateResponse) error {
		result.Text, result.Finish = r.Response, inference.Finish(r.DoneReason)
		result.PromptTokens, result.OutputTokens = r.PromptEvalCount, r.EvalCount
		offset := 0
		for _, entry := range r.Logprobs {
			token := inference.Token{Offset: offset, Length: len(entry.Token)}
			for _, top := range entry.TopLogprobs {
				if top.Token != "" && !strings.Contains(top.Token, "\ufffd") {
					token.Top = append(token.Top, inference.Alternative{Text: top.Token, Logprob: top.Logprob})
				}
			}
			result.Tokens, offset = append(result.Tokens, token), offset+token.Length
		}
		return nil
	})
	return &result, err
}

func TestAgreesWithOllama(t *testing.T) {
	stories := func(kind string) []byte {
		return must.Get(os.ReadFile(testenv.Shared(t, "models", "stories-"+kind+".gguf")))
	}
	server := testenv.Ollama(t)
	client := api.NewClient(must.Get(url.Parse(server.URL)), http.DefaultClient)
	openings := []string{"Once upon a time", "Lily went to the park.", "The dog was", "Tom had a red ball.", "One day"}
	// With quantized weights Ollama also rounds activations to eight bits, which this engine does not.
	const exact, quantized = 0.005, 0.08
	for _, c := range []struct {
		name      string
		file      []byte
		prompts   []string
		tolerance float64
	}{
		{"tiny-f16", ModelFile(), demoPrompts(), exact},
		{"tiny-f32", must.Get(gguf.Quantize(ModelFile(), "F32")), demoPrompts(), exact},
		{"tiny-q8_0", must.Get(gguf.Quantize(ModelFile(), "Q8_0")), demoPrompts(), quantized},
		{"tiny-q4_0", must.Get(gguf.Quantize(ModelFile(), "Q4_0")), demoPrompts(), quantized},
		{"tiny-perturbed", must.Get(gguf.Perturb(ModelFile(), 1, otherModelStrength)), demoPrompts(), exact},
		{"tiny-padded", must.Get(gguf.Pad(ModelFile(), 400_000)), demoPrompts(), exact},
		{"stories-f16", stories("f16"), openings, exact},
		{"stories-q8_0", stories("q8_0"), openings, quantized},
		{"stories-q4_0", stories("q4_0"), openings, quantized},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			p := pair{ours: must.Get(New(c.file)), client: client, name: c.name}
			if err := server.Import(t.Context(), c.name, c.file, p.ours.models[0].info.Template); err != nil {
				t.Fatal(err)
			}
			p.compareAnswers(t, c.prompts, c.tolerance)
			if strings.HasSuffix(c.name, "f16") {
				p.compareTokenizers(t)
			}
			if c.name == "tiny-f16" {
				p.compareEndings(t)
			}
		})
	}
}

func (p pair) compareAnswers(t *testing.T, prompts []string, tolerance float64) {
	var d distance
	same := 0
	for _, prompt := range prompts {
		req := request(p.ours, prompt, 60)
		want, got := must.Get(p.theirs(t, req)), run(p.ours, req)
		if got.Text == want.Text {
			same++
		}
		for i := range min(len(got.Tokens), len(want.Tokens)) {
			if got.Text[:got.Tokens[i].Offset] != want.Text[:want.Tokens[i].Offset] {
				break
			}
			d.add(want.Tokens[i].Top, got.Tokens[i].Top)
		}
	}
	t.Logf("%s: distance %.4f over %d positions; %d of %d texts are the same", p.name, d.mean(), d.positions, same,
		len(prompts))
	if d.mean() > tolerance {
		t.Errorf("the distance is over %v", tolerance)
	}
}

// compareTokenizers checks counts, and through the next prediction the tokens themselves.
func (p pair) compareTokenizers(t *testing.T) {
	for _, prompt := range awkwardPrompts {
		req := request(p.ours, prompt+" the", 1)
		want, got := must.Get(p.theirs(t, req)), run(p.ours, req)
		var d distance
		d.add(want.Tokens[0].Top, got.Tokens[0].Top)
		if got.PromptTokens != want.PromptTokens || d.mean() > 0.02 {
			t.Errorf("%q: %d tokens, %d in Ollama, distance %.4f", req.Prompt, got.PromptTokens, want.PromptTokens, d.mean())
		}
		req.Prompt = prompt
		if want, got := must.Get(p.theirs(t, req)), run(p.ours, req); got.PromptTokens != want.PromptTokens {
			t.Errorf("%q: %d tokens, %d in Ollama", prompt, got.PromptTokens, want.PromptTokens)
		}
	}
}

// compareEndings uses the last word of an answer, where no near-tie can part the engines.
func (p pair) compareEndings(t *testing.T) {
	prompt := demoPrompts()[2]
	prompt += strings.TrimSuffix(greedy(p.ours, prompt, 200).Text, " again.")
	fill := func(tokens int) string { return strings.Repeat(" a", tokens-1)[1:] }
	for _, c := range []struct {
		prompt string
		stop   []string
	}{{prompt, nil}, {prompt, []string{"."}}, {fill(510), nil}, {fill(512), nil}} {
		req := request(p.ours, c.prompt, 10)
		req.Stop = c.stop
		summary := func(r *inference.Result) []any { return []any{r.Finish, r.PromptTokens, r.OutputTokens, len(r.Tokens)} }
		if want, got := summary(must.Get(p.theirs(t, req))), summary(run(p.ours, req)); !reflect.DeepEqual(got, want) {
			t.Errorf("stop %q: got %v, Ollama %v", c.stop, got, want)
		}
	}
	req := request(p.ours, fill(513), 1)
	_, theirs := p.theirs(t, req)
	if _, ours := p.ours.Generate(t.Context(), req); theirs == nil || !errors.Is(ours, inference.ErrInput) {
		t.Errorf("one token too many: got %v, Ollama %v", ours, theirs)
	}
}
