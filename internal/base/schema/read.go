package schema

import (
	"slices"
	"strconv"
	"strings"
)

// typeKeywords lists, for each type, the keywords that suggest it where a schema names no type.
var typeKeywords = []struct {
	name     string
	keywords []string
}{
	{"object", []string{"properties", "required", "additionalProperties", "patternProperties"}},
	{"array", []string{"items", "prefixItems", "minItems", "maxItems"}},
	{"string", []string{"pattern", "format", "minLength", "maxLength"}},
	{"number", []string{"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"}},
}

var allTypes = []string{"object", "array", "string", "number", "integer", "boolean", "null"}

// demands is all that applies to one place in the answer, with $ref and allOf spelled out.
type demands struct {
	// schemas apply through their own keywords.
	schemas []*value
	// unions are the lists of anyOf and oneOf from which no branch has been chosen yet.
	unions []*value
}

func (d demands) key() string {
	var key []byte
	for _, v := range slices.Concat(d.schemas, d.unions) {
		key = strconv.AppendInt(key, v.id, 36)
		key = append(key, ' ')
	}
	return string(key)
}

// all returns every value that the schemas give to a keyword.
func (d demands) all(keyword string) []*value {
	var found []*value
	for _, schema := range d.schemas {
		if v := schema.get(keyword); v != nil {
			found = append(found, v)
		}
	}
	return found
}

// reader builds the graph of one document.
type reader struct {
	document *value
	// refStandsAlone is set for the drafts in which keywords beside $ref mean nothing.
	refStandsAlone bool
	// known has an entry from the moment that work on it begins, which is how a recursive schema becomes a cycle.
	known    map[string]*reading
	patterns map[string]safePattern
	steps    int
	depth    int
}

type reading struct {
	node   *node
	err    error
	reused bool
}

func read(document *value) (*node, error) {
	draft, _ := document.get("$schema").text()
	r := reader{
		document:       document,
		refStandsAlone: strings.Contains(draft, "/draft-0"),
		known:          map[string]*reading{},
		patterns:       map[string]safePattern{},
	}
	return r.read(demands{}, document)
}

func (r *reader) spend(at *value, steps int) error {
	r.steps += steps
	if r.steps > maxSteps {
		return refuse(at, "the schema", "is too complex; use fewer combinations of allOf and anyOf, and fewer patterns")
	}
	return nil
}

// read returns the node for a value that must meet some demands and fit some more schemas.
func (r *reader) read(base demands, schemas ...*value) (*node, error) {
	d := demands{schemas: slices.Clone(base.schemas), unions: slices.Clone(base.unions)}
	for _, schema := range schemas {
		if err := r.collect(&d, schema, nil); err != nil {
			return nil, err
		}
	}
	if len(d.schemas)+len(d.unions) == 0 {
		return &node{kind: kindAny}, nil
	}

	key := d.key()
	if earlier := r.known[key]; earlier != nil {
		earlier.reused = true
		return earlier.node, earlier.err
	}
	n := &node{source: slices.Concat(d.unions, d.schemas)[0]}
	current := &reading{node: n}
	r.known[key] = current

	r.depth++
	current.err = r.fill(n, d)
	r.depth--
	if current.reused && isImpossible(current.err) {
		// Other nodes point to this one already, so it is too late to leave it out.
		current.err = refuse(n.source, "$ref", "leads back to a schema that nothing fits: %v", current.err)
	}
	return n, current.err
}

// collect adds a schema to d, with all that it includes. Those that include it are in path.
func (r *reader) collect(d *demands, schema *value, path []*value) error {
	if err := r.spend(schema, 1+len(d.schemas)+len(d.unions)); err != nil {
		return err
	}
	negated := schema.get("not")
	switch {
	case schema.is(true):
		return nil
	case schema.is(false):
		return impossible(schema, "false", "allows no value; remove it")
	case !schema.isObject():
		return refuse(schema, "the value", "is not a schema; write an object, true or false")
	case negated.is(true) || negated.isObject() && len(negated.children) == 0:
		return impossible(schema, "not", "allows no value; remove it")
	case slices.Contains(path, schema):
		return refuse(schema, "$ref", selfReference)
	case len(path) > maxDepth:
		return refuse(schema, "$ref", "is over %d references deep; refer to the last one directly", maxDepth)
	}
	path = append(path, schema)

	if reference := schema.get("$ref"); reference != nil {
		text, _ := reference.text()
		if err := r.spend(schema, len(text)/bytesPerStep); err != nil {
			return err
		}
		target := r.document.find(text)
		if target == nil {
			return refuse(schema, "$ref", `points to nothing in this schema; copy what it needs into $defs, `+
				`and write "#/$defs/NAME"`)
		}
		if err := r.collect(d, target, path); err != nil || r.refStandsAlone {
			return err
		}
	}

	if hasOwnKeywords(schema) && !slices.Contains(d.schemas, schema) {
		d.schemas = append(d.schemas, schema)
	}
	for _, keyword := range []string{"anyOf", "oneOf"} {
		if union := schema.get(keyword); union != nil && !slices.Contains(d.unions, union) {
			d.unions = append(d.unions, union)
		}
	}
	for _, part := range schema.get("allOf").list() {
		if err := r.collect(d, part, path); err != nil {
			return err
		}
	}
	return nil
}

