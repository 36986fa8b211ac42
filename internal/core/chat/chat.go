// Package chat turns a conversation into the one raw prompt that every replica and verifier sees.
package chat

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/model/renderers"
	"github.com/ollama/ollama/template"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
)

// Message is one turn of a conversation.
type Message struct {
	Role    string `json:"role" enum:"system,user,assistant"`
	Content string `json:"content"`
}

// Format is how a model expects a conversation to be written.
type Format struct {
	// Template is in Ollama's Go syntax or in Jinja. Renderer, if set, names a built-in format instead.
	// With neither, the messages are joined as plain text.
	Template string   `json:"template,omitempty"`
	Renderer string   `json:"renderer,omitempty"`
	System   string   `json:"system,omitempty"`
	Stop     []string `json:"stop,omitempty"`
	// Controls are the texts that the tokenizer would read as instructions.
	Controls []string `json:"controls,omitempty"`
	// Jinja is set if Template is in that language.
	Jinja *JinjaTokens `json:"jinja,omitempty"`
}

// FormatOf extracts a model's format and checks that it works.
func FormatOf(m inference.Model) (Format, error) {
	f := Format{
		Template: m.Template,
		Renderer: m.Renderer,
		System:   m.System,
		Stop:     m.Stop,
		Controls: slices.Concat(m.ControlTokens, m.EndTokens),
	}
	if err := limits.Check("template bytes", len(f.Template), limits.TemplateBytes); err != nil {
		return Format{}, err
	}
	if f.Renderer == "" && isJinja(f.Template) {
		f.Jinja = jinjaTokensOf(m)
	}

	const sample = "sample question"
	prompt, err := f.Render([]Message{{Role: "user", Content: sample}})
	if err == nil && !strings.Contains(prompt, sample) {
		err = errors.New("the chat template leaves out the user's message")
	}
	if err != nil {
		return Format{}, fmt.Errorf("%w; give one in Jinja or Ollama's Go syntax with --template FILE", err)
	}

	f.Controls = append(f.Controls, f.markers()...)
	slices.Sort(f.Controls)
	f.Controls = slices.Compact(f.Controls)
	return f, nil
}

// Render writes a conversation up to where the assistant speaks next, with thinking turned off.
func (f Format) Render(messages []Message) (string, error) {
	turns, err := f.turns(messages)
	if err != nil {
		return "", err
	}

	switch {
	case f.Renderer != "":
		prompt, err := renderers.RenderWithRenderer(f.Renderer, turns, nil, &api.ThinkValue{Value: false})
		return strings.TrimPrefix(prompt, renderers.LeadingBOSForRenderer(f.Renderer)), err
	case f.Jinja != nil:
		return renderJinja(f.Template, *f.Jinja, turns)
	case f.Template == "":
		return renderPlain(turns), nil
	}
	return renderGoTemplate(f.Template, turns)
}

// turns checks the messages, escapes their control tokens, and adds the model's system message if they have none.
func (f Format) turns(messages []Message) ([]api.Message, error) {
	if len(messages) == 0 {
		return nil, errors.New("a conversation needs at least one message")
	}

	var turns []api.Message
	if f.System != "" && messages[0].Role != "system" {
		turns = append(turns, api.Message{Role: "system", Content: f.System})
	}

	escape := controlEscaper(f.Controls)
	for _, m := range messages {
		if m.Role != "system" && m.Role != "user" && m.Role != "assistant" {
			return nil, fmt.Errorf("the role %.20q is not system, user or assistant", m.Role)
		}
		if !utf8.ValidString(m.Content) {
			return nil, errors.New("a message is not UTF-8 text")
		}
		turns = append(turns, api.Message{Role: m.Role, Content: escape(m.Content)})
	}
	return turns, nil
}

// renderPlain joins the turns, for a model that only continues text.
func renderPlain(turns []api.Message) string {
	texts := make([]string, len(turns))
	for i, t := range turns {
		texts[i] = t.Content
	}
	return strings.Join(texts, "\n\n")
}

// renderGoTemplate runs a template in Ollama's Go syntax.
func renderGoTemplate(source string, turns []api.Message) (string, error) {
	parsed, err := template.Parse(source)
	if err != nil {
		return "", fmt.Errorf("the chat template: %w", err)
	}

	var b strings.Builder
	if err := parsed.Execute(&b, template.Values{Messages: turns, IsThinkSet: true}); err != nil {
		return "", fmt.Errorf("the chat template: %w", err)
	}
	return b.String(), nil
}
