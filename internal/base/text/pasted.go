package text

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	fenced    = regexp.MustCompile("(?s)^(\\s*)```\\w*[ \t]*(\n.*\n)[ \t]*```\\s*$")
	jsonStart = regexp.MustCompile(`^[\s\p{Zs}\p{Cf}\[]*\{[\s\p{Zs}\p{Cf}]*"`)
)

// narrowestWrap is narrower than any terminal or mail program.
const narrowestWrap = 40

// Unfence removes a Markdown code fence from around the whole of a decoded text. Lines keep their numbers.
func Unfence(data []byte) []byte {
	if m := fenced.FindSubmatch(data); m != nil {
		return slices.Concat(m[1], m[2])
	}
	return data
}

// TidyJSON undoes what pasting does to decoded JSON objects: a code fence, no-break spaces between the
// tokens, and lines cut at a fixed width. Valid JSON, and what is not JSON at all, come back as they are.
// Lines that were wrapped in any other way are an error, since a space may have been lost at each break.
func TidyJSON(data []byte) ([]byte, error) {
	inner := Unfence(data)
	if !jsonStart.Match(inner) {
		return data, nil
	}
	if wellFormed(inner) {
		return inner, nil
	}

	spaced, brokenLine := respace(string(inner))
	if brokenLine == 0 && wellFormed(spaced) {
		return spaced, nil
	}

	joined, _ := respace(unwrap(string(inner)))
	if wellFormed(joined) {
		return joined, nil
	}

	if brokenLine > 0 {
		return nil, fmt.Errorf("line %d ends inside a JSON string: a quote is missing, "+
			"or a mail or an editor has wrapped the line; copy the file as it was", brokenLine)
	}
	return inner, nil
}

// wellFormed reports whether data is a sequence of JSON values.
func wellFormed(data []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(data))
	for {
		if err := decoder.Decode(new(json.RawMessage)); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}

// respace replaces unusual spaces and invisible characters between JSON tokens with plain spaces. brokenLine is
// the number of the first line whose line break falls inside a string, or 0 if there is none.
func respace(s string) (out []byte, brokenLine int) {
	line := 1
	quoted := false
	escaped := false
	for _, r := range strings.TrimRightFunc(s, unicode.IsSpace) {
		switch {
		case r == '\n':
			if quoted && brokenLine == 0 {
				brokenLine = line
			}
			line++
		case escaped:
			escaped = false
		case r == '"':
			quoted = !quoted
		case quoted:
			escaped = r == '\\'
		case unicode.In(r, unicode.Zs, unicode.Cf):
			r = ' '
		}
		out = utf8.AppendRune(out, r)
	}
	return out, brokenLine
}

// unwrap undoes wrapping at a fixed width, by joining each of the longest lines to the next. One long line is
// no sign of wrapping, so at least two must have that length.
func unwrap(s string) string {
	lines := strings.Split(s, "\n")
	width := 0
	fullLines := 0
	for _, line := range lines {
		length := utf8.RuneCountInString(line)
		if length > width {
			width = length
			fullLines = 1
		} else if length == width {
			fullLines++
		}
	}
	if width < narrowestWrap || fullLines < 2 {
		return s
	}

	var b strings.Builder
	for _, line := range lines {
		b.WriteString(line)
		if utf8.RuneCountInString(line) < width {
			b.WriteByte('\n')
		}
	}
	return b.String()
}
