package verify

import (
	"math"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

// distance is the mean absolute difference between two lists, over the tokens that either has in
// its top five. A token that one list lacks is at least as unlikely there as that list's last, and
// only that bound is counted. Both lists must be full: a short one would bound nothing.
func distance(a, b []format.Candidate) (d int, ok bool) {
	if len(a) < format.TraceDepth || len(b) < format.TraceDepth {
		return 0, false
	}
	sum := 0
	n := format.TraceDepth
	for _, c := range a[:format.TraceDepth] {
		sum += difference(c, b)
	}
	for _, c := range b[:format.TraceDepth] {
		if _, counted := costIn(a[:format.TraceDepth], c.Token); !counted {
			sum += difference(c, a)
			n++
		}
	}
	return sum / n, true
}

func difference(c format.Candidate, other []format.Candidate) int {
	cost, listed := costIn(other, c.Token)
	if listed {
		return max(cost-int(c.Cost), int(c.Cost)-cost)
	}
	return max(0, cost-int(c.Cost))
}

// costIn returns a token's cost in a list or, if it is not listed, the list's highest.
func costIn(list []format.Candidate, token format.TokenID) (cost int, listed bool) {
	for _, c := range list {
		if c.Token == token {
			return int(c.Cost), true
		}
		cost = max(cost, int(c.Cost))
	}
	return cost, false
}

func candidates(step task.Step) []format.Candidate {
	list := make([]format.Candidate, 0, len(step))
	for _, c := range step {
		list = format.AppendCandidate(list, c.Text, c.Cost, task.ReplayAlternatives)
	}
	return list
}

// pairing is two answers laid side by side for as long as they had the same context.
type pairing struct {
	distances  []int
	divergence int // byte offset of the first token that differs, or -1
}

func pair(a, b *format.Bundle) pairing {
	common := 0
	for common < len(a.Output) && common < len(b.Output) && a.Output[common] == b.Output[common] {
		common++
	}
	p := pairing{divergence: -1}
	if a.Output != b.Output {
		p.divergence = common
	}
	for x, y := a.Trace, b.Trace; len(x) > 0 && len(y) > 0 && max(x[0].Offset, y[0].Offset) <= common; {
		switch {
		case x[0].Offset < y[0].Offset: // engines differ in which tokens get an entry
			x = x[1:]
		case x[0].Offset > y[0].Offset:
			y = y[1:]
		default:
			if d, ok := distance(x[0].Top, y[0].Top); ok {
				p.distances = append(p.distances, d)
			}
			if x[0].Length != y[0].Length || x[0].Offset+x[0].Length > common {
				p.divergence = x[0].Offset
				return p
			}
			x = x[1:]
			y = y[1:]
		}
	}
	return p
}

// Compare measures answer b against answer a, as a's miner does in its cross-check. It leaves the cosine to the caller.
func Compare(a, b *format.Bundle) task.Comparison { return pair(a, b).comparison(b.Miner) }

func (p pairing) comparison(miner string) task.Comparison {
	return task.Comparison{
		Miner: miner, Distance: nats(mean(p.distances)), Positions: len(p.distances), Divergence: p.divergence,
	}
}

func mean(values []int) int {
	sum := 0
	for _, v := range values {
		sum += v
	}
	return int(math.Round(float64(sum) / float64(max(len(values), 1))))
}
