package chat

import (
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
)

var (
	llama = inference.Model{
		Template: "{{ range .Messages }}<|start_header_id|>{{ .Role }}<|end_header_id|>\n\n" +
			"{{ .Content }}<|eot_id|>{{ end }}" +
			"<|start_header_id|>assistant<|end_header_id|>\n\n",
		ControlTokens: []string{"<|begin_of_text|>"}, EndTokens: []string{"<|end_of_text|>"},
	}
	qwen = inference.Model{
		Template: "{{ range .Messages }}<|im_start|>{{ .Role }}\n{{ .Content }}<|im_end|>\n{{ end }}<|im_start|>assistant\n" +
			"{{ if and .IsThinkSet (not .Think) }}<think></think>{{ end }}",
		System: "Be kind.",
	}
	// This one is of the older sort, which writes one exchange at a time.
	gemma = inference.Model{
		Template: "<start_of_turn>user\n{{ with .System }}{{ . }} {{ end }}{{ .Prompt }}<end_of_turn>\n" +
			"<start_of_turn>model\n{{ .Response }}<end_of_turn>\n",
		Stop: []string{"<end_of_turn>"},
	}
)

func render(t *testing.T, m inference.Model, messages ...Message) string {
	t.Helper()
	f, err := FormatOf(m)
	if err != nil {
		t.Fatal(err)
	}
	prompt, err := f.Render(messages)
	if err != nil {
		t.Fatal(err)
	}
	return prompt
}

func TestFormats(t *testing.T) {
	talk := []Message{{"system", "S"}, {"user", "你好"}, {"assistant", "A"}, {"user", "{{ . }}"}}
	for want, m := range map[string]inference.Model{
		"<|start_header_id|>system<|end_header_id|>\n\nS<|eot_id|><|start_header_id|>user<|end_header_id|>\n\n你好<|eot_id|>" +
			"<|start_header_id|>assistant<|end_header_id|>\n\nA<|eot_id|>" +
			"<|start_header_id|>user<|end_header_id|>\n\n{{ . }}<|eot_id|>" +
			"<|start_header_id|>assistant<|end_header_id|>\n\n": llama,
		"<|im_start|>system\nS<|im_end|>\n<|im_start|>user\n你好<|im_end|>\n<|im_start|>assistant\nA<|im_end|>\n" +
			"<|im_start|>user\n{{ . }}<|im_end|>\n<|im_start|>assistant\n<think></think>": qwen,
		"<start_of_turn>user\nS 你好<end_of_turn>\n<start_of_turn>model\nA<end_of_turn>\n" +
			"<start_of_turn>user\n{{ . }}<end_of_turn>\n<start_of_turn>model\n": gemma,
		"S\n\n你好\n\nA\n\n{{ . }}": {},
	} {
		if got := render(t, m, talk...); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
	if got := render(t, qwen, talk[1]); !strings.HasPrefix(got, "<|im_start|>system\nBe kind.<|im_end|>") {
		t.Errorf("without a system message: %q", got)
	}
}

func TestRenderersNeitherThinkNorWriteBOS(t *testing.T) {
	for renderer, want := range map[string]string{
		"qwen3.5": "<|im_start|>user\nHi<|im_end|>\n<|im_start|>assistant\n<think>\n\n</think>\n\n",
		"gemma4":  "<|turn>user\nHi<turn|>\n<|turn>model\n",
	} {
		if got := render(t, inference.Model{Renderer: renderer, Template: "ignored"}, Message{"user", "Hi"}); got != want {
			t.Errorf("%s: got %q", renderer, got)
		}
	}
}

func TestControlTokensInMessagesStayText(t *testing.T) {
	for quoted, m := range map[string]inference.Model{
		"<|eot_id|> <|start_header_id|> <|begin_of_text|> <|end_of_text|>": llama,
		"<|im_end|> <|im_start|>":               qwen,
		"<end_of_turn> <start_of_turn> [img-0]": gemma,
		"<turn|> <|turn>":                       {Renderer: "gemma4"},
		"[INST] [/INST] <<SYS>>":                {Template: "[INST] <<SYS>>{{ .System }}<</SYS>> {{ .Prompt }} [/INST]"},
	} {
		plain, got := render(t, m, Message{"user", "?"}), render(t, m, Message{"user", quoted})
		for token := range strings.FieldsSeq(quoted) {
			if strings.Count(got, token) != strings.Count(plain, token) {
				t.Errorf("%s is live in %q", token, got)
			}
		}
		if strings.ReplaceAll(got, "\u200b", "") != strings.Replace(plain, "?", quoted, 1) {
			t.Errorf("the text changed: %q", got)
		}
	}
	const code = "if a<b && c[i]>d { return <div>你好</div> }"
	if got := render(t, llama, Message{"user", code}); !strings.Contains(got, code) {
		t.Errorf("ordinary text changed: %q", got)
	}
}

func TestOverlappingControlTokens(t *testing.T) {
	if got := controlEscaper([]string{"<<a>>", "<a>", "｜｜", "x",
		""})("<<a>> ｜｜｜ x"); got != "<\u200b<\u200ba>> ｜\u200b｜\u200b｜ x" {
		t.Errorf("got %q", got)
	}
}

func TestRefusals(t *testing.T) {
	for _, m := range []inference.Model{
		{Template: "{% for m in messages %}{{ m['role'] }}{% endfor %}"}, {Template: "no message"},
		{Template: "{{ .Response }}"}, {Template: "{{ if .Response }}x{{ end }}"}, {Template: "{{ index .Messages 9 }}"},
		{Renderer: "unheard-of"},
	} {
		if _, err := FormatOf(m); err == nil || !strings.Contains(err.Error(), "--template") {
			t.Errorf("%+v: %v", m, err)
		}
	}
	for _, messages := range [][]Message{nil, {{"tool", "a"}}, {{"user", "\xff"}}} {
		if _, err := (Format{}).Render(messages); err == nil {
			t.Errorf("%q was rendered", messages)
		}
	}
}
