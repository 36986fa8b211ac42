package schema

import (
	"regexp/syntax"
	"slices"
	"unicode"
)

// llama.cpp tries a token on a grammar by backtracking, so its time grows with the number of ways in which a pattern
// can match the token's text. For (a+)+ that is exponential in the token's length.
const (
	// maxPatternSize bounds a pattern's instructions, with counts spelled out. llama.cpp refuses 2000 rules in a group.
	maxPatternSize = 1800
	// maxFollowers bounds the places in a pattern that can come right after one place.
	maxFollowers = 48

	// Most tokens of a vocabulary are short, and few are long.
	shortToken    = 8
	maxShortPaths = 48
	longToken     = 128
	maxLongPaths  = 10_000
)

type patternCost struct {
	// size is the number of instructions, and choices about the most parser stacks that are open at once.
	size    int
	choices int
	// work is how many steps it took to find out.
	work int
}

// measure returns what a pattern without assertions costs an engine, and whether that is within the limits.
func measure(tree *syntax.Regexp) (patternCost, bool) {
	if expandedSize(tree) > maxPatternSize {
		return patternCost{}, false
	}
	program, err := syntax.Compile(tree.Simplify())
	if err != nil {
		return patternCost{}, false
	}
	cost := patternCost{size: len(program.Inst), work: len(program.Inst)}

	// A place is an instruction that reads a character. Instruction 0 never runs, so it stands for the start.
	rivals := make([][][]uint32, len(program.Inst))
	for place, instruction := range program.Inst {
		next := instruction.Out
		if place == 0 {
			next = uint32(program.Start) //nolint:gosec // The program is small.
		} else if !readsCharacter(instruction) {
			continue
		}
		followers, ok := followersOf(program, next)
		if !ok {
			return cost, false
		}
		cost.choices = max(cost.choices, len(followers))
		for _, follower := range followers {
			cost.work += len(followers) * len(program.Inst[follower].Rune) / bytesPerStep
		}
		rivals[place] = groupByCharacter(program, followers)
	}

	// paths bounds, for each place, the ways to match any one text of the current length from there.
	paths := slices.Repeat([]int{1}, len(program.Inst))
	for length := 1; length <= longToken; length++ {
		longer := extendPaths(paths, rivals)
		most := slices.Max(longer)
		if most > maxLongPaths || length <= shortToken && most > maxShortPaths {
			return cost, false
		}
		if slices.Equal(longer, paths) {
			break
		}
		paths = longer
	}

	// Stacks at the same place merge after each token, so they are fewer than the places as well as the paths.
	cost.choices = max(cost.choices, min(slices.Max(paths), countPlaces(program)))
	return cost, cost.choices <= maxChoices/4
}

func extendPaths(paths []int, rivals [][][]uint32) []int {
	longer := slices.Clone(paths)
	for place, groups := range rivals {
		for _, group := range groups {
			sum := 0
			for _, follower := range group {
				sum += paths[follower]
			}
			longer[place] = max(longer[place], sum)
		}
	}
	return longer
}

// expandedSize is at least the number of rules that a pattern takes. Go's parser has bounded the product of the counts.
func expandedSize(tree *syntax.Regexp) int {
	size := 1
	if tree.Op == syntax.OpLiteral {
		size = len(tree.Rune)
	}
	for _, sub := range tree.Sub {
		size += expandedSize(sub) * max(1, tree.Min, tree.Max)
	}
	return size
}

func readsCharacter(instruction syntax.Inst) bool {
	return len(instruction.Rune) > 0
}

func countPlaces(program *syntax.Prog) int {
	places := 0
	for _, instruction := range program.Inst {
		if readsCharacter(instruction) {
			places++
		}
	}
	return places
}

// followersOf lists the places, and the end, that an instruction leads to without reading, once for each way there.
// It fails on a loop that reads nothing, such as (a*)*, which is left recursion in a grammar.
func followersOf(program *syntax.Prog, start uint32) ([]uint32, bool) {
	var followers []uint32
	pending := []uint32{start}
	for steps := 0; len(pending) > 0; steps++ {
		if len(followers) >= maxFollowers || steps > 8*maxFollowers {
			return nil, false
		}
		place := pending[0]
		pending = pending[1:]

		switch instruction := program.Inst[place]; instruction.Op {
		case syntax.InstAlt, syntax.InstAltMatch:
			pending = append(pending, instruction.Out, instruction.Arg)
		case syntax.InstCapture, syntax.InstNop:
			pending = append(pending, instruction.Out)
		default:
			followers = append(followers, place)
		}
	}
	return followers, true
}

// groupByCharacter returns the groups of followers that accept one and the same character.
func groupByCharacter(program *syntax.Prog, followers []uint32) [][]uint32 {
	// If classes overlap, then the first character of some range is in the overlap.
	var samples []rune
	for _, follower := range followers {
		for pair := range slices.Chunk(program.Inst[follower].Rune, 2) {
			// Go stores [Aa] as one letter that matches in either case.
			samples = append(samples, pair[0], unicode.SimpleFold(pair[0]))
		}
	}
	slices.Sort(samples)

	var groups [][]uint32
	for _, sample := range slices.Compact(samples) {
		group := slices.DeleteFunc(slices.Clone(followers), func(follower uint32) bool {
			return !program.Inst[follower].MatchRune(sample)
		})
		if !slices.ContainsFunc(groups, func(other []uint32) bool { return slices.Equal(other, group) }) {
			groups = append(groups, group)
		}
	}
	return groups
}
