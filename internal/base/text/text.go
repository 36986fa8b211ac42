// Package text reads text as people save it, and prints other people's text safely.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/encoding"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/minerd/minerd/internal/base/limits"
)

// ReadFile reads a bounded text file through Decode.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()

	data, err := Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// Read reads a bounded stream through Decode.
func Read(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.FileBytes+1))
	if err != nil {
		return nil, err
	}
	if err := limits.Check("file bytes", len(data), limits.FileBytes); err != nil {
		return nil, err
	}
	return Decode(data)
}

// Decode turns UTF-8, UTF-16 or UTF-32 with any line ending into UTF-8 with LF and no byte-order mark.
// It refuses legacy code pages, which cannot be told apart.
func Decode(data []byte) ([]byte, error) {
	if wide := wideEncoding(data); wide != nil {
		// The decoder silently replaces damaged characters. Encoding its output again shows whether it did.
		decoded, _ := wide.NewDecoder().Bytes(data)
		again, _ := wide.NewEncoder().Bytes(decoded)
		if !bytes.Equal(again, data) {
			return nil, errors.New("the text is damaged UTF-16 or UTF-32; save it as UTF-8")
		}
		data = decoded
	}

	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.TrimSuffix(data, []byte{0x1a}) // DOS's end-of-file mark
	for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
		data = bytes.ReplaceAll(data, []byte(ending), []byte("\n"))
	}

	number := 0
	for line := range bytes.Lines(data) {
		number++
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, fmt.Errorf("line %d is not UTF-8 text; save the file as UTF-8", number)
		}
	}
	return data, nil
}

// wideEncoding returns the form of UTF-16 or UTF-32 that data is in, or nil if it is in neither. UTF-16 without
// a byte-order mark is recognised by the zero byte in its first character.
func wideEncoding(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0, 0, 0xfe, 0xff}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	return nil
}

// Printable spells out the characters that could steer a terminal. It keeps newlines and tabs.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		steers := unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
		if steers && r != '\n' && r != '\t' {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Line is Printable on one line of at most width characters.
func Line(s string, width int) string {
	oneLine := strings.Join(strings.Fields(s), " ")
	runes := []rune(Printable(oneLine))
	if len(runes) > width {
		return string(runes[:max(0, width-1)]) + "…"
	}
	return string(runes)
}

// Nearest returns the choice that word most likely misspells, or "" if none is close.
func Nearest(word string, choices []string) string {
	best := ""
	least := max(2, len(word)/3) + 1
	for _, choice := range choices {
		if d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(choice)); d < least {
			best = choice
			least = d
		}
	}
	return best
}
