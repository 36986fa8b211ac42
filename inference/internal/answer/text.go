package answer

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
)

// assembler joins tokens into valid text that ends before the first stop string.
type assembler struct {
	stops  []string
	onText func(string)

	text    []byte
	tokens  []inference.Token
	partial []byte // the start of a character
	settled int    // how much of text no stop string can claim any more; onText has had it
}

// add appends a token's text and reports whether that completed a stop string. The entry may be nil.
func (a *assembler) add(piece string, entry *inference.Token) (stopped bool) {
	a.partial = append(a.partial, piece...)
	for utf8.FullRune(a.partial) {
		r, size := utf8.DecodeRune(a.partial)
		if r != utf8.RuneError || size > 1 { // A byte that belongs to no character is dropped.
			a.text = append(a.text, a.partial[:size]...)
		}
		a.partial = append(a.partial[:0], a.partial[size:]...)
	}

	if entry != nil && whole(piece) {
		entry.Offset = len(a.text) - len(piece)
		entry.Length = len(piece)
		a.tokens = append(a.tokens, *entry)
	}

	if at := a.findStop(bytes.HasPrefix); at < len(a.text) {
		a.text = a.text[:at]
		return true
	}
	a.settle(a.findStop(func(rest, stop []byte) bool { return bytes.HasPrefix(stop, rest) }))
	return false
}

// findStop returns the first unsettled character at which the rest of the text matches a stop
// string, or the length of the text.
func (a *assembler) findStop(match func(rest, stop []byte) bool) int {
	for at := a.settled; at < len(a.text); at++ {
		for _, stop := range a.stops {
			if utf8.RuneStart(a.text[at]) && match(a.text[at:], []byte(stop)) {
				return at
			}
		}
	}
	return len(a.text)
}

func (a *assembler) settle(end int) {
	if end > a.settled && a.onText != nil {
		a.onText(string(a.text[a.settled:end]))
	}
	a.settled = end
}

// finish releases the text that was held back and drops the tokens that a stop string cut.
func (a *assembler) finish() (string, []inference.Token) {
	a.settle(len(a.text))
	n := len(a.tokens)
	for n > 0 && a.tokens[n-1].Offset+a.tokens[n-1].Length > len(a.text) {
		n--
	}
	return string(a.text), a.tokens[:n]
}

// whole reports whether a token's text is one or more complete characters. U+FFFD does not count as
// one: Ollama reports parts of characters that way, and so leaves out the tokens that really hold it.
func whole(piece string) bool { return piece != "" && !strings.ContainsRune(piece, utf8.RuneError) }
