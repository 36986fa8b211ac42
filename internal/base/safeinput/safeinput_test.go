package safeinput

import (
	"strings"
	"testing"
)

func TestCheckPrompt(t *testing.T) {
	literals := []string{"<s>", "<s>x", ""}
	for _, c := range []struct {
		unit    string
		times   int
		refusal string
	}{
		{"a", 4096, ""},
		{"a", 4097, "letters"},
		{"aB한\u0301", 1025, "letters"},
		{"aaaaaaa\U0002EBF0", 513, "letters"},
		{"aaaaaaa\U0003F000", 513, "letters"},
		{"12", 2049, "digits"},
		{" \t\u3000", 1366, "spaces"},
		{"!\u0301🦊", 1366, "symbols"},
		{"\n/", 2049, "line breaks and slashes"},
		{"An ordinary sentence, 12 times. ", 30000, ""},
		{"<b>x", 100000, ""},
		{"<s>x", 8192, ""},
		{"<s>", 8193, "8193 special tokens"},
	} {
		err := CheckPrompt(strings.Repeat(c.unit, c.times), literals)
		if (err != nil) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%d times %q: %v", c.times, c.unit, err)
		}
	}
}

func TestTemperature(t *testing.T) {
	for given, want := range map[float64]float64{0: 0, 1e-45: 1e-6, 0.8: 0.8} {
		if got := Temperature(given); got != want {
			t.Errorf("%g becomes %g", given, got)
		}
	}
}

func FuzzCountLiterals(f *testing.F) {
	f.Add("a<s><s>b", "<s>")
	f.Fuzz(func(t *testing.T, prompt, literal string) {
		// Count reads invalid UTF-8 as bytes too, but finds the empty string everywhere.
		if got := countLiterals(prompt, []string{literal}); literal != "" && got != strings.Count(prompt, literal) {
			t.Errorf("found %q %d times in %q", literal, got, prompt)
		}
	})
}
