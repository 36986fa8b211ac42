package ollama

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/internal/base/must"
)

func TestStreamsOfEachVersion(t *testing.T) {
	part, unlikely := entry("\ufffd"), entry("rare", "a", "b")
	unlikely.Logprob = -9
	merged := entry("\n\n", "\n", "\n\n") // the second newline's figures under the text of both
	for name, c := range map[string]struct {
		want   string
		chunks []any
	}{
		"a sampled token outside the list": {"[rare]", []any{chunk("rare", unlikely)}},
		"0.17, a split character": {
			"[a]🦊[b]", []any{chunk("a", entry("a")), chunk("🦊", part, part, part, part), chunk("b", entry("b"))},
		},
		"0.17, held text around one":      {"[<]你[b]", []any{chunk("<你b", entry("<"), part, part, part, entry("b"))}},
		"0.17, a token cut by a stop":     {"[a]b", []any{chunk("ab", entry("a"), entry("b."))}},
		"0.17, half a character last":     {"[a]", []any{chunk("a", entry("a"), part)}},
		"0.17, a printed control token":   {"[<s>][a]", []any{chunk("<s>a", entry("<s>"), entry(""), entry("a"))}},
		"0.40, a split character":         {"[a]🦊", []any{chunk("a", entry("a")), chunk("🦊", entry("🦊", "", "x"))}},
		"0.40, one that is last listed":   {"🦊", []any{chunk("🦊", entry("🦊", ""))}},
		"0.40, held text merged":          {"<b[c]", []any{chunk("<b", entry("<b", "b", "x")), chunk("c", entry("c"))}},
		"0.40, merged into another token": {"\n\n", []any{chunk("\n\n", merged)}},
		"0.40, held text with no entry":   {"[a]<", []any{chunk("a", entry("a")), chunk("<")}},
		"an empty answer":                 {"", nil},
	} {
		if got := placed(must.Get(newFake(t, append(c.chunks, done)...).Generate(t.Context(), request()))); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func FuzzAlign(f *testing.F) {
	f.Add("a🦊b", "a|\ufffd|\ufffd|b")
	f.Add("aaa", "a||aa|a")
	f.Fuzz(func(t *testing.T, text, tokens string) {
		if !utf8.ValidString(text + " " + tokens) { // JSON carries nothing else
			return
		}
		var entries []api.Logprob
		for token := range strings.SplitSeq(tokens, "|") {
			entries = append(entries, entry(token))
		}
		const base = 7
		end := 0
		for _, token := range must.Get(align(text, base, entries)) {
			start := token.Offset - base
			if start < end || token.Length < 1 || text[start:start+token.Length] != token.Top[0].Text {
				t.Fatalf("%+v is out of place", token)
			}
			end = start + token.Length
		}
	})
}
