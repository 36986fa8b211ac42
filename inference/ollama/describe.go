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
	"github.com/minerd/minerd/inference/internal/modelinfo"
	"github.com/minerd/minerd/internal/base/limits"
)

// largeGemma4 parts the two chat formats that go by the name gemma4, in parameters.
const largeGemma4 = 10e9

var (
	stopLine     = regexp.MustCompile(`(?m)^stop\s+(".*")\s*$`)
	rendererLine = regexp.MustCompile(`(?m)^RENDERER ([\w.-]+)$`)
	// A Modelfile puts a value in three quotes, in one, or in none.
	templateEntry = regexp.MustCompile(`(?ms)^TEMPLATE (?:"""(.*?)"""|"([^"]*)"|([^\n]*))$`)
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
	shown, err := e.showWhole(ctx, m)
	if err != nil {
		return inference.Model{}, err
	}

	d := m.Model
	addFormat(&d, shown, m.parameters)
	modelinfo.Metadata(shown.ModelInfo).Tokenizer().Describe(&d)
	return d, nil
}

// showWhole asks for a model's metadata with its long lists, which take megabytes.
func (e *Engine) showWhole(ctx context.Context, m local) (*api.ShowResponse, error) {
	shown, err := e.client.Show(ctx, &api.ShowRequest{Model: m.Name, Runner: m.variant, Verbose: true})
	if err != nil {
		return nil, e.explain(err)
	}
	return shown, nil
}

// addFormat reads the chat format. The response's own fields mislead: no version fills in Renderer,
// and later ones give the file's Jinja template even when the model also has one in Go's syntax.
func addFormat(d *inference.Model, shown *api.ShowResponse, parameters float64) {
	d.Template = shown.Template
	d.Renderer = shown.Renderer
	d.System = shown.System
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
		preferGoTemplate(d, shown.Modelfile)
	}
	if noTemplate(d.Template) {
		d.Template = ""
	}
}

// preferGoTemplate replaces a Jinja template with the Modelfile's own, or with the one that Ollama knows it by.
func preferGoTemplate(d *inference.Model, modelfile string) {
	if entry := templateEntry.FindStringSubmatch(modelfile); entry != nil {
		// Only one of the three ways of quoting has matched.
		if source := strings.Join(entry[1:], ""); !noTemplate(source) {
			d.Template = source
			return
		}
	}

	known, err := template.Named(d.Template)
	if err != nil {
		return
	}
	d.Template = string(known.Bytes)
	if len(d.Stop) == 0 && known.Parameters != nil {
		d.Stop = slices.Clone(known.Parameters.Stop)
	}
}

// noTemplate recognises Ollama's stand-in for a missing template.
func noTemplate(source string) bool { return strings.TrimSpace(source) == "{{ .Prompt }}" }
