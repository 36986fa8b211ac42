package ollama

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

const question = "User: Why is the sky blue?\nAssistant:"

func TestRealOllama(t *testing.T) {
	server, file := testenv.Ollama(t), builtin.ModelFile()
	pooled := must.Get(gguf.Parse(file))
	pooled.Metadata["llama.pooling_type"] = uint32(1) // the mean, which makes it an embedding model
	must.Do(server.Import(t.Context(), "tiny", file, "<s>User: {{ .Prompt }}\nAssistant:"))
	must.Do(server.Import(t.Context(), "vectors", must.Get(pooled.Marshal()), ""))
	e, digest := must.Get(New(Options{URL: server.URL})), fmt.Sprintf("sha256:%x", sha256.Sum256(file))
	generate := func(prompt string, change func(*inference.Request)) (*inference.Result, error) {
		req := request()
		req.Model, req.Prompt, req.MaxTokens = digest, prompt, 24
		if change != nil {
			change(&req)
		}
		return e.Generate(t.Context(), req)
	}

	t.Run("describe", func(t *testing.T) {
		must.Do(e.client.Create(t.Context(), &api.CreateRequest{
			Model: "tuned", From: "tiny", Renderer: "qwen3-coder", System: "Be brief.",
			Parameters: map[string]any{"stop": []string{"\nUser:"}},
		}, func(api.ProgressResponse) error { return nil }))
		d := must.Get(e.Describe(t.Context(), "tuned"))
		if d.Digest != digest || d.Context != 512 || d.Template != "User: {{ .Prompt }}\nAssistant:" ||
			d.Renderer != "qwen3-coder" || d.System != "Be brief." ||
			!slices.Equal(d.Stop, []string{"\nUser:"}) || !slices.Equal(d.EndTokens, []string{"</s>"}) ||
			!slices.Equal(d.ControlTokens, []string{"<s>", "</s>"}) {
			t.Errorf("got %+v", d)
		}
	})
	t.Run("greedy", func(t *testing.T) {
		for _, prompt := range []string{question, "User: 🦊 👩‍🔬 你好，世界\nAssistant:"} {
			r := must.Get(generate(prompt, nil))
			if r.Finish != inference.FinishLength || len(r.Tokens) != 24 || r.OutputTokens != 24 || r.PromptTokens < 8 ||
				!strings.HasPrefix(r.Engine, "ollama/0.") {
				t.Errorf("got %+v", r)
			}
			for _, token := range r.Tokens {
				if token.Top[0] != (inference.Alternative{Text: r.Text[token.Offset:][:token.Length], Logprob: token.Logprob}) {
					t.Errorf("%+v is not the likeliest token in %q", token, r.Text)
				}
			}
		}
	})
	t.Run("split characters", func(t *testing.T) {
		// The model spells these in bytes, and only under a schema.
		r := must.Get(generate(question, func(r *inference.Request) { r.Schema, r.MaxTokens = `{"const": "a🦊你好a"}`, 40 }))
		var text string
		if err := json.Unmarshal([]byte(r.Text), &text); err != nil || text != "a🦊你好a" ||
			!strings.Contains(placed(r), "[a]🦊你好[a]") {
			t.Errorf("got %q", placed(r))
		}
	})
	t.Run("stop strings", func(t *testing.T) {
		whole := must.Get(generate(question, nil))
		at := whole.Tokens[6].Offset + 1
		stop := whole.Text[at : whole.Tokens[7].Offset+2] // from inside one token into the next
		r := must.Get(generate(question, func(r *inference.Request) { r.Stop = []string{stop} }))
		if r.Text != whole.Text[:at] || r.Finish != inference.FinishStop || len(r.Tokens) != 6 {
			t.Errorf("stopping %q at %q gives %q", whole.Text, stop, placed(r))
		}
	})
	t.Run("too long a prompt", func(t *testing.T) {
		if _, err := generate(strings.Repeat(" a", 600), nil); !errors.Is(err, inference.ErrInput) {
			t.Error(err)
		}
	})
	t.Run("top_k 0 is no limit", func(t *testing.T) {
		sample := func(seed int32) *inference.Result {
			return must.Get(generate(question, func(r *inference.Request) { r.Temperature, r.Seed = 2, seed }))
		}
		r := sample(1)
		if !slices.ContainsFunc(r.Tokens, func(token inference.Token) bool {
			return token.Logprob < token.Top[len(token.Top)-1].Logprob
		}) {
			t.Errorf("every token of %q is among the likeliest", r.Text)
		}
		if sample(1).Text != r.Text || sample(2).Text == r.Text {
			t.Error("the seed does not decide the text")
		}
	})
	t.Run("embeddings", func(t *testing.T) {
		const sky, tea = "The sky is blue because the air scatters light. ", "Warm the pot, then pour the tea into a cup. "
		v := must.Get(must.Get(e.Embedder(t.Context(), "vectors")).Embed(t.Context(), []string{
			sky, tea, strings.Repeat(sky, 60), strings.Repeat(sky, 60) + strings.Repeat(tea, 60), "🦊 你好",
		}))
		cosine := func(a, b int) float64 { return must.Get(inference.Cosine(v[a], v[b])) }
		if cosine(0, 2) <= cosine(1, 2) || cosine(1, 3) <= cosine(1, 2) {
			t.Errorf("sky to long sky %.3f, tea to it %.3f, tea to a long text that ends in tea %.3f", cosine(0, 2),
				cosine(1, 2), cosine(1, 3))
		}
	})
}
