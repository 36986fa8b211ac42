package rules

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gowebpki/jcs"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Candidate is the answer under validation: any JSON value.
type Candidate struct {
	// Text is what patterns, embedders and judges read. It is the value itself if that is a string. Otherwise it is
	// the value's member "text" if that is a string, and otherwise the value's canonical JSON.
	Text  string
	value any
}

// ParseCandidate reads a candidate.
func ParseCandidate(data []byte) (c Candidate, err error) {
	if c.value, err = decode(data); err != nil {
		return c, err
	}

	for _, path := range []string{"", "text"} {
		if text, ok := c.at(path).(string); ok {
			c.Text = text
			return c, nil
		}
	}

	canonical, err := jcs.Transform(data)
	c.Text = string(canonical)
	return c, err
}

var pointerEscapes = strings.NewReplacer("~1", "/", "~0", "~")

// at follows a JSON Pointer, or names and indexes joined by dots. It returns nil if nothing is there.
func (c Candidate) at(path string) any {
	value := c.value
	if path == "" {
		return value
	}

	steps := strings.Split(path, ".")
	if pointer, ok := strings.CutPrefix(path, "/"); ok {
		steps = strings.Split(pointer, "/")
		for i := range steps {
			steps[i] = pointerEscapes.Replace(steps[i])
		}
	}

	for _, step := range steps {
		members, _ := value.(map[string]any)
		list, _ := value.([]any)
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(list) {
			value = list[i]
		} else {
			value = members[step]
		}
	}
	return value
}

func (c Candidate) number(path string) (float64, bool) {
	token, _ := c.at(path).(json.Number)
	n, err := token.Float64()
	return n, err == nil
}

// eachString visits every string value in a tree.
func eachString(value any, visit func(string)) {
	switch v := value.(type) {
	case string:
		visit(v)
	case []any:
		for _, element := range v {
			eachString(element, visit)
		}
	case map[string]any:
		for _, member := range v {
			eachString(member, visit)
		}
	}
}

// estimateTokens stands in for a tokenizer, which a coordinator lacks. It counts one token for every four bytes, and
// at least one for each word.
func estimateTokens(text string) int {
	words := 0
	for range strings.FieldsSeq(text) {
		words++
	}
	return max(words, (len(text)+3)/4)
}

// fold removes the differences that a reader would not notice: case, width, spacing and invisible characters.
func fold(s string) string {
	s = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, s)

	s = norm.NFKC.String(s)
	s = cases.Fold().String(s)
	return strings.Join(strings.Fields(s), " ")
}

// hasWord reports whether text holds word, and not merely as part of a longer one.
func hasWord(text, word string) bool {
	first, _ := utf8.DecodeRuneInString(word)
	last, _ := utf8.DecodeLastRuneInString(word)

	for from := 0; ; from++ {
		i := strings.Index(text[from:], word)
		if i < 0 {
			return false
		}
		from += i

		before, _ := utf8.DecodeLastRuneInString(text[:from])
		after, _ := utf8.DecodeRuneInString(text[from+len(word):])
		if !joined(before, first) && !joined(last, after) {
			return true
		}
	}
}

// joined reports whether two neighbouring characters belong to one word. In a script without spaces that cannot be
// told, so joined reports false.
func joined(a, b rune) bool {
	inWord := func(r rune) bool {
		return unicode.In(r, unicode.L, unicode.N) && !unicode.In(r, unspacedScripts...)
	}
	return inWord(a) && inWord(b)
}

var unspacedScripts = []*unicode.RangeTable{
	unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul,
	unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar,
}
