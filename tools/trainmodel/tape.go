package main

import (
	"math"
	"slices"
)

// tape records, for each operation of a forward pass, how to pass gradients back through it.
type tape []func()

func (t *tape) record(back func()) { *t = append(*t, back) }

// backward adds the gradient of the recorded loss to every matrix that took part.
func (t *tape) backward() {
	for _, back := range slices.Backward(*t) {
		back()
	}
}

// gather picks rows of m.
func (t *tape) gather(m *matrix, rows []int) *matrix {
	out := newMatrix(len(rows), m.cols)
	for i, r := range rows {
		value, _ := m.row(r)
		copy(out.value[i*m.cols:], value)
	}

	t.record(func() {
		for i, r := range rows {
			_, grad := m.row(r)
			addScaled(grad, out.grad[i*m.cols:], 1)
		}
	})
	return out
}

// linear returns x·wᵀ.
func (t *tape) linear(x, w *matrix) *matrix {
	out := newMatrix(x.rows, w.rows)
	addProduct(out.value, x.value, w.value, x.cols)

	t.record(func() {
		addProduct(x.grad, out.grad, transpose(w.value, w.cols), out.cols)
		addProduct(w.grad, transpose(out.grad, out.cols), transpose(x.value, x.cols), x.rows)
	})
	return out
}

func (t *tape) add(a, b *matrix) *matrix {
	out := newMatrix(a.rows, a.cols)
	copy(out.value, a.value)
	addScaled(out.value, b.value, 1)

	t.record(func() {
		addScaled(a.grad, out.grad, 1)
		addScaled(b.grad, out.grad, 1)
	})
	return out
}

// norm scales each row to a root mean square of 1, then each column by its gain.
func (t *tape) norm(m, gain *matrix) *matrix {
	out := newMatrix(m.rows, m.cols)
	scales := make([]float32, m.rows)
	for i := range scales {
		x, _ := m.row(i)
		y, _ := out.row(i)
		scales[i] = float32(1 / math.Sqrt(float64(dot(x, x))/float64(m.cols)+normEpsilon))
		for j := range y {
			y[j] = x[j] * scales[i] * gain.value[j]
		}
	}

	t.record(func() {
		for i, scale := range scales {
			x, dx := m.row(i)
			y, dy := out.row(i)
			along := dot(y, dy) * scale / float32(m.cols)
			for j := range x {
				gain.grad[j] += dy[j] * x[j] * scale
				dx[j] += scale * (dy[j]*gain.value[j] - x[j]*along)
			}
		}
	})
	return out
}

// swiglu returns silu(gate) times up, element by element.
func (t *tape) swiglu(gate, up *matrix) *matrix {
	out := newMatrix(up.rows, up.cols)
	sigmoids := make([]float32, len(up.value))
	for i, g := range gate.value {
		sigmoids[i] = float32(1 / (1 + math.Exp(float64(-g))))
		out.value[i] = g * sigmoids[i] * up.value[i]
	}

	t.record(func() {
		for i, g := range gate.value {
			s := sigmoids[i]
			up.grad[i] += out.grad[i] * g * s
			gate.grad[i] += out.grad[i] * up.value[i] * s * (1 + g*(1-s))
		}
	})
	return out
}

// crossEntropy returns the summed loss of predicting one target from each row of logits, and sets
// the gradient of the logits, where the backward pass starts.
func crossEntropy(logits *matrix, targets []int) float64 {
	var loss float64
	for i, target := range targets {
		value, grad := logits.row(i)
		copy(grad, value)
		loss += softmax(grad) - float64(value[target])
		grad[target]--
	}
	return loss
}

// softmax turns scores into probabilities in place and returns the log of their normalizer.
func softmax(x []float32) float64 {
	// A score this far below the top is lost to rounding, and would produce subnormal numbers, which are slow.
	const negligible = -25

	top := slices.Max(x)
	var sum float64
	for i, score := range x {
		x[i] = 0
		if score-top > negligible {
			e := math.Exp(float64(score - top))
			x[i] = float32(e)
			sum += e
		}
	}

	scale := float32(1 / sum)
	for i := range x {
		x[i] *= scale
	}
	return float64(top) + math.Log(sum)
}
