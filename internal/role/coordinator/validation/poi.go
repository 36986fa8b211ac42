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

// measure compares the answers with each other and with the candidate. It measures nothing unless more than half of
// the k miners gave an answer that can be embedded. After an error, it is worth calling again.
func measure(
	ctx context.Context, embedder inference.Embedder, answers []answer, candidate string, policy ValidationPolicy,
) (*attest.PoIFindings, error) {
	answers = slices.DeleteFunc(slices.Clone(answers), func(a answer) bool { return strings.TrimSpace(a.text) == "" })
	found := &attest.PoIFindings{Method: "cluster-median", Answers: len(answers), Anomalies: []string{}}
	if len(answers) <= policy.K/2 {
		return found, nil
	}

	texts := make([]string, len(answers))
	for i, a := range answers {
		texts[i] = a.text
	}
	distances, err := distanceTable(ctx, embedder, append(texts, candidate))
	if errors.Is(err, inference.ErrUnusable) || errors.Is(err, inference.ErrInput) {
		return found, nil
	}
	if err != nil {
		return nil, err
	}

	summarise(found, answers, distances, *policy.PoI.DispersionThreshold)
	return found, nil
}

// distanceTable returns the cosine distance between every two texts.
func distanceTable(ctx context.Context, embedder inference.Embedder, texts []string) ([][]float64, error) {
	vectors, err := embedder.Embed(ctx, texts)
	if err != nil {
		return nil, err
	}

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

// summarise fills in the figures. The table of distances has a row for each answer, and a last row for the candidate.
func summarise(found *attest.PoIFindings, answers []answer, distances [][]float64, threshold float64) {
	n := len(answers)
	var pairs []float64
	totals := make([]float64, n)
	for i := range n {
		pairs = append(pairs, distances[i][:i]...)
		totals[i] = *figure(floats.Sum(distances[i][:n]))
	}

	// An answer that is far from the most central one is an anomaly. The candidate is compared with the others.
	central := floats.MinIdx(totals)
	var toCandidate []float64
	for i, a := range answers {
		if *figure(distances[central][i]) > threshold {
			found.Anomalies = append(found.Anomalies, a.miner)
		} else {
			toCandidate = append(toCandidate, distances[i][n])
		}
	}
	found.CandidateDistance = figure(quantile(toCandidate, 0.5))
	if n == 1 {
		return
	}

	found.Dispersion = figure(quantile(pairs, 0.5))
	found.IQR = figure(quantile(pairs, 0.75) - quantile(pairs, 0.25))
	found.Agreement = figure(float64(len(toCandidate)) / float64(n))

	// The mean cosine between unit vectors and their centroid is the centroid's length. The square of that length is
	// the mean of all the cosines between the vectors.
	meanCosine := 1 - 2*floats.Sum(pairs)/float64(n*n)
	found.CentroidDistance = figure(1 - math.Sqrt(max(0, meanCosine)))
}

// quantile interpolates between the two nearest values. So the median of an even number of values is the mean of the
// middle two.
func quantile(values []float64, q float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	whole, fraction := math.Modf(q * float64(len(sorted)-1))
	low := int(whole)
	high := min(low+1, len(sorted)-1)
	return sorted[low] + fraction*(sorted[high]-sorted[low])
}

// figure rounds to six places. Decisions use the rounded value, so that a reader can repeat them.
func figure(x float64) *float64 { return new(math.Round(x*1e6) / 1e6) }
