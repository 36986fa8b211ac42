package main

import (
	"context"
	"math"

	"github.com/minerd/minerd/inference"
)

// class is a sort of candidate.
type class int

const (
	paraphrase class = iota
	wrong
	offTopic
	junk
	// echo is the question given back as its own answer. It is reported, but has no part in setting a threshold.
	echo
	classCount
)

var classNames = [classCount]string{
	"Right paraphrase", "Fluent wrong answer", "Off topic", "Junk", "The question itself",
}

// sample holds the cosine distances from one question's reference answer to its candidates.
type sample struct {
	kind      string
	distances [classCount]float64
}

func measure(ctx context.Context, embedder inference.Embedder, half string) ([]sample, error) {
	questions, err := readQuestions(half)
	if err != nil {
		return nil, err
	}

	var samples []sample
	for _, q := range questions {
		candidates := [classCount]string{
			paraphrase: q.Paraphrase, wrong: q.Wrong, offTopic: q.OffTopic, junk: q.Junk, echo: q.Question,
		}
		vectors, err := embedder.Embed(ctx, append(candidates[:], q.Reference))
		if err != nil {
			return nil, err
		}
		reference := vectors[classCount]

		s := sample{kind: q.Kind}
		for c := range classCount {
			cosine, err := inference.Cosine(reference, vectors[c])
			if err != nil {
				return nil, err
			}
			s.distances[c] = 1 - cosine
		}
		samples = append(samples, s)
	}
	return samples, nil
}

// accepted counts the candidates of a class that a validation job would call near.
func accepted(samples []sample, c class, threshold float64) int {
	count := 0
	for _, s := range samples {
		if s.distances[c] <= threshold {
			count++
		}
	}
	return count
}

// thresholdSteps makes thresholds multiples of 0.05. A set of this size supports nothing finer.
const thresholdSteps = 20

// pickThreshold returns the threshold with the least sum of two shares: right answers refused, and bad answers
// (wrong, off topic and junk together) accepted. Of equals it takes the lowest, since a false pass is the worse error.
func pickThreshold(samples []sample) float64 {
	const badClasses = 3
	best := 0.0
	leastCost := math.MaxInt

	for step := 1; step <= thresholdSteps; step++ {
		threshold := float64(step) / thresholdSteps
		refused := len(samples) - accepted(samples, paraphrase, threshold)
		admitted := accepted(samples, wrong, threshold) + accepted(samples, offTopic, threshold) +
			accepted(samples, junk, threshold)

		// Counts stand in for the shares, so that ties are exact.
		cost := badClasses*refused + admitted
		if cost < leastCost {
			best = threshold
			leastCost = cost
		}
	}
	return best
}
