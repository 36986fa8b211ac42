package builtin

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/logits"
)

// sampler picks tokens in llama.cpp's order of steps: top-k, top-p, min-p, then temperature.
// Its random numbers are its own, so one seed gives other text here than in Ollama.
type sampler struct {
	req inference.Request
	rng *rand.Rand
}

func newSampler(req inference.Request) sampler {
	return sampler{req: req, rng: rand.New(rand.NewPCG(uint64(req.Seed), 0))}
}

func (s sampler) next(logits []float32) int {
	if s.req.Temperature == 0 {
		return best(logits, 1)[0]
	}
	ids := s.candidates(logits)
	weights, total := relativeOdds(logits, ids, s.req.Temperature)
	return ids[reach(weights, s.rng.Float64()*total)]
}

// candidates returns the tokens that survive truncation. The likeliest always does.
func (s sampler) candidates(logits []float32) []int {
	var ids []int
	switch {
	case s.req.TopK > 0:
		ids = best(logits, s.req.TopK)
	case s.req.TopP < 1:
		ids = best(logits, len(logits))
	default:
		ids = everyToken(logits)
	}
	if s.req.TopP < 1 {
		weights, total := relativeOdds(logits, ids, 1)
		ids = ids[:reach(weights, s.req.TopP*total)+1]
	}
	floor := float64(largest(logits)) + math.Log(s.req.MinP)
	return slices.DeleteFunc(ids, func(id int) bool { return float64(logits[id]) < floor })
}

// relativeOdds weighs tokens against the likeliest one.
func relativeOdds(logits []float32, ids []int, temperature float64) (weights []float32, total float64) {
	top := largest(logits)
	weights = make([]float32, len(ids))
	for i, id := range ids {
		weights[i] = exp(float32(float64(logits[id]-top) / temperature))
		total += float64(weights[i])
	}
	return weights, total
}

// reach returns the index at which the running sum of weights gets to target.
func reach(weights []float32, target float64) int {
	var sum float64
	for i, w := range weights {
		sum += float64(w)
		if sum >= target {
			return i
		}
	}
	return len(weights) - 1
}

// best returns the n tokens with the highest logits, best first. Lower ids win ties.
func best(values []float32, n int) []int {
	const insertionLimit = 100 // Past this, sorting everything is no slower.
	if n <= insertionLimit {
		return logits.Best(values, n)
	}

	ids := everyToken(values)
	slices.SortStableFunc(ids, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	return ids[:min(n, len(ids))]
}

func everyToken(logits []float32) []int {
	ids := make([]int, len(logits))
	for i := range ids {
		ids[i] = i
	}
	return ids
}
