package validation

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/inference"
)

// answer is the output of a miner whose verdict is pass.
type answer struct{ miner, text string }

// measure compares the answers with each other and with the candidate. Unless more than half of
// the k miners gave one that can be embedded, it measures nothing. An error is worth another try.
func measure(ctx context.Context, embedder inference.Embedder, answers []answer, candidate string, policy ValidationPolicy) (*attest.PoIFindings, error) {
	answers = slices.DeleteFunc(slices.Clone(answers), func(a answer) bool { return strings.TrimSpace(a.text) == "" })
	found := &attest.PoIFindings{Method: "cluster-median", Answers: len(answers), Anomalies: []string{}}
	if len(answers) <= policy.K/2 {
		return found, nil
	}
	texts := make([]string, len(answers))
	for i, a := range answers {
		texts[i] = a.text
	}
	vectors, err := embedder.Embed(ctx, append(texts, candidate))
	var distances [][]float64
	if err == nil {
		distances, err = distanceTable(vectors)
	}
	if errors.Is(err, inference.ErrUnusable) || errors.Is(err, inference.ErrInput) {
		return found, nil
	} else if err != nil {
		return nil, err
	}
	summarise(found, answers, distances, *policy.PoI.DispersionThreshold)
	return found, nil
}

func distanceTable(vectors [][]float32) ([][]float64, error) {
	table := make([][]float64, len(vectors))
	for i, a := range vectors {
		for _, b := range vectors {
			cosine, err := inference.Cosine(a, b)
			if err != nil {
				return nil, err
			}
			table[i] = append(table[i], 1-cosine)
		}
	}
	return table, nil
}

// summarise fills in the figures from the distances between the answers and, last, the candidate.
func summarise(found *attest.PoIFindings, answers []answer, distances [][]float64, threshold float64) {
	n := len(answers)
	var pairs, toCandidate []float64
	totals := make([]float64, n)
	for i := range n {
		pairs, totals[i] = append(pairs, distances[i][:i]...), *figure(floats.Sum(distances[i][:n]))
	}
	medoid := floats.MinIdx(totals)
	for i, a := range answers {
		if *figure(distances[medoid][i]) > threshold {
			found.Anomalies = append(found.Anomalies, a.miner)
		} else {
			toCandidate = append(toCandidate, distances[i][n])
		}
	}
	found.CandidateDistance = figure(quantile(toCandidate, 0.5))
	if n == 1 {
		return
	}
	found.Dispersion, found.IQR = figure(quantile(pairs, 0.5)), figure(quantile(pairs, 0.75)-quantile(pairs, 0.25))
	found.Agreement = figure(float64(len(toCandidate)) / float64(n))
	// The mean cosine between unit vectors and their centroid is the centroid's length, whose square is the mean of all their cosines.
	found.CentroidDistance = figure(1 - math.Sqrt(max(0, 1-2*floats.Sum(pairs)/float64(n*n))))
}

// quantile interpolates between the two nearest values, so that the median of an even number is the mean of the middle two.
func quantile(values []float64, q float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	whole, part := math.Modf(q * float64(len(sorted)-1))
	low := int(whole)
	return sorted[low] + part*(sorted[min(low+1, len(sorted)-1)]-sorted[low])
}

// figure rounds to six places. Decisions use the rounded value, so that a reader can repeat them.
func figure(x float64) *float64 { return new(math.Round(x*1e6) / 1e6) }
