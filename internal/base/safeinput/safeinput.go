// Package safeinput keeps from an engine the prompts and sampling values that are known to end or stall one.
// Package schema does the same for JSON Schemas.
package safeinput

import (
	"fmt"
	"slices"
	"unicode"
)

const (
	// longestRun bounds a run of like characters. Several of llama.cpp's tokenizers match one with a
	// recursive regular expression: 8,192 were safe, and 32,768 overflowed the stack.
	longestRun = 4096
	// MostLiterals bounds the special tokens in a prompt, which llama.cpp finds in quadratic time.
	MostLiterals = 8192
	// lowestTemperature is far above those that overflow a float32 when logits are divided by them.
	lowestTemperature = 1e-6
)

// runClasses are the sets of characters that tokenizers take runs of. A character may be in several.
var runClasses = [...]struct {
	name string
	has  func(rune) bool
}{
	{"letters", func(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) }},
	{"digits", unicode.IsNumber},
	{"spaces", unicode.IsSpace},
	{"symbols", func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsSpace(r) }},
	{"line breaks and slashes", func(r rune) bool { return r == '\n' || r == '\r' || r == '/' }},
}

// CheckPrompt fails if a prompt could end or stall a tokenizer. Literals are the texts that the model's
// tokenizer looks for before it splits the rest, such as those of its control tokens.
func CheckPrompt(prompt string, literals []string) error {
	if err := checkRuns(prompt); err != nil {
		return err
	}
	if count := countLiterals(prompt, literals); count > MostLiterals {
		return fmt.Errorf("the prompt has %d special tokens, and engines can take %d; shorten it", count, MostLiterals)
	}
	return nil
}

func checkRuns(prompt string) error {
	var runs [len(runClasses)]int
	for offset, r := range prompt {
		// An engine may know a later Unicode than Go does, so an unassigned character could be in any class.
		known := unicode.IsGraphic(r) || unicode.In(r, unicode.Cc, unicode.Cf, unicode.Co, unicode.Z)
		for i, class := range runClasses {
			if known && !class.has(r) {
				runs[i] = 0
				continue
			}
			runs[i]++
			if runs[i] > longestRun {
				return fmt.Errorf("the prompt has more than %d %s in a row, at byte %d, which can crash an engine; "+
					"break them up", longestRun, class.name, offset)
			}
		}
	}
	return nil
}

// countLiterals takes the longest literal at each place.
func countLiterals(prompt string, literals []string) int {
	known := map[string]bool{}
	var lengthsByFirstByte [256][]int
	for _, literal := range literals {
		if literal == "" {
			continue
		}
		known[literal] = true
		if lengths := &lengthsByFirstByte[literal[0]]; !slices.Contains(*lengths, len(literal)) {
			*lengths = append(*lengths, len(literal))
		}
	}

	count := 0
	for rest := prompt; rest != ""; {
		longest := 0
		for _, length := range lengthsByFirstByte[rest[0]] {
			if length > longest && length <= len(rest) && known[rest[:length]] {
				longest = length
			}
		}
		if longest > 0 {
			count++
		}
		rest = rest[max(longest, 1):]
	}
	return count
}

// Temperature returns a temperature that samples as the given one should, and that every engine can divide by.
func Temperature(temperature float64) float64 {
	if temperature > 0 {
		return max(temperature, lowestTemperature)
	}
	return temperature
}
