package schema

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
)

// position says what a part of a pattern is printed into, and so whether it needs parentheses.
type position int

const (
	inAlternation position = iota
	inSequence
	inRepetition
)

// optionalGroup takes the place of "?" after a group. Given (a[0-9]*)?, vLLM's xgrammar allows digits without the a.
const optionalGroup = "{0,1}"

// maxPatternCount is the largest count in a pattern that xgrammar compiles without an error.
const maxPatternCount = 128

// printer writes patterns with only letters, digits, classes, plain groups, alternation and greedy repetition.
type printer struct {
	// failed is set if the pattern cannot be written, and loosened if an assertion or a count was left out.
	failed   bool
	loosened bool
}

func (p *printer) print(tree *syntax.Regexp, at position) string {
	switch tree.Op {
	case syntax.OpEmptyMatch:
		return ""
	case syntax.OpNoMatch:
		p.failed = true
		return ""
	case syntax.OpLiteral, syntax.OpCharClass, syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		classes := characterClasses(tree)
		var text strings.Builder
		for _, class := range classes {
			printed := printClass(class)
			p.failed = p.failed || printed == emptyClass
			text.WriteString(printed)
		}
		return group(text.String(), at == inRepetition && len(classes) > 1)
	case syntax.OpCapture:
		if tree.Name != lookaround {
			return p.print(tree.Sub[0], at)
		}
	case syntax.OpConcat:
		var text strings.Builder
		for _, sub := range tree.Sub {
			text.WriteString(p.print(sub, inSequence))
		}
		return group(text.String(), at == inRepetition)
	case syntax.OpAlternate:
		return p.alternation(tree, at)
	case syntax.OpStar, syntax.OpPlus, syntax.OpQuest, syntax.OpRepeat:
		repeated := p.print(tree.Sub[0], inRepetition)
		if repeated == "" || tree.Op == syntax.OpRepeat && tree.Max == 0 {
			return ""
		}
		if max(tree.Min, tree.Max) > maxPatternCount {
			p.loosened = true
			return group(fmt.Sprintf("%s{%d,}", repeated, min(tree.Min, maxPatternCount)), at == inRepetition)
		}
		if tree.Op == syntax.OpQuest && repeated[0] == '(' {
			return group(repeated+optionalGroup, at == inRepetition)
		}
		return group(repeated+quantifier(tree), at == inRepetition)
	default:
	}

	// What is left is an assertion, which a grammar cannot make.
	p.loosened = true
	return ""
}

func (p *printer) alternation(tree *syntax.Regexp, at position) string {
	var branches []string
	optional := false
	for _, sub := range tree.Sub {
		if branch := p.print(sub, inAlternation); branch == "" {
			optional = true
		} else {
			branches = append(branches, branch)
		}
	}

	text := strings.Join(branches, "|")
	if optional && text != "" {
		return group("("+text+")"+optionalGroup, at == inRepetition)
	}
	return group(text, at != inAlternation)
}

func group(text string, needed bool) string {
	if needed && text != "" {
		return "(" + text + ")"
	}
	return text
}

func quantifier(tree *syntax.Regexp) string {
	switch {
	case tree.Op == syntax.OpStar:
		return "*"
	case tree.Op == syntax.OpPlus:
		return "+"
	case tree.Op == syntax.OpQuest:
		return "?"
	case tree.Max < 0:
		return fmt.Sprintf("{%d,}", tree.Min)
	case tree.Max == tree.Min:
		return fmt.Sprintf("{%d}", tree.Min)
	}
	return fmt.Sprintf("{%d,%d}", tree.Min, tree.Max)
}

// characterClasses returns a class for each character that a leaf matches. A class is pairs of first and last runes.
func characterClasses(tree *syntax.Regexp) [][]rune {
	switch {
	case isDot(tree):
		return [][]rune{{0, unicode.MaxRune}}
	case tree.Op == syntax.OpCharClass:
		return [][]rune{tree.Rune}
	case tree.Op != syntax.OpLiteral:
		return nil
	}

	classes := make([][]rune, len(tree.Rune))
	for i, r := range tree.Rune {
		classes[i] = []rune{r, r}
		if tree.Flags&syntax.FoldCase == 0 {
			continue
		}
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			classes[i] = append(classes[i], other, other)
		}
	}
	return classes
}

// unescaped has the characters that stand for themselves in a JSON string. An engine applies a pattern to the JSON
// text, so a class that had a quote or a line break would let the model write broken JSON.
var unescaped = [][2]rune{{' ', '!'}, {'#', '['}, {']', '~'}, {0xA0, 0xD7FF}, {0xE000, unicode.MaxRune}}

const emptyClass = "[]"

// printClass writes those characters of a class that JSON does not escape.
func printClass(class []rune) string {
	var ranges [][2]rune
	for pair := range slices.Chunk(class, 2) {
		for _, allowed := range unescaped {
			first := max(pair[0], allowed[0])
			last := min(pair[1], allowed[1])
			if first <= last {
				ranges = append(ranges, [2]rune{first, last})
			}
		}
	}
	slices.SortFunc(ranges, func(a, b [2]rune) int { return int(a[0] - b[0]) })

	text := ""
	for i := 0; i < len(ranges); {
		first := ranges[i][0]
		last := ranges[i][1]
		for ; i < len(ranges) && ranges[i][0] <= last+1; i++ {
			last = max(last, ranges[i][1])
		}
		text = appendRune(text, first)
		if last > first {
			text = appendRune(text+"-", last)
		}
	}

	if len(text) == 1 && (unicode.IsLetter(rune(text[0])) || unicode.IsDigit(rune(text[0]))) {
		return text
	}
	return "[" + text + "]"
}

// appendRune adds a character to the inside of a class. Hexadecimal escapes are the only ones that all engines know.
func appendRune(class string, r rune) string {
	// xgrammar takes every hexadecimal digit after an escape for a part of it.
	afterEscape := len(class) >= len(`\x00`) && class[len(class)-len(`\x00`)] == '\\'
	if strings.ContainsRune("[]^-", r) || afterEscape && unicode.Is(unicode.ASCII_Hex_Digit, r) {
		return class + fmt.Sprintf(`\x%02X`, r)
	}
	return class + string(r)
}
