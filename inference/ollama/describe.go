package ollama

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/template"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
)

// controlType is the GGUF token type of a control token.
const controlType = 3

var (
	stopLine = regexp.MustCompile(`(?m)^stop\s+(".*")\s*$`)
	// Engines stop on these control tokens even when a file's metadata does not name them.
	endLike = regexp.MustCompile(`(?i)^<.*(end|eo[stm]|return|call|/s).*>$`)
)

// Describe returns all that a network needs to admit a model: its chat format and its special tokens.
// Template is left in Jinja syntax if Ollama has no Go template for the model and knows none like it.
func (e *Engine) Describe(ctx context.Context, name string) (inference.Model, error) {
	m, err := e.named(ctx, name)
	if err != nil {
		return inference.Model{}, err
	}
	if !m.completes {
		return inference.Model{}, fmt.Errorf("%w: %s does not generate text", inference.ErrNoModel, name)
	}
	shown, err := e.client.Show(ctx, &api.ShowRequest{Model: m.Name, Verbose: true})
	if err != nil {
		return inference.Model{}, e.explain(err)
	}
	d := m.Model
	d.Template, d.Renderer, d.System = goTemplate(shown.Template), shown.Renderer, shown.System
	for _, line := range stopLine.FindAllStringSubmatch(shown.Parameters, limits.StopStrings/2) {
		if stop, err := strconv.Unquote(line[1]); err == nil && stop != "" {
			d.Stop = append(d.Stop, stop)
		}
	}
	addSpecialTokens(&d, shown.ModelInfo)
	return d, nil
}

func goTemplate(source string) string {
	if strings.TrimSpace(source) == "{{ .Prompt }}" { // Ollama's stand-in for no template
		return ""
	}
	if strings.Contains(source, "{%") {
		if known, err := template.Named(source); err == nil {
			data, _ := io.ReadAll(known.Reader()) // from memory
			return string(data)
		}
	}
	return source
}

func addSpecialTokens(d *inference.Model, info map[string]any) {
	tokens, _ := info["tokenizer.ggml.tokens"].([]any)
	types, _ := info["tokenizer.ggml.token_type"].([]any)
	text := func(id any) string {
		if i, ok := id.(float64); ok && i >= 0 && int(i) < len(tokens) {
			s, _ := tokens[int(i)].(string)
			return s
		}
		return ""
	}
	addEnd := func(s string) {
		if s != "" && len(s) <= limits.StopBytes && len(d.EndTokens) < limits.StopStrings && !slices.Contains(d.EndTokens, s) {
			d.EndTokens = append(d.EndTokens, s)
		}
	}
	more, _ := info["tokenizer.ggml.eos_token_ids"].([]any)
	for _, id := range append([]any{info["tokenizer.ggml.eos_token_id"], info["tokenizer.ggml.eot_token_id"], info["tokenizer.ggml.eom_token_id"]}, more...) {
		addEnd(text(id))
	}
	for i, kind := range types {
		if s := text(float64(i)); kind == float64(controlType) && s != "" {
			d.ControlTokens = append(d.ControlTokens, s)
			if endLike.MatchString(s) {
				addEnd(s)
			}
		}
	}
	// The engine adds BOS itself; some versions would double one that the template also wrote.
	if add, ok := info["tokenizer.ggml.add_bos_token"].(bool); add || !ok {
		d.Template = strings.TrimPrefix(d.Template, text(info["tokenizer.ggml.bos_token_id"]))
	}
}
