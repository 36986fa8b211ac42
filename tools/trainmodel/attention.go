package main

import "math"

// rotate applies rotary position embedding to each head of m, given the position of each row.
func (t *tape) rotate(m *matrix, positions []int, headWidth int) *matrix {
	out := newMatrix(m.rows, m.cols)
	turn := func(to, from []float32, direction float64) {
		for pair := 0; pair < headWidth; pair += 2 {
			speed := direction * math.Pow(ropeBase, -float64(pair)/float64(headWidth))
			for row, position := range positions[:m.rows] {
				s, c := math.Sincos(float64(position) * speed)
				sin := float32(s)
				cos := float32(c)
				for i := row*m.cols + pair; i < (row+1)*m.cols; i += headWidth {
					to[i] += from[i]*cos - from[i+1]*sin
					to[i+1] += from[i]*sin + from[i+1]*cos
				}
			}
		}
	}

	turn(out.value, m.value, 1)
	t.record(func() { turn(m.grad, out.grad, -1) })
	return out
}

// attend is causal attention in which neighbouring query heads share a head of keys and values.
func (t *tape) attend(q, k, v *matrix, headWidth int) *matrix {
	out := newMatrix(q.rows, q.cols)
	for head := range q.cols / headWidth {
		shared := head / (q.cols / k.cols)
		for position := range q.rows {
			t.attendOnce(out, q, k, v, position, head*headWidth, shared*headWidth, headWidth)
		}
	}
	return out
}

// attendOnce handles one head at one position. Its query starts at column at, its keys and values at
// column from.
func (t *tape) attendOnce(out, q, k, v *matrix, position, at, from, width int) {
	scale := float32(1 / math.Sqrt(float64(width)))
	own := func(x []float32) []float32 { return x[position*q.cols+at:][:width] }
	past := func(x []float32, i int) []float32 { return x[i*k.cols+from:][:width] }

	weights := make([]float32, position+1)
	for i := range weights {
		weights[i] = scale * dot(own(q.value), past(k.value, i))
	}
	softmax(weights)
	for i, w := range weights {
		addScaled(own(out.value), past(v.value, i), w)
	}

	t.record(func() {
		dy := own(out.grad)
		mean := dot(dy, own(out.value))
		for i, w := range weights {
			score := scale * w * (dot(dy, past(v.value, i)) - mean)
			addScaled(past(v.grad, i), dy, w)
			addScaled(own(q.grad), past(k.value, i), score)
			addScaled(past(k.grad, i), own(q.value), score)
		}
	})
}
