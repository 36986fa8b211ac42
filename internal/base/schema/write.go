package schema

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/base/limits"
)

// Ollama 0.17.4 cuts a grammar off, without a word, at 32 KiB or four times the schema's length, whichever is more.
// So the writer adds up a bound on the grammar's size, and pads the schema if that is needed.
const (
	grammarBytes        = 32 << 10
	grammarBytesPerByte = 4
	// builtInRuleBytes covers the rules for strings, numbers and so on, and ruleBytes the fixed text of any other.
	builtInRuleBytes = 1500
	ruleBytes        = 80
	// maxNesting is the depth at which a subschema moves to $defs. A rule is named by its whole path, so paths cost.
	maxNesting = 12
)

const anyValue = `{"type":["object","array","string","number","boolean","null"]}`

type writer struct {
	uses map[*node]int
	// definitions are the nodes in $defs, in the order of their first use, and numbers is its inverse.
	definitions []*node
	numbers     map[*node]int

	grammarBytes int
	repeats      int
	// strings has the keywords of the strings written so far.
	strings map[string]bool
}

// place is where a subschema is written.
type place struct {
	depth int
	// nameBytes bounds the length of the name that llama.cpp gives to its rule.
	nameBytes int
}

var topPlace = place{nameBytes: len("ref-defs-d00000")}

// below allows for a step's name, for a dash or a word before it, and for a number that makes the name unique.
func (p place) below(step string) place {
	return place{depth: p.depth + 1, nameBytes: p.nameBytes + len(step) + 5}
}

// write returns the schema of a graph, and whether its grammar is small enough.
func write(root *node) (string, bool) {
	root = soleBranch(root)
	w := writer{
		uses:         map[*node]int{root: 1},
		numbers:      map[*node]int{},
		grammarBytes: builtInRuleBytes,
		strings:      map[string]bool{},
	}
	for _, n := range reachable(root) {
		for _, child := range n.children {
			w.uses[child]++
		}
	}

	// llama.cpp does not look at $defs beside a $ref, and a union around the root puts a prefix on every rule's name.
	text := w.subschema(root, topPlace)
	if w.uses[root] > 1 || slices.ContainsFunc(root.names, collidesWithRule) {
		text = `{"anyOf":[` + text + `]}`
	}

	var definitions []string
	for i := 0; i < len(w.definitions); i++ { // The list grows meanwhile.
		definitions = append(definitions, fmt.Sprintf(`"d%05d":%s`, i, w.body(w.definitions[i], topPlace)))
	}
	if len(definitions) > 0 {
		text = addMember(text, `"$defs":{`+strings.Join(definitions, ",")+"}")
	}

	missing := w.grammarBytes/grammarBytesPerByte - len(text)
	if w.grammarBytes >= grammarBytes && missing >= 0 {
		text = addMember(text, `"$comment":"`+strings.Repeat(" ", min(missing, limits.TemplateBytes))+`"`)
	}
	return text, len(text) <= limits.TemplateBytes && w.repeats <= maxRepeats
}

func addMember(object, member string) string {
	return strings.TrimSuffix(object, "}") + "," + member + "}"
}

// collidesWithRule reports whether a property of the root may take the name of a rule that llama.cpp needs itself.
func collidesWithRule(name string) bool {
	return name == "" || slices.ContainsFunc([]string{"ref", "integral", "decimal"}, func(prefix string) bool {
		return strings.HasPrefix(name, prefix)
	})
}

// subschema writes a node in place, or a reference to it.
func (w *writer) subschema(n *node, at place) string {
	long := len(n.children) > 0 || len(n.literals) > 0 || n.pattern.text != ""
	if !long || w.uses[n] == 1 && at.depth < maxNesting {
		return w.body(n, at)
	}

	number, known := w.numbers[n]
	if !known {
		number = len(w.definitions)
		w.numbers[n] = number
		w.definitions = append(w.definitions, n)
	}
	w.grammarBytes += ruleBytes + 2*at.nameBytes
	return fmt.Sprintf(`{"$ref":"#/$defs/d%05d"}`, number)
}

