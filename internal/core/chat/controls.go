package chat

import (
	"regexp"
	"slices"
	"strings"
)

// imageTag is how Ollama refers to an attached image. In a prompt without one, it is an error.
const imageTag = "[img-"

var markerLike = regexp.MustCompile(`<<?[^<>\s]+>>?|\[/?[A-Z_]+\]`)

// markers returns what the format writes around turns. A model's file does not always type these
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

// defuser returns a function that puts a zero-width space into each control token, so that a message
// which quotes one stays text and cannot end its turn or open another. Tokens may overlap.
func defuser(controls []string) func(string) string {
	known := map[string]bool{}
	lengths := map[byte][]int{}
	for _, token := range append([]string{imageTag}, controls...) {
		known[token] = true
		if token != "" && !slices.Contains(lengths[token[0]], len(token)) {
			lengths[token[0]] = append(lengths[token[0]], len(token))
		}
	}
	return func(s string) string {
		var b strings.Builder
		for i, r := range s {
			size, _ := b.WriteRune(r)
			if slices.ContainsFunc(lengths[s[i]], func(n int) bool { return n > size && i+n <= len(s) && known[s[i:i+n]] }) {
				b.WriteRune('\u200b')
			}
		}
		return b.String()
	}
}
