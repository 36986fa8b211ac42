package chat

import (
	"regexp"
	"slices"
	"strings"
)

// imageTag is how Ollama refers to an attached image. In a prompt without one, it is an error.
const imageTag = "[img-"

var markerLike = regexp.MustCompile(`<<?[^<>\s]+>>?|\[/?[A-Z_]+\]`)

// markers returns what the format writes around turns. A model's file does not always label these
// as control tokens, yet its tokenizer reads them as such.
func (f Format) markers() []string {
	// A format that cannot write this conversation has only its stop strings to go by.
	prompt, _ := f.Render([]Message{{"system", "a"}, {"user", "b"}, {"assistant", "c"}, {"user", "d"}})
	markers := markerLike.FindAllString(prompt, -1)

	for _, stop := range f.Stop {
		if strings.HasPrefix(stop, "<") || strings.HasPrefix(stop, "[") {
			markers = append(markers, stop)
		}
	}
	return markers
}

// controlEscaper returns a function that puts a zero-width space after the first character of each control token.
// A message that quotes such a token then stays text, and cannot end its turn or open another.
func controlEscaper(controls []string) func(string) string {
	known := map[string]bool{}
	lengths := map[byte][]int{} // the lengths of the tokens that begin with each byte
	for _, token := range append([]string{imageTag}, controls...) {
		known[token] = true
		if token != "" && !slices.Contains(lengths[token[0]], len(token)) {
			lengths[token[0]] = append(lengths[token[0]], len(token))
		}
	}

	// startsWithToken reports whether s begins with a control token that is longer than its first character.
	startsWithToken := func(s string, firstSize int) bool {
		for _, n := range lengths[s[0]] {
			if n > firstSize && n <= len(s) && known[s[:n]] {
				return true
			}
		}
		return false
	}

	// Tokens may overlap, so every character is tried as the start of one.
	return func(s string) string {
		var b strings.Builder
		for i, r := range s {
			size, _ := b.WriteRune(r)
			if startsWithToken(s[i:], size) {
				b.WriteRune('\u200b')
			}
		}
		return b.String()
	}
}