func (w *writer) body(n *node, at place) string {
	// A rule's name is written where it is defined and where it is used, which is twice in an array.
	w.grammarBytes += ruleBytes + 3*at.nameBytes

	switch n.kind {
	case kindAny:
		return anyValue
	case kindUnion:
		return `{"anyOf":` + w.list(n.children, at.below("")) + "}"
	case kindEnum:
		literals := strings.Join(n.literals, ",")
		w.grammarBytes += literalBytes(literals) + len(n.literals)*len(`"" | `)
		return `{"enum":[` + literals + "]}"
	case kindInteger:
		low := digits(n.limits.low)
		high := digits(n.limits.high)
		w.grammarBytes += 16*(low*low+high*high) + 80*(low+high)
		return `{"type":"integer"` + bound("minimum", n.limits.low) + bound("maximum", n.limits.high) + "}"
	case kindString:
		return w.string(n, at)
	case kindArray:
		items := w.subschema(n.children[0], at.below("item"))
		return `{"type":"array","items":` + items + w.counts(n, "minItems", "maxItems") + "}"
	case kindTuple:
		elements := w.list(n.children, at.below("tuple-"))
		length := len(n.children)
		return fmt.Sprintf(`{"type":"array","prefixItems":%s,"minItems":%d,"maxItems":%[2]d}`, elements, length)
	case kindMap:
		if n.children[0].kind == kindAny {
			return `{"type":"object","additionalProperties":true}`
		}
		inner := at.below("additional-value")
		w.grammarBytes += ruleBytes + 3*inner.nameBytes
		return `{"type":"object","additionalProperties":` + w.subschema(n.children[0], inner) + "}"
	case kindObject:
		return w.object(n, at)
	default:
		return `{"type":"` + string(n.kind) + `"}`
	}
}

func (w *writer) list(nodes []*node, at place) string {
	parts := make([]string, len(nodes))
	for i, n := range nodes {
		parts[i] = w.subschema(n, at)
	}
	return "[" + strings.Join(parts, ",") + "]"
}

func (w *writer) string(n *node, at place) string {
	before := w.repeats
	keywords := w.counts(n, "minLength", "maxLength")
	if n.pattern.text != "" {
		keywords = `,"pattern":` + encodeScalar(n.pattern.text)
		w.repeats += n.pattern.size

		// Each counted repetition gets a rule of its own.
		counted := strings.Count(n.pattern.text, "{")
		w.grammarBytes += 4*len(n.pattern.text) + counted*(2*at.nameBytes+20)
	}

	// Before it begins, xgrammar tries the vocabulary at every place of a string that is unlike any other.
	if !w.strings[keywords] {
		w.strings[keywords] = true
		w.repeats += newStringWeight * (w.repeats - before)
	}
	return `{"type":"string"` + keywords + "}"
}

func (w *writer) object(n *node, at place) string {
	var properties, required []string
	for i, name := range n.names {
		quoted := encodeScalar(name)
		inner := at.below(name)
		properties = append(properties, quoted+":"+w.subschema(n.children[i], inner))

		w.grammarBytes += ruleBytes + literalBytes(quoted) + 2*inner.nameBytes
		if n.required[i] {
			required = append(required, quoted)
		} else {
			w.grammarBytes += ruleBytes + 4*inner.nameBytes
		}
	}
	return fmt.Sprintf(`{"type":"object","properties":{%s},"required":[%s],"additionalProperties":false}`,
		strings.Join(properties, ","), strings.Join(required, ","))
}

func (w *writer) counts(n *node, minKeyword, maxKeyword string) string {
	text := bound(maxKeyword, n.limits.high)
	if n.limits.low > 0 {
		text = bound(minKeyword, n.limits.low) + text
	}

	if math.IsInf(n.limits.high, 0) {
		w.repeats += int(n.limits.low)
	} else {
		w.repeats += int(n.limits.high)
	}
	return text
}

func bound(keyword string, limit float64) string {
	if math.IsInf(limit, 0) {
		return ""
	}
	return fmt.Sprintf(`,"%s":%d`, keyword, int64(limit))
}

// digits is the length of an integer's bound. The grammar has a branch or two for each length up to it.
func digits(limit float64) int {
	if math.IsInf(limit, 0) {
		return 0
	}
	return len(fmt.Sprint(int64(limit)))
}

// literalBytes bounds the length of JSON text as a grammar's literal. It is escaped again, and 1e14 is spelled out.
func literalBytes(text string) int {
	total := len(text) + strings.Count(text, `"`) + strings.Count(text, `\`)
	for i := 1; i < len(text); i++ {
		if (text[i] == 'e' || text[i] == 'E') && '0' <= text[i-1] && text[i-1] <= '9' {
			total += 16
		}
	}
	return total
}
