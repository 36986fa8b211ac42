package schema

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
)

// llama.cpp keeps a parser stack for every way of reading the answer so far, and tries each on every token of the
// vocabulary. Branches of a union that begin alike stay open side by side, so their number multiplies with every level
// of nesting, and without bound if they recurse. checkChoices visits each group of nodes that can be open at one place.

type choiceCounter struct {
	ids   map[*node]int
	seen  map[string]bool
	queue [][]*node
	steps int
}

func checkChoices(root *node) error {
	c := choiceCounter{ids: map[*node]int{}, seen: map[string]bool{}, queue: [][]*node{{root}}}
	for i, n := range reachable(root) {
		c.ids[n] = i
	}

	for len(c.queue) > 0 {
		group := c.queue[0]
		c.queue = c.queue[1:]
		open, fits := c.expand(group)
		if !fits || c.steps > maxSteps {
			return tooManyChoices(group, root)
		}
		c.enterArrays(open)
		c.enterObjects(open)
	}
	return nil
}

func tooManyChoices(group []*node, root *node) error {
	n := soleBranch(group[0])
	at := cmp.Or(n.source, root.source)
	if n.kind == kindEnum && len(n.literals) > maxChoices {
		return refuse(at, "enum", "has %d values, and the limit is %d; use a string with a pattern",
			len(n.literals), maxChoices)
	}

	keyword := "anyOf"
	if at.name == "oneOf" || at.name == "anyOf" {
		keyword = at.name
		at = at.parent
	}
	return refuse(at, keyword, "or a union around it leaves over %d choices open at once; use fewer branches, "+
		"and begin each with a required property whose const tells it from the others", maxChoices)
}

// expand replaces unions by their branches, keeping duplicates, and reports whether the choices are within the limit.
func (c *choiceCounter) expand(group []*node) (open []*node, fits bool) {
	total := 0
	pending := slices.Clone(group)
	for len(pending) > 0 && total <= maxChoices {
		c.steps++
		n := pending[0]
		pending = pending[1:]
		if len(pending) > maxChoices {
			return nil, false
		}
		if n.kind == kindUnion {
			pending = append(pending, n.children...)
			continue
		}
		open = append(open, n)
		total += n.choices()
	}
	return open, total <= maxChoices
}

// choices is about the most stacks that a node has by itself.
func (n *node) choices() int {
	switch n.kind {
	case kindEnum:
		return len(n.literals)
	case kindAny:
		return 12
	case kindInteger:
		return 4 + 2*(digits(n.limits.low)+digits(n.limits.high))
	case kindString:
		return max(4, n.pattern.choices)
	case kindObject:
		return 4 + len(n.names) - len(n.requiredIndexes())
	default:
		return 4
	}
}

func (n *node) requiredIndexes() []int {
	var indexes []int
	for i, required := range n.required {
		if required {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// visit queues a group, unless it has been queued before.
func (c *choiceCounter) visit(group []*node) {
	c.steps += len(group)
	slices.SortFunc(group, func(a, b *node) int { return c.ids[a] - c.ids[b] })
	var key []byte
	for _, n := range group {
		key = strconv.AppendInt(key, int64(c.ids[n]), 36)
		key = append(key, ' ')
	}
	if len(group) > 0 && !c.seen[string(key)] {
		c.seen[string(key)] = true
		c.queue = append(c.queue, group)
	}
}

func (c *choiceCounter) enterArrays(open []*node) {
	positions := 1
	for _, n := range open {
		if n.kind == kindTuple {
			positions = max(positions, len(n.children))
		}
	}

	for i := range positions {
		var elements []*node
		for _, n := range open {
			switch {
			case n.kind == kindAny:
				elements = append(elements, n)
			case n.kind == kindArray:
				elements = append(elements, n.children[0])
			case n.kind == kindTuple && i < len(n.children):
				elements = append(elements, n.children[i])
			}
		}
		c.visit(elements)
	}
}

// unwritten is the part of an object that the answer has not reached yet.
type unwritten struct {
	*node
	// order has the indexes of its properties as the grammar writes them: the required ones first.
	order []int
}

func (c *choiceCounter) enterObjects(open []*node) {
	var objects []unwritten
	// anyName has the values of the nodes that stay open whatever name comes.
	var anyName []*node
	for _, n := range open {
		switch n.kind {
		case kindAny:
			anyName = append(anyName, n)
		case kindMap:
			anyName = append(anyName, n.children[0])
		case kindObject:
			order := n.requiredIndexes()
			for i, required := range n.required {
				if !required {
					order = append(order, i)
				}
			}
			objects = append(objects, unwritten{n, order})
		default:
		}
	}
	c.visit(slices.Clone(anyName))
	c.enterProperties(objects, anyName)
}

// enterProperties follows objects for as long as they agree on their required names and constants.
func (c *choiceCounter) enterProperties(objects []unwritten, anyName []*node) {
	objects = slices.DeleteFunc(objects, func(o unwritten) bool { return len(o.order) == 0 })
	inStep := !slices.ContainsFunc(objects, func(o unwritten) bool { return !o.required[o.order[0]] })

	byName := map[string][]unwritten{}
	for _, o := range objects {
		// Once an optional property may come next, any later one is taken to be possible too.
		next := len(o.order)
		if inStep {
			next = 1
		}
		for i, index := range o.order[:next] {
			byName[o.names[index]] = append(byName[o.names[index]], unwritten{o.node, o.order[i:]})
		}
	}

	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if c.steps > maxSteps {
			// The queue must not be empty, or the overdraft would go unnoticed.
			c.queue = append(c.queue, []*node{objects[0].node})
			return
		}
		values := slices.Clone(anyName)
		for _, o := range byName[name] {
			values = append(values, o.children[o.order[0]])
		}
		c.visit(values)

		if inStep {
			for _, rest := range splitByConstant(byName[name]) {
				c.enterProperties(rest, anyName)
			}
		}
	}
}

// splitByConstant steps over the next property, and groups the objects that can still be open together after it.
func splitByConstant(objects []unwritten) [][]unwritten {
	var all []unwritten
	var groups [][]unwritten
	// groupOf finds a group by any of its constants. Only strings count, since 1 and 1.0 are one number.
	groupOf := map[string]int{}
	distinct := true
	for _, o := range objects {
		rest := unwritten{o.node, o.order[1:]}
		all = append(all, rest)

		next := o.children[o.order[0]]
		if next.kind != kindEnum {
			distinct = false
			continue
		}
		group, known := groupOf[next.literals[0]]
		if !known {
			group = len(groups)
			groups = append(groups, nil)
		}
		groups[group] = append(groups[group], rest)
		for _, literal := range next.literals {
			if other, taken := groupOf[literal]; taken && other != group || literal[0] != '"' {
				distinct = false
			}
			groupOf[literal] = group
		}
	}

	if !distinct {
		return [][]unwritten{all}
	}
	return groups
}
