package verify

import (
	"math"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

// likelihoodOdds is how rarely honest sampling may be rejected: once in this many answers, at most.
const likelihoodOdds = 1e4

// likelihood tests whether tokens were drawn at the pinned temperature.
//
// With g a token's tempered distance below the top, capped at the fifth candidate's, it multiplies
// exp(g/2) over an upper bound on that quantity's expectation. Under honest sampling the product
// is a supermartingale, so Ville's inequality bounds its chance of ever reaching likelihoodOdds.
// Truncation by top-k, top-p or min-p only removes large g, so the bound survives it.
type likelihood struct{ log, peak float64 }

func (l *likelihood) add(top []format.Candidate, chosen int, s task.Sampling) {
	top = top[:format.TraceDepth]
	gap := func(cost int) float64 { return float64(max(0, cost-int(top[0].Cost))) / task.CostsPerNat }
	last := gap(int(top[len(top)-1].Cost))
	ceiling := min(last/s.Temperature, 40)

	var weight, boosted, mass float64
	for _, c := range top {
		g := min(gap(int(c.Cost))/s.Temperature, 40)
		weight += math.Exp(-g)
		boosted += math.Exp(-g / 2)
		mass += math.Exp(c.Cost.Logprob())
	}
	// The tempered weight of all unlisted tokens, relative to the top's. The 0.001 covers rounding.
	tail := math.Inf(1)
	if s.Temperature <= 1 {
		tail = (max(0, 1-mass) + 0.001) / math.Exp(top[0].Cost.Logprob()) * math.Exp(last-last/s.Temperature)
	}
	if s.TopK > 0 {
		tail = min(tail, float64(max(0, s.TopK-len(top)))*math.Exp(-ceiling))
	}
	expected := math.Exp(ceiling / 2)
	if !math.IsInf(tail, 1) {
		expected = (boosted + tail*expected) / (weight + tail)
	}
	l.log += min(gap(chosen)/s.Temperature, ceiling)/2 - math.Log(expected)
	l.peak = max(l.peak, l.log)
}

func (l *likelihood) rejects() bool { return l.peak > math.Log(likelihoodOdds) }
