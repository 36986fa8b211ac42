package verify

import (
	"cmp"
	"maps"
	"slices"

	"github.com/minerd/minerd/evidence/format"
)

// Series is one answer held against one witness, token by token.
type Series struct {
	// Witness is the verifier of a replay, or else another replica.
	Witness string `json:"witness"`
	Replay  bool   `json:"replay"`
	// Points are in the order of the text.
	Points []Point `json:"points"`
}

// Point is the distance at one token, in nats. Verdicts rest on means of these, and never on one.
type Point struct {
	// Token is an index into the answer's trace.
	Token    int     `json:"token"`
	Distance float64 `json:"distance"`
}

// seriesV1 is [Case.Series] under version 1 of the rules.
func seriesV1(c *Case, miner string) (all []Series) {
	j := &judging{Case: c}
	for _, r := range c.replicas {
		j.admit(r)
	}
	i := slices.IndexFunc(j.live, func(r *ruling) bool { return r.ID == miner })
	if i < 0 {
		return nil
	}

	r := j.live[i]
	s := r.replica.subject
	for _, other := range j.others(r) {
		points := sharedPoints(s.Trace, other.replica.Bundle.Trace, j.pair(r, other).divergence)
		all = append(all, Series{Witness: other.ID, Points: points})
	}

	verifiers := map[string]bool{}
	for asked := range c.replays {
		verifiers[asked.Verifier] = true
	}
	for _, verifier := range slices.Sorted(maps.Keys(verifiers)) {
		op := j.hear(r, verifier)
		if op.stance == pending || op.stance == absent {
			continue
		}
		series := Series{Witness: verifier, Replay: true}
		for _, o := range op.seen {
			if o.distance != unknown {
				token, _ := tokenAt(s.Trace, s.sites[o.site].offset)
				series.Points = append(series.Points, Point{token, nats(o.distance)})
			}
		}
		all = append(all, series)
	}
	return all
}

func sharedPoints(own, other format.Trace, divergence int) (points []Point) {
	for token, at := range own {
		if divergence >= 0 && at.Offset > divergence {
			break
		}
		if i, found := tokenAt(other, at.Offset); found {
			if d, ok := distance(at.Top, other[i].Top); ok {
				points = append(points, Point{token, nats(d)})
			}
		}
	}
	return points
}

func tokenAt(trace format.Trace, offset int) (int, bool) {
	return slices.BinarySearchFunc(trace, offset, func(p format.Position, offset int) int {
		return cmp.Compare(p.Offset, offset)
	})
}