func hasOwnKeywords(schema *value) bool {
	return suggestedType(schema) != "" || hasAny(schema, "type", "enum", "const")
}

func hasAny(schema *value, keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(keyword string) bool { return schema.get(keyword) != nil })
}

func suggestedType(schemas ...*value) string {
	for _, candidate := range typeKeywords {
		for _, schema := range schemas {
			if hasAny(schema, candidate.keywords...) {
				return candidate.name
			}
		}
	}
	return ""
}

func (r *reader) fill(n *node, d demands) error {
	if r.depth > maxDepth {
		return refuse(n.source, "the schema", "is nested over %d levels deep, counting $ref; flatten it", maxDepth)
	}
	if len(d.unions) > 0 {
		return r.fillUnion(n, d)
	}

	// A schema is read again for each combination that it is part of, so a long one must cost more.
	for _, schema := range d.schemas {
		if err := r.spend(schema, schema.bytes/bytesPerStep); err != nil {
			return err
		}
	}

	types, err := allowedTypes(d)
	if err != nil {
		return err
	}
	if len(d.all("const"))+len(d.all("enum")) > 0 {
		return r.fillEnum(n, d, types)
	}

	if len(types) == len(allTypes) {
		suggested := suggestedType(d.schemas...)
		if suggested == "" {
			n.kind = kindAny
			return nil
		}
		types = []string{suggested}
	}
	if slices.Contains(types, "number") {
		types = slices.DeleteFunc(types, func(name string) bool { return name == "integer" })
	}
	return fillBranches(n, types, func(name string) (*node, error) {
		branch := &node{kind: kind(name), source: n.source}
		return branch, r.fillType(branch, d)
	})
}

// fillUnion reads each branch of the first union together with the other demands.
func (r *reader) fillUnion(n *node, d demands) error {
	union := d.unions[0]
	if !union.isArray() || len(union.children) == 0 {
		return refuse(union.parent, union.name, "has no branches; give it a list of schemas")
	}
	rest := demands{schemas: d.schemas, unions: d.unions[1:]}
	return fillBranches(n, union.children, func(branch *value) (*node, error) { return r.read(rest, branch) })
}

// fillBranches makes n the union of those options that some value fits.
func fillBranches[T any](n *node, options []T, readOption func(T) (*node, error)) error {
	n.kind = kindUnion
	var lastErr error
	for _, option := range options {
		branch, err := readOption(option)
		switch {
		case isImpossible(err):
			lastErr = err
		case err != nil:
			return err
		case !slices.Contains(n.children, branch):
			n.children = append(n.children, branch)
		}
	}
	if len(n.children) == 0 {
		return lastErr
	}
	return nil
}

// allowedTypes returns the types that every "type" allows. With "number" it always lists "integer".
func allowedTypes(d demands) ([]string, error) {
	types := slices.Clone(allTypes)
	for _, keyword := range d.all("type") {
		names := []*value{keyword}
		if keyword.isArray() {
			names = keyword.children
		}

		allowed := map[string]bool{}
		for _, v := range names {
			name, _ := v.text()
			if !slices.Contains(allTypes, name) {
				return nil, refuse(keyword.parent, "type", "is unknown; use one of %s", strings.Join(allTypes, ", "))
			}
			allowed[name] = true
		}
		allowed["integer"] = allowed["integer"] || allowed["number"]

		types = slices.DeleteFunc(types, func(name string) bool { return !allowed[name] })
		if len(types) == 0 {
			return nil, impossible(keyword.parent, "type", "allows no value here; make the types that apply agree")
		}
	}
	return types, nil
}

func (r *reader) fillType(n *node, d demands) error {
	switch n.kind {
	case kindObject:
		return r.fillObject(n, d)
	case kindArray:
		return r.fillArray(n, d)
	case kindString:
		return r.fillString(n, d)
	case kindInteger:
		return fillInteger(n, d)
	default:
		return nil
	}
}
