package text

import (
	"bytes"
	"encoding/json"
	"flag"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// The -rapid.seed flag overrides this.
func init() { _ = flag.Set("rapid.seed", "1") }

func TestJSONCutAtAnyWidthReadsTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.MapOfN(rapid.String(), rapid.OneOf(rapid.String().AsAny(), rapid.Float64Range(0, 1e9).AsAny()), 0,
			8).Draw(t, "members")
		want["signature"] = strings.Repeat("a b\u00a0", 100)
		clean, _ := json.MarshalIndent(want, "", "  ")
		if rapid.Bool().Draw(t, "compact") {
			clean, _ = json.Marshal(want)
		}
		width := rapid.IntRange(narrowestWrap, 132).Draw(t, "width")
		var pasted []string
		for line := range strings.SplitSeq(string(clean), "\n") {
			for piece := range slices.Chunk([]rune(line), width) {
				pasted = append(pasted, string(piece))
			}
		}
		var got map[string]any
		tidy, err := TidyJSON([]byte(strings.Join(pasted, "\n")))
		if err != nil || json.Unmarshal(tidy, &got) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %q, %v", tidy, err)
		}
	})
}

func TestPastedJSON(t *testing.T) {
	for pasted, want := range map[string]string{
		"\n```json\n{\"a\": 1}\n```\n":               "\n\n{\"a\": 1}\n",
		"{\n\u00a0\u00a0\"a\":\u200b\"b\u00a0c\"\n}": "{\n  \"a\": \"b\u00a0c\"\n}",
		"{{ .Prompt }} \"\n\"":                       "{{ .Prompt }} \"\n\"",
		"```\nsome \"code\n```":                      "```\nsome \"code\n```",
		"{\"cut\": \"short\n":                        "{\"cut\": \"short\n",
	} {
		if got, err := TidyJSON([]byte(pasted)); err != nil || string(got) != want {
			t.Errorf("%q: got %q, %v", pasted, got, err)
		}
	}
	byWords := "{\"a\": \"\\\"\"}\n{\"prompt\": \"What is the capital of the country that\nlies north of Spain?\"}\n"
	if _, err := TidyJSON([]byte(byWords)); err == nil || !strings.Contains(err.Error(), "line 2 ends inside") {
		t.Errorf("wrapped at a space: %v", err)
	}
}

func FuzzTidyJSON(f *testing.F) {
	f.Add([]byte("```json\n{\"a\":\u00a0\"b\\\"\nc\"}\n```"))
	f.Add([]byte(`[{"a": "b"}] {"c": 1}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		tidy, err := TidyJSON(data)
		if json.Valid(data) && (err != nil || !bytes.Equal(tidy, data)) {
			t.Errorf("valid JSON became %q, %v", tidy, err)
		}
		if again, _ := TidyJSON(tidy); err == nil && wellFormed(tidy) && !bytes.Equal(again, tidy) {
			t.Errorf("%q, and then %q", tidy, again)
		}
	})
}
