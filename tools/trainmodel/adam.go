package main

import "math"

const (
	peakRate    = 0.008
	warmupSteps = 40
	meanDecay   = 0.9
	squareDecay = 0.98
	weightDecay = 0.02
	// maxGradient bounds the length of a step's gradient, averaged over its tokens.
	maxGradient = 1
)

// adam is the AdamW optimizer. Its rate warms up, then falls in a straight line to zero.
type adam struct {
	parameters     []parameter
	means, squares [][]float64
	step, steps    int
}

func newAdam(parameters []parameter, steps int) *adam {
	a := &adam{parameters: parameters, steps: steps}
	for _, p := range parameters {
		a.means = append(a.means, make([]float64, len(p.value)))
		a.squares = append(a.squares, make([]float64, len(p.value)))
	}
	return a
}

// update applies and clears gradients that were summed over the given number of tokens.
func (a *adam) update(tokens int) {
	rate := peakRate * min(float64(a.step+1)/warmupSteps, 1-float64(a.step)/float64(a.steps))
	a.step++

	var squared float64
	for _, p := range a.parameters {
		squared += float64(dot(p.grad, p.grad))
	}
	scale := 1 / max(float64(tokens), math.Sqrt(squared)/maxGradient)

	meanBias := 1 - math.Pow(meanDecay, float64(a.step))
	squareBias := 1 - math.Pow(squareDecay, float64(a.step))
	for i, p := range a.parameters {
		means := a.means[i]
		squares := a.squares[i]
		for j, grad := range p.grad {
			g := float64(grad) * scale
			means[j] += (1 - meanDecay) * (g - means[j])
			squares[j] += (1 - squareDecay) * (g*g - squares[j])

			change := means[j] / meanBias / (math.Sqrt(squares[j]/squareBias) + 1e-8)
			if p.rows > 1 {
				change += weightDecay * float64(p.value[j])
			}
			p.value[j] -= float32(rate * change)
		}
		clear(p.grad)
	}
}
