// Package logits turns a model's raw outputs into scores.
package logits

import (
	"fmt"
	"math"
	"slices"

	"github.com/minerd/minerd/inference"
)

// Score normalises one position's logits, and reports the chosen token and the likeliest ones. Lower IDs
// win ties. It wraps [inference.ErrUnusable] if the logits give no distribution.
func Score(logits []float32, chosen inference.TokenID, alternatives int) (inference.Score, error) {
	normalizer := logSumExp(logits)
	if math.IsNaN(normalizer) || math.IsInf(normalizer, 0) {
		return inference.Score{}, fmt.Errorf("%w: the model's logits are not finite", inference.ErrUnusable)
	}

	score := inference.Score{Logprob: float64(logits[chosen]) - normalizer}
	for _, id := range Best(logits, alternatives) {
		candidate := inference.Candidate{ID: inference.TokenID(id), Logprob: float64(logits[id]) - normalizer}
		score.Top = append(score.Top, candidate)
	}
	return score, nil
}

func logSumExp(logits []float32) float64 {
	// Subtracting the largest keeps every power from overflowing.
	top := slices.Max(logits)
	var sum float64
	for _, logit := range logits {
		sum += math.Exp(float64(logit - top))
	}
	return float64(top) + math.Log(sum)
}

// Best returns the IDs of the n highest logits, best first. Lower IDs win ties. It is quick for a small n.
//
//go:norace
func Best(logits []float32, n int) []int {
	ids := make([]int, 0, n)
	for id, logit := range logits {
		if len(ids) < n {
			ids = append(ids, id)
		} else if logit <= logits[ids[n-1]] {
			continue
		}

		// The newcomer has the last place, and moves up past every lower logit.
		i := len(ids) - 1
		for ; i > 0 && logits[ids[i-1]] < logit; i-- {
			ids[i] = ids[i-1]
		}
		ids[i] = id
	}
	return ids
}
