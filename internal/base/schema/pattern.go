package schema

import (
	"regexp"
	"regexp/syntax"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
)

// lookaround names the groups that stand for look-aheads and look-behinds in an outline.
const lookaround = "lookaround"

// patternToken finds what RE2 lacks. It also matches escapes and classes, so that nothing inside them is mistaken.
var (
	patternToken  = regexp.MustCompile(`(?s)\\u[0-9a-fA-F]{4}|\\.|\[(?:\\.|[^\]\\])*\]|\(\?<?[=!]`)
	patternEscape = regexp.MustCompile(`(?s)\\u[0-9a-fA-F]{4}|\\.`)
)

// Outline returns an ECMAScript pattern in RE2 syntax, with every lookaround turned into a plain group.
// The outline has the size and structure of the pattern. It has its meaning only if there was no lookaround.
func Outline(pattern string) string {
	return patternToken.ReplaceAllStringFunc(pattern, func(token string) string {
		if token[0] == '(' {
			return "(?P<" + lookaround + ">"
		}
		return patternEscape.ReplaceAllStringFunc(token, func(escape string) string {
			if len(escape) == len(`\u0000`) {
				return `\x{` + escape[2:] + `}`
			}
			return escape
		})
	})
}

// safePattern is a pattern in the syntax that all engines share. Without a text, it allows any string.
type safePattern struct {
	text string
	// loosened is set if it matches strings that the client's pattern does not.
	loosened bool
	patternCost
}

// rewritePattern returns a safe pattern that has matches in common with source.
func rewritePattern(source string) safePattern {
	if len(source) > limits.PatternBytes {
		return safePattern{}
	}
	parsed, err := syntax.Parse(Outline(source), syntax.Perl)
	if err != nil {
		return safePattern{}
	}
	whole := pad(pad(parsed, syntax.OpBeginText), syntax.OpEndText)

	pattern, ok := settle(whole)
	if ok {
		return pattern
	}

	// The structure is too costly, but the alphabet can still be enforced.
	work := pattern.work
	letters := &syntax.Regexp{Op: syntax.OpCharClass, Rune: alphabet(whole)}
	pattern, ok = settle(&syntax.Regexp{Op: syntax.OpStar, Sub: []*syntax.Regexp{letters}})
	if !ok || needsEscapes(whole) {
		pattern = safePattern{}
	}
	pattern.loosened = true
	pattern.work += work
	return pattern
}

// settle prints a pattern until parsing no longer rearranges it, so that the cost is that of the very text it returns.
func settle(tree *syntax.Regexp) (pattern safePattern, ok bool) {
	var p printer
	for range maxRounds {
		body := p.print(tree, inSequence)
		text := "^" + body + "$"
		pattern.work += len(text) / 4
		if p.failed || body == "" || len(text) > limits.PatternBytes {
			return pattern, false
		}
		if text == pattern.text {
			work := pattern.work
			pattern.loosened = p.loosened
			pattern.patternCost, ok = measure(tree)
			pattern.work += work
			return pattern, ok
		}

		var err error
		pattern.text = text
		if tree, err = syntax.Parse(body, syntax.Perl); err != nil {
			return pattern, false
		}
	}
	return pattern, false
}

// pad makes one end of a pattern reach that end of the string. JSON Schema searches, where a grammar matches the whole.
func pad(tree *syntax.Regexp, anchor syntax.Op) *syntax.Regexp {
	if tree.Op == anchor {
		return &syntax.Regexp{Op: syntax.OpEmptyMatch}
	}
	edge := 0
	if anchor == syntax.OpEndText {
		edge = len(tree.Sub) - 1
	}

	padded := *tree
	padded.Sub = slices.Clone(tree.Sub)
	anchored := contains(tree, anchor)
	switch {
	case tree.Op == syntax.OpStar && isDot(tree.Sub[0]):
	case tree.Op == syntax.OpConcat, tree.Op == syntax.OpCapture && tree.Name != lookaround:
		padded.Sub[edge] = pad(tree.Sub[edge], anchor)
	case tree.Op == syntax.OpAlternate && anchored:
		for i, branch := range tree.Sub {
			padded.Sub[i] = pad(branch, anchor)
		}
	default:
		anything := &syntax.Regexp{Op: syntax.OpStar, Sub: []*syntax.Regexp{{Op: syntax.OpAnyChar}}}
		padded = syntax.Regexp{Op: syntax.OpConcat, Sub: []*syntax.Regexp{tree, anything}}
		if anchor == syntax.OpBeginText {
			slices.Reverse(padded.Sub)
		}
	}
	return &padded
}

func isDot(tree *syntax.Regexp) bool {
	return tree.Op == syntax.OpAnyChar || tree.Op == syntax.OpAnyCharNotNL
}

func contains(tree *syntax.Regexp, op syntax.Op) bool {
	return tree.Op == op || slices.ContainsFunc(tree.Sub, func(sub *syntax.Regexp) bool { return contains(sub, op) })
}

// alphabet returns the ranges of all characters that a pattern can match, unsorted.
func alphabet(tree *syntax.Regexp) []rune {
	ranges := slices.Concat(characterClasses(tree)...)
	for _, sub := range tree.Sub {
		ranges = append(ranges, alphabet(sub)...)
	}
	return ranges
}

// needsEscapes reports whether some part of a pattern matches only characters that JSON escapes.
func needsEscapes(tree *syntax.Regexp) bool {
	return slices.ContainsFunc(tree.Sub, needsEscapes) ||
		slices.ContainsFunc(characterClasses(tree), func(class []rune) bool {
			return printClass(class) == emptyClass
		})
}
