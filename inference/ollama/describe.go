package ollama

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/template"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
)

const (
	// controlType is the GGUF token type of a control token.
	controlType = 3
	// largeGemma4 parts the two chat formats that go by the name gemma4, in parameters.
	largeGemma4 = 10e9
)

var (
	stopLine     = regexp.MustCompile(`(?m)^stop\s+(".*")\s*$`)
	rendererLine = regexp.MustCompile(`(?m)^RENDERER ([\w.-]+)$`)
	// A Modelfile puts a value in three quotes, in one, or in none.
	templateEntry = regexp.MustCompile(`(?ms)^TEMPLATE (?:"""(.*?)"""|"([^"]*)"|([^\n]*))$`)
	// Engines stop on these control tokens even when a file's metadata does not name them.
	endLike = regexp.MustCompile(`(?i)^<.*(end|eo[stm]|return|call|/s).*>$`)
	// These close a part of a turn, not the turn.
	inner = regexp.MustCompile(`(?i)header|vision|image|audio|video|box|quad|object|tool|think`)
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
	addFormat(&d, shown, m.parameters)
	addSpecialTokens(&d, shown.ModelInfo)
	return d, nil
}

// addFormat reads the chat format. The response's own fields mislead: no version fills in Renderer,
// and later ones give the file's Jinja template even when the model also has one in Go's syntax.
func addFormat(d *inference.Model, shown *api.ShowResponse, parameters float64) {
	d.Template, d.Renderer, d.System = shown.Template, shown.Renderer, shown.System
	if line := rendererLine.FindStringSubmatch(shown.Modelfile); line != nil {
		d.Renderer = line[1]
	}
	if d.Renderer == "gemma4" && parameters >= largeGemma4 {
		d.Renderer = "gemma4-large"
	}
	for _, line := range stopLine.FindAllStringSubmatch(shown.Parameters, limits.StopStrings/2) {
		if stop, err := strconv.Unquote(line[1]); err == nil && stop != "" {
			d.Stop = append(d.Stop, stop)
		}
	}
	if strings.Contains(d.Template, "{%") {
		if entry := templateEntry.FindStringSubmatch(shown.Modelfile); entry != nil && !noTemplate(strings.Join(entry[1:], "")) {
			d.Template = strings.Join(entry[1:], "")
		} else if known, err := template.Named(d.Template); err == nil {
			d.Template = string(known.Bytes)
			if len(d.Stop) == 0 && known.Parameters != nil {
				d.Stop = slices.Clone(known.Parameters.Stop)
			}
		}
	}
	if noTemplate(d.Template) {
		d.Template = ""
	}
}

// noTemplate recognises Ollama's stand-in for a missing template.
func noTemplate(source string) bool { return strings.TrimSpace(source) == "{{ .Prompt }}" }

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
			if endLike.MatchString(s) && !inner.MatchString(s) {
				addEnd(s)
			}
		}
	}
	// The engine adds BOS itself; some versions would double one that the template also wrote.
	if add, ok := info["tokenizer.ggml.add_bos_token"].(bool); add || !ok {
		d.Template = strings.TrimPrefix(d.Template, text(info["tokenizer.ggml.bos_token_id"]))
	}
}
