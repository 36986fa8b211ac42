package chat

import (
	"fmt"
	"strings"

	"github.com/ardanlabs/jinja"
	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
)

// JinjaTokens are the special tokens that a Jinja template takes as variables.
type JinjaTokens struct {
	// BOS is empty where the engine adds that token itself.
	BOS string `json:"bos,omitempty"`
	EOS string `json:"eos,omitempty"`
}

// isJinja reports whether a template is in Jinja. Every chat template needs a statement in order to go through the
// messages, so isJinja looks for one.
func isJinja(template string) bool {
	return strings.Contains(template, "{%") && strings.Contains(template, "%}") && !strings.Contains(template, "{{ .")
}

func jinjaTokensOf(m inference.Model) *JinjaTokens {
	tokens := &JinjaTokens{BOS: m.BOS}
	if len(m.EndTokens) > 0 {
		tokens.EOS = m.EndTokens[0]
	}
	return tokens
}

// renderJinja runs a template with the variables that Hugging Face's libraries give it.
func renderJinja(source string, tokens JinjaTokens, turns []api.Message) (string, error) {
	template, err := jinja.Compile(source)
	if err != nil {
		return "", fmt.Errorf("the chat template: %w", err)
	}

	messages := make([]any, len(turns))
	for i, turn := range turns {
		messages[i] = map[string]any{"role": turn.Role, "content": turn.Content}
	}
	prompt, err := template.Render(map[string]any{
		"messages":              messages,
		"bos_token":             tokens.BOS,
		"eos_token":             tokens.EOS,
		"add_generation_prompt": true,
		"enable_thinking":       false,
	})
	if err != nil {
		return "", fmt.Errorf("the chat template: %w", err)
	}
	return prompt, nil
}
