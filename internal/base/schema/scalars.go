package schema

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/gowebpki/jcs"
)

// fillEnum keeps the values that have an allowed type and are in every const and enum.
func (r *reader) fillEnum(n *node, d demands, types []string) error {
	var lists [][]*value
	for _, constant := range d.all("const") {
		lists = append(lists, []*value{constant})
	}
	for _, enum := range d.all("enum") {
		lists = append(lists, enum.list())
	}
	keyword := slices.Concat(d.all("const"), d.all("enum"))[0]

	// listed counts, for each value in canonical form, how many lists in a row have it.
	listed := map[string]int{}
	n.kind = kindEnum
	for i, list := range lists {
		for _, literal := range list {
			text := literal.encode()
			if err := r.spend(keyword.parent, 1+len(text)/16); err != nil {
				return err
			}
			canonical, err := jcs.Transform([]byte(text))
			if err != nil {
				return refuse(keyword.parent, keyword.name, "has a number that is out of range; remove it")
			}
			if hasRefMember(literal) {
				return refuse(keyword.parent, keyword.name, `has a member "$ref", which engines follow; rename it`)
			}
			if listed[string(canonical)] != i || !slices.Contains(types, typeOf(literal)) {
				continue
			}

			listed[string(canonical)]++
			if i == len(lists)-1 {
				n.literals = append(n.literals, text)
			}
		}
	}
	if len(n.literals) == 0 {
		return impossible(keyword.parent, keyword.name, "has no value that the keywords beside it allow; add one")
	}
	return nil
}

func hasRefMember(v *value) bool {
	return v.get("$ref") != nil || slices.ContainsFunc(v.children, hasRefMember)
}

func typeOf(v *value) string {
	switch v.token.(type) {
	case string:
		return "string"
	case bool:
		return "boolean"
	case nil:
		return "null"
	case json.Number:
		if number, _ := v.number(); number == math.Trunc(number) {
			return "integer"
		}
		return "number"
	}
	if v.isArray() {
		return "array"
	}
	return "object"
}

// numbers returns every number that the schemas give to a keyword.
func (d demands) numbers(keyword string) []float64 {
	var found []float64
	for _, v := range d.all(keyword) {
		if number, ok := v.number(); ok {
			found = append(found, number)
		}
	}
	return found
}

// narrow returns the whole numbers of an interval that two keywords allow.
func (d demands) narrow(bounds interval, minKeyword, maxKeyword string) (interval, error) {
	for _, low := range d.numbers(minKeyword) {
		bounds.low = max(bounds.low, math.Ceil(low))
	}
	for _, high := range d.numbers(maxKeyword) {
		bounds.high = min(bounds.high, math.Floor(high))
	}
	if bounds.low > bounds.high {
		return bounds, impossible(d.schemas[0], minKeyword, "and "+maxKeyword+" leave no value; widen them")
	}
	return bounds, nil
}

// capCounts loosens the bounds on a length until neither is above most.
func capCounts(bounds interval, most float64) interval {
	if bounds.high > most {
		bounds.high = math.Inf(1)
	}
	bounds.low = min(bounds.low, most)
	return bounds
}

func fillInteger(n *node, d demands) error {
	bounds := anyInteger
	for _, below := range d.numbers("exclusiveMinimum") {
		bounds.low = max(bounds.low, math.Floor(below)+1)
	}
	for _, above := range d.numbers("exclusiveMaximum") {
		bounds.high = min(bounds.high, math.Ceil(above)-1)
	}
	bounds, err := d.narrow(bounds, "minimum", "maximum")
	if err != nil {
		return err
	}

	const tooLarge = "asks for an integer of over 15 digits; use a string with a pattern"
	if bounds.low > maxInteger {
		return refuse(n.source, "minimum", tooLarge)
	}
	if bounds.high < -maxInteger {
		return refuse(n.source, "maximum", tooLarge)
	}
	if bounds.low < -maxInteger {
		bounds.low = math.Inf(-1)
	}
	if bounds.high > maxInteger {
		bounds.high = math.Inf(1)
	}

	// Given only one of these bounds, llama.cpp allows 15 for a minimum of 105, and -01 for a maximum of -1.
	if bounds.low > 9 {
		bounds.high = min(bounds.high, maxInteger)
	}
	if bounds.high < 0 {
		bounds.low = max(bounds.low, -maxInteger)
	}
	n.limits = bounds
	return nil
}

func (r *reader) fillString(n *node, d demands) error {
	length, err := d.narrow(anyLength, "minLength", "maxLength")
	if err != nil {
		return err
	}

	// Engines enforce one pattern, and then no length. The client's own is best, unless it had to be loosened.
	var sources []string
	for _, v := range d.all("pattern") {
		if source, ok := v.text(); ok {
			sources = append(sources, boundSeconds.Replace(source))
		}
	}
	for _, v := range d.all("format") {
		if name, _ := v.text(); formats[name] != "" {
			sources = append(sources, formats[name])
		}
	}
	for _, source := range sources {
		pattern, known := r.patterns[source]
		if !known {
			pattern = rewritePattern(source)
			r.patterns[source] = pattern
			if err := r.spend(n.source, pattern.work); err != nil {
				return err
			}
		}
		if n.pattern.text == "" || n.pattern.loosened && pattern.text != "" && !pattern.loosened {
			n.pattern = pattern
		}
	}

	n.limits = anyLength
	if n.pattern.text == "" {
		n.limits = capCounts(length, maxLength)
	}
	return nil
}
