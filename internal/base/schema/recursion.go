package schema

import "slices"

const selfReference = "leads back to itself with no object or array in between; put one there"

// checkRecursion refuses the cycles that a grammar cannot have. It also removes the unions of one branch.
func checkRecursion(root *node) error {
	nodes := reachable(root)
	finished := map[*node]bool{}
	for _, n := range nodes {
		if err := checkLeftRecursion(n, finished); err != nil {
			return err
		}
	}

	// Children mostly come after their parents, so going backwards takes few rounds.
	slices.Reverse(nodes)
	finite := map[*node]bool{}
	for before := -1; len(finite) > before; {
		before = len(finite)
		for _, n := range nodes {
			if !finite[n] && canEnd(n, finite) {
				finite[n] = true
			}
		}
	}

	for _, n := range nodes {
		if !finite[n] {
			return refuse(n.source, "$ref", "makes a value contain itself without end; make a property optional, "+
				"or allow null or an empty array")
		}
		for i, child := range n.children {
			n.children[i] = soleBranch(child)
		}
	}
	return nil
}

// soleBranch looks through unions of one branch.
func soleBranch(n *node) *node {
	for n.kind == kindUnion && len(n.children) == 1 {
		n = n.children[0]
	}
	return n
}

// checkLeftRecursion looks for a union that is its own branch. In finished, false marks the unions being visited.
func checkLeftRecursion(n *node, finished map[*node]bool) error {
	done, seen := finished[n]
	if done || n.kind != kindUnion {
		return nil
	}
	if seen {
		return refuse(n.source, "$ref", selfReference)
	}

	finished[n] = false
	for _, branch := range n.children {
		if err := checkLeftRecursion(branch, finished); err != nil {
			return err
		}
	}
	finished[n] = true
	return nil
}

// canEnd reports whether some finite value fits n, given the nodes for which that is known.
func canEnd(n *node, finite map[*node]bool) bool {
	if n.kind == kindUnion {
		return slices.ContainsFunc(n.children, func(branch *node) bool { return finite[branch] })
	}
	for i, child := range n.children {
		needed := n.kind == kindTuple ||
			n.kind == kindArray && n.limits.low > 0 ||
			n.kind == kindObject && n.required[i]
		if needed && !finite[child] {
			return false
		}
	}
	return true
}
