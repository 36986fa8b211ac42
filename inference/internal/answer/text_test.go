package answer

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/inference"
)

// assemble feeds pieces to an answer and returns its text, its entries' texts and what it streamed.
func assemble(pieces, stops []string) (text string, entries, streamed []string) {
	a := &assembler{stops: stops, onText: func(s string) { streamed = append(streamed, s) }}
	for _, piece := range pieces {
		if a.add(piece, &inference.Token{}) {
			break
		}
	}
	text, tokens := a.finish()
	for _, token := range tokens {
		entries = append(entries, text[token.Offset:][:token.Length])
	}
	return text, entries, streamed
}

func TestAnswer(t *testing.T) {
	for _, c := range []struct{ name, pieces, stops, entries, streamed string }{
		{"split character", "a|\xe7|\x8b|\x90|b", "", "a|b", "a|狐|b"},
		{"stray and unfinished bytes", "\x90|a|\xe7|b|\xe7", "", "a|b", "a|b"},
		{"stop cuts a token", "a|bc|d|e", "cd", "a", "a|b"},
		{"earliest stop wins", "a|bcd", "d|c", "a", "a|b"},
		{"false start is released", "a|b|x|b", "bc", "a|b|x|b", "a|bx|b"},
		{"stop spans a dropped byte", "a|b|\xff|c", "bc", "a", "a"},
	} {
		split := func(s string) []string { return strings.FieldsFunc(s, func(r rune) bool { return r == '|' }) }
		_, entries, streamed := assemble(split(c.pieces), split(c.stops))
		if !slices.Equal(entries, split(c.entries)) || !slices.Equal(streamed, split(c.streamed)) {
			t.Errorf("%s: entries %q, streamed %q", c.name, entries, streamed)
		}
	}
}

func TestAnswerIsAValidPrefixWithoutStopStrings(t *testing.T) {
	piece := rapid.SampledFrom([]string{"a", "b", "ab", "", "狐", "\xe7", "\x8b", "\x90", "\xff"})
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SliceOf(piece).Draw(t, "pieces")
		stops := rapid.SliceOfN(rapid.StringMatching(`[ab狐]{1,3}`), 0, 2).Draw(t, "stops")
		text, _, streamed := assemble(pieces, stops)
		rest, ok := strings.CutPrefix(strings.ToValidUTF8(strings.Join(pieces, ""), ""), text)
		if !ok || strings.Join(streamed, "") != text ||
			slices.ContainsFunc(streamed, func(s string) bool { return !utf8.ValidString(s) }) {
			t.Fatalf("text %q, streamed %q", text, streamed)
		}
		if slices.ContainsFunc(stops, func(stop string) bool { return strings.Contains(text, stop) }) {
			t.Fatalf("%q holds a stop string", text)
		}
		if rest != "" && !slices.ContainsFunc(stops, func(stop string) bool { return strings.HasPrefix(rest, stop) }) {
			t.Fatalf("%q ended before %q for no reason", text, rest)
		}
	})
}
