package ollama

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func describe(t *testing.T, change func(*fakeModel)) inference.Model {
	f, m := newFake(t), modelOf("chat:latest", "a")
	change(&m)
	f.set(m)
	return must.Get(f.Describe(t.Context(), "Chat:latest"))
}

func TestDescribeReadsTokensAndParameters(t *testing.T) {
	got := describe(t, func(m *fakeModel) {
		m.shown.Template, m.shown.System = "<|begin_of_text|>{{ .Prompt }}!", "Be brief."
		m.shown.Parameters = "stop          \"<|eot_id|>\"\ntemperature   0.6\nstop          \"\\n\\\"User\""
		maps.Copy(m.shown.ModelInfo, map[string]any{
			"tokenizer.ggml.tokens": []string{
				"friend", "<|begin_of_text|>", "<|end_of_text|>", "<|end_header_id|>", "<|eot_id|>", "<|vision_end|>", "fin",
			},
			"tokenizer.ggml.token_type":   []int{1, 3, 3, 3, 3, 3, 1},
			"tokenizer.ggml.bos_token_id": 1, "tokenizer.ggml.eos_token_id": 4,
			"tokenizer.ggml.eos_token_ids": []int{4, 6, 99, -1},
		})
	})
	want := inference.Model{
		Name: "chat", Digest: digestOf("a"), Family: ClassicFamily, Context: 4096, Template: "{{ .Prompt }}!",
		System: "Be brief.", Stop: []string{"<|eot_id|>", "\n\"User"},
		EndTokens:     []string{"<|eot_id|>", "fin", "<|end_of_text|>"},
		ControlTokens: []string{"<|begin_of_text|>", "<|end_of_text|>", "<|end_header_id|>", "<|eot_id|>", "<|vision_end|>"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestDescribeFindsTheChatFormat(t *testing.T) {
	const none = "{{ .Prompt }}"
	jinja := "{% for turn in messages %}" + strings.Repeat("{{ turn.content }}", 300) + "{% endfor %}"
	for name, c := range map[string]struct{ shown, modelfile, template, renderer string }{
		"a base model":          {none, "TEMPLATE " + none, "", ""},
		"a renderer":            {none, "TEMPLATE " + none + "\nRENDERER qwen3-coder\nPARSER qwen3-coder", "", "qwen3-coder"},
		"Jinja alone":           {jinja, "TEMPLATE " + none, jinja, ""},
		"Jinja beside one line": {jinja, "TEMPLATE Q: {{ .Prompt }}\nSYSTEM x", "Q: {{ .Prompt }}", ""},
		"beside several":        {jinja, "TEMPLATE \"Q:\n{{ .Prompt }}\n\"\nLICENSE \"a\nb\"", "Q:\n{{ .Prompt }}\n", ""},
		"beside quotes": {
			jinja, `TEMPLATE """Q:` + "\n" + `"{{ .Prompt }}""""` + "\nLICENSE \"\"\"a\n\"b\"\"\"", "Q:\n\"{{ .Prompt }}\"", "",
		},
	} {
		got := describe(t, func(m *fakeModel) {
			m.shown.Template, m.shown.Modelfile = c.shown, m.shown.Modelfile+c.modelfile+"\n"
		})
		if got.Template != c.template || got.Renderer != c.renderer {
			t.Errorf("%s: template %.60q, renderer %q", name, got.Template, got.Renderer)
		}
	}
	for parameters, want := range map[float64]string{8e9: "gemma4", 31e9: "gemma4-large"} {
		got := describe(t, func(m *fakeModel) {
			m.shown.Modelfile += "RENDERER gemma4\n"
			m.shown.ModelInfo["general.parameter_count"] = parameters
		})
		if got.Renderer != want {
			t.Errorf("%g parameters: %q", parameters, got.Renderer)
		}
	}
}

func TestDescribeTranslatesAKnownJinjaTemplate(t *testing.T) {
	got := describe(t, func(m *fakeModel) {
		m.shown.Template = "{% for message in messages %}{{'<|im_start|>' + message['role'] + '\n' + " +
			"message['content'] + '<|im_end|>\n'}}{% endfor %}" +
			"{% if add_generation_prompt %}{{ '<|im_start|>assistant\n' }}{% endif %}"
	})
	if !strings.Contains(got.Template, "<|im_start|>{{ .Role }}") || !slices.Contains(got.Stop, "<|im_end|>") {
		t.Errorf("template %q, stop %q", got.Template, got.Stop)
	}
}
