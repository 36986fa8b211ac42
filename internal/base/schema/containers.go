package schema

import (
	"slices"
	"strconv"
)

func (r *reader) fillObject(n *node, d demands) error {
	names, required := propertyNames(d)
	tooFew := slices.ContainsFunc(d.numbers("minProperties"), func(least float64) bool {
		return least > float64(len(names))
	})
	if len(names) == 0 {
		return r.fillMap(n, d)
	}
	if tooFew {
		n.kind = kindMap
		n.children = []*node{{kind: kindAny}}
		return nil
	}

	optional := 0
	for _, name := range names {
		if err := r.spend(n.source, len(d.schemas)); err != nil {
			return err
		}
		child, err := r.read(demands{}, propertySchemas(d, name)...)
		switch {
		case !required[name] && isImpossible(err):
			continue
		case !required[name] && name == "*": // llama.cpp would let it repeat
			continue
		case err != nil:
			return err
		case name == "$ref":
			return refuse(n.source, "properties", `has the name "$ref", which engines would follow; rename it`)
		case len(name) > maxNameBytes:
			return refuse(n.source, "properties", "has the name %s, of over %d bytes; shorten it",
				strconv.Quote(shorten(name)), maxNameBytes)
		}

		n.children = append(n.children, child)
		n.names = append(n.names, name)
		n.required = append(n.required, required[name])
		if !required[name] {
			optional++
		}
	}
	if optional > maxOptional {
		return refuse(n.source, "properties", "has %d that are optional, and the limit is %d; list more in required, "+
			"or group them in objects", optional, maxOptional)
	}
	return nil
}

// propertyNames lists the properties that an answer may need: the declared ones first, in their order.
func propertyNames(d demands) (names []string, required map[string]bool) {
	required = map[string]bool{}
	add := func(name string, isRequired bool) {
		wasRequired, seen := required[name]
		if !seen {
			names = append(names, name)
		}
		required[name] = wasRequired || isRequired
	}
	addAll := func(list *value, isRequired bool) {
		for _, v := range list.list() {
			if name, ok := v.text(); ok && list.isArray() {
				add(name, isRequired)
			}
		}
	}

	for _, properties := range d.all("properties") {
		for _, property := range properties.list() {
			add(property.name, false)
		}
	}
	for _, list := range d.all("required") {
		addAll(list, true)
	}
	if len(names) == 0 {
		return nil, nil
	}

	// Conditions are checked only on the answer, but the grammar must leave room for what they require.
	conditions := slices.Concat(d.all("then"), d.all("else"))
	for _, keyword := range []string{"dependentRequired", "dependentSchemas", "dependencies"} {
		for _, table := range d.all(keyword) {
			conditions = append(conditions, table.list()...)
		}
	}
	for _, condition := range conditions {
		addAll(condition, false)
		addAll(condition.get("required"), false)
	}
	return names, required
}

func propertySchemas(d demands, name string) []*value {
	var found []*value
	for _, schema := range d.schemas {
		if declared := schema.get("properties").get(name); declared != nil {
			found = append(found, declared)
		} else if other := otherProperties(schema); other != nil {
			found = append(found, other)
		}
	}
	return found
}

// otherProperties returns the schema that is certain to apply to every property that is not declared, if there is one.
func otherProperties(schema *value) *value {
	if schema.get("patternProperties") != nil {
		return nil
	}
	return schema.get("additionalProperties")
}

func (r *reader) fillMap(n *node, d demands) error {
	// No property is declared, so any name has the same schemas.
	values, err := r.read(demands{}, propertySchemas(d, "")...)
	if isImpossible(err) {
		return nil // The object stays one without properties.
	}
	n.kind = kindMap
	n.children = []*node{values}
	return err
}

// arrayParts returns the schemas of an array's first elements and that of the rest, in the words of any draft.
func arrayParts(schema *value) (first []*value, rest *value) {
	items := schema.get("items")
	if items.isArray() {
		return items.children, schema.get("additionalItems")
	}
	return schema.get("prefixItems").list(), items
}

func (r *reader) readElement(d demands, index int) (*node, error) {
	var found []*value
	for _, schema := range d.schemas {
		first, rest := arrayParts(schema)
		if index < len(first) {
			found = append(found, first[index])
		} else if rest != nil {
			found = append(found, rest)
		}
	}
	if err := r.spend(d.schemas[0], len(d.schemas)); err != nil {
		return nil, err
	}
	return r.read(demands{}, found...)
}

func (r *reader) fillArray(n *node, d demands) error {
	length, err := d.narrow(anyLength, "minItems", "maxItems")
	if err != nil {
		return err
	}
	positions := 0
	for _, schema := range d.schemas {
		first, _ := arrayParts(schema)
		positions = max(positions, len(first))
	}

	// Engines give a tuple one length, so it gets the allowed length that is nearest to its number of positions.
	count := min(1, length.high)
	if positions > 0 {
		n.kind = kindTuple
		count = max(length.low, min(float64(positions), length.high))
	}
	if count > maxItems {
		return refuse(n.source, "prefixItems", "makes a tuple of over %d elements; use items alone", maxItems)
	}
	for i := range int(count) {
		element, err := r.readElement(d, i)
		if isImpossible(err) && float64(i) >= length.low {
			break
		}
		if err != nil {
			return err
		}
		n.children = append(n.children, element)
	}

	n.limits = capCounts(length, maxItems)
	if len(n.children) == 0 {
		n.kind = kindEnum
		n.literals = []string{"[]"}
	}
	return nil
}
