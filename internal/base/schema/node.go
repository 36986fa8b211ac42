package schema

import "math"

// kind is one of the shapes that engines are given. Where JSON Schema has a type for it, it is that type's name.
type kind string

const (
	kindAny     kind = "any"
	kindUnion   kind = "union"
	kindEnum    kind = "enum"
	kindNull    kind = "null"
	kindBoolean kind = "boolean"
	kindNumber  kind = "number"
	kindInteger kind = "integer"
	kindString  kind = "string"
	kindArray   kind = "array"
	kindTuple   kind = "tuple"
	// kindObject has only the listed properties, and kindMap has any names with one kind of value.
	kindObject kind = "object"
	kindMap    kind = "map"
)

// node is a subschema in reduced form. Nodes may be shared, and may form cycles.
type node struct {
	kind kind
	// source is the subschema that errors point to.
	source *value

	// children are a union's branches, a tuple's elements, an object's values, or the one schema of all that an array
	// or a map holds.
	children []*node
	// names and required have an entry for each of an object's children.
	names    []string
	required []bool
	// literals are an enum's values, as JSON.
	literals []string
	pattern  safePattern
	// limits bound an integer's value, or the length of a string or an array.
	limits interval
}

// interval includes its ends, which may be infinite.
type interval struct{ low, high float64 }

var (
	anyLength  = interval{0, math.Inf(1)}
	anyInteger = interval{math.Inf(-1), math.Inf(1)}
)

// dropLongLength removes the bound that costs most and is least likely to be reached.
func (n *node) dropLongLength() {
	if n.kind == kindString {
		n.limits = capCounts(n.limits, maxPatternCount)
	}
}

// dropLimits makes a node's grammar smaller by allowing more.
func (n *node) dropLimits() {
	n.pattern = safePattern{}
	n.limits = anyLength
	if n.kind == kindInteger {
		n.limits = anyInteger
	}
}

// reachable lists root and every node below it, once each.
func reachable(root *node) []*node {
	nodes := []*node{root}
	seen := map[*node]bool{root: true}
	for i := 0; i < len(nodes); i++ {
		for _, child := range nodes[i].children {
			if !seen[child] {
				seen[child] = true
				nodes = append(nodes, child)
			}
		}
	}
	return nodes
}
