package text

import (
	"bytes"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEnding(t *testing.T) {
	const want = "name = 'é 🦊 \ufffd'\n\nnext\n"
	for _, e := range []encoding.Encoding{
		utf.UTF8, utf.UTF8BOM, utf.UTF16(utf.LittleEndian, utf.UseBOM), utf.UTF16(utf.BigEndian, utf.UseBOM),
		utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), utf.UTF16(utf.BigEndian, utf.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved, _ := e.NewEncoder().String(strings.ReplaceAll(want, "\n", ending) + "\x1a")
			if got, err := Read(strings.NewReader(saved)); err != nil || string(got) != want {
				t.Errorf("%v with %q: got %q, %v", e, ending, got, err)
			}
		}
	}
}

func TestUnreadableText(t *testing.T) {
	for saved, want := range map[string]string{
		"ok\r\ncaf\xe9":              "line 2 is not UTF-8",
		"ok\na\x00\n\x00":            "line 2 is not UTF-8",
		"\xff\xfea\x00b":             "damaged UTF-16",
		"\xff\xfea\x00\x3e\xd8b\x00": "damaged UTF-16",
	} {
		if _, err := Decode([]byte(saved)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", saved, err)
		}
	}
}

func TestPrinting(t *testing.T) {
	for _, c := range [][2]string{
		{Printable("a\x1b[2J\r\u009b\u202e\t👩‍🔬\n"), `a\u001b[2J\u000d\u009b\u202e` + "\t👩‍🔬\n"},
		{Line(" one\n two ", 7), "one two"},
		{Line("你好世界", 3), "你好…"},
		{Line("a", 0), "…"},
		{Nearest("SLTOS", []string{"roles", "slots"}), "slots"},
		{Nearest("colour", []string{"roles", "slots"}), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00\x00\xfe\xff\x00\x00\x00a", "\xef\xbb\xbf\x1b"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Decode(data); err == nil &&
			(!utf8.Valid(got) || bytes.ContainsAny(got, "\r\x00") || bytes.HasPrefix(got, []byte("\ufeff"))) {
			t.Errorf("decoded as %q", got)
		}
		if line := Line(string(data), 20); !utf8.ValidString(line) || utf8.RuneCountInString(line) > 20 ||
			strings.ContainsFunc(line, unicode.IsControl) {
			t.Errorf("printed as %q", line)
		}
	})
}
