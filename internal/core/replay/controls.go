package replay

import (
	"context"
	"slices"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// alwaysShown are the markers of gpt-oss. Its files call them control tokens, but no engine hides them.
var alwaysShown = []string{"<|start|>", "<|channel|>", "<|constrain|>", "<|message|>"}

// restater rewrites what a verifier's engine said of control tokens in the style of the answer's engine.
// Without it, an honest miner on one version of Ollama is convicted by a verifier on another.
type restater struct {
	style      task.ControlStyle
	vocabulary *inference.Vocabulary
}

// newRestater returns nil if nothing is to be restated. That is so if the request states no style, as the first
// release's requests do not, or if the engine cannot say which of its tokens are control tokens.
func newRestater(ctx context.Context, engine inference.Engine, r task.ReplayRequest) *restater {
	source, ok := engine.(inference.VocabularySource)
	if r.Controls == nil || !ok {
		return nil
	}
	vocabulary, err := source.Vocabulary(ctx, r.Model)
	if err != nil {
		return nil // If the engine is down, the first probe will say so.
	}

	// The verifier signs for what it reports, so a coordinator must not be able to have ordinary words hidden.
	s := &restater{style: *r.Controls, vocabulary: vocabulary}
	if slices.ContainsFunc(s.style.EndTokens, func(name string) bool { return !s.special(name) }) {
		return nil
	}
	return s
}

// restate returns a probe's result as the answer's engine would have reported it. probe is the probe's index.
func (s *restater) restate(result *inference.Result, probe int) *inference.Result {
	if s == nil {
		return result
	}
	restated := *result
	restated.Tokens = nil

	var text strings.Builder
	read := 0
	for step, token := range result.Tokens {
		text.WriteString(result.Text[read:token.Offset])
		read = token.Offset + token.Length
		own := result.Text[token.Offset:read]
		if s.hidesControl(own) {
			continue
		}

		token.Offset = text.Len()
		// A second step is compared with the first step of the next probe, so it takes that one's style.
		token.Top = s.restateList(token.Top, s.listedAt(probe+step), own, result.HidesControls)
		text.WriteString(own)
		restated.Tokens = append(restated.Tokens, token)
	}
	restated.Text = text.String() + result.Text[read:]
	return &restated
}

// listedAt returns the end tokens that the answer lists at a probe.
func (s *restater) listedAt(probe int) []string {
	var names []string
	for bit, name := range s.style.EndTokens {
		if probe < len(s.style.Listed) && s.style.Listed[probe]&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// restateList restates the likeliest tokens at one position. own is the token that this engine chose there, and
// listed are the end tokens that the answer lists there.
//
// Each control token that the answer would not name loses its name. If nameless is set, this engine gives control
// tokens no names, and its likeliest nameless tokens are taken to be the listed end tokens.
func (s *restater) restateList(
	top []inference.Alternative, listed []string, own string, nameless bool,
) []inference.Alternative {
	top = slices.Clone(top)
	unmatched := slices.DeleteFunc(slices.Clone(listed), func(name string) bool {
		return slices.ContainsFunc(top, func(a inference.Alternative) bool { return a.Text == name })
	})

	for i, a := range top {
		unlistedEnd := slices.Contains(s.style.EndTokens, a.Text) && !slices.Contains(listed, a.Text)
		switch {
		case a.Text == own:
			// This engine went on after the token, so it treats the token as text.
		case a.Text == "" && nameless && len(unmatched) > 0:
			top[i].Text = unmatched[0]
			unmatched = unmatched[1:]
		case unlistedEnd || s.hidesControl(a.Text):
			top[i].Text = ""
		}
	}
	return top
}

// hidesControl reports whether the answer's engine would have given no text for a token that is not an end token.
func (s *restater) hidesControl(text string) bool {
	exempt := slices.Contains(alwaysShown, text) || slices.Contains(s.style.EndTokens, text)
	return s.style.Hidden && !exempt && s.special(text)
}

// special reports whether a text is one of the model's special tokens.
func (s *restater) special(text string) bool {
	id, ok := s.vocabulary.ID(text)
	piece, _ := s.vocabulary.Piece(id)
	return ok && piece.Special()
}
