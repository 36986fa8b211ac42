package builtin

import "math"

// These loops touch only constant weights and one sequence's own buffers. Watching them for races
// would find nothing and slow every test that generates text.

// multiply sets out to matrix·x. It takes six rows at a time, to share each load of x and to keep
// the processor from waiting on a single sum.
//
//go:norace
func multiply(out, matrix, x []float32) {
	n := len(x)
	for ; len(out) >= 6; out, matrix = out[6:], matrix[6*n:] {
		out[0], out[1], out[2], out[3], out[4], out[5] = dot6(matrix, x)
	}
	for i := range out {
		var sum float32
		for j, w := range matrix[i*n:][:n] {
			sum += w * x[j]
		}
		out[i] = sum
	}
}

//go:norace
func dot6(rows, x []float32) (s0, s1, s2, s3, s4, s5 float32) {
	n := len(x)
	r0 := rows[:n]
	r1 := rows[n:][:n]
	r2 := rows[2*n:][:n]
	r3 := rows[3*n:][:n]
	r4 := rows[4*n:][:n]
	r5 := rows[5*n:][:n]
	for j, v := range x {
		s0 += r0[j] * v
		s1 += r1[j] * v
		s2 += r2[j] * v
		s3 += r3[j] * v
		s4 += r4[j] * v
		s5 += r5[j] * v
	}
	return s0, s1, s2, s3, s4, s5
}

// mix sets out to the weighted sum of the rows.
//
//go:norace
func mix(out, rows, weights []float32) {
	n := len(out)
	j := 0
	for ; j+4 <= n; j += 4 {
		var s0, s1, s2, s3 float32
		for i, w := range weights {
			v := rows[i*n+j : i*n+j+4]
			s0 += w * v[0]
			s1 += w * v[1]
			s2 += w * v[2]
			s3 += w * v[3]
		}
		out[j] = s0
		out[j+1] = s1
		out[j+2] = s2
		out[j+3] = s3
	}
	for ; j < n; j++ {
		out[j] = 0
		for i, w := range weights {
			out[j] += w * rows[i*n+j]
		}
	}
}

//go:norace
func add(x, change []float32) {
	for i, c := range change {
		x[i] += c
	}
}

// normalize sets out to x over its root mean square, times gain.
//
//go:norace
func normalize(out, x, gain []float32, epsilon float32) {
	var squares float32
	for _, v := range x {
		squares += v * v
	}
	scale := float32(1 / math.Sqrt(float64(squares/float32(len(x))+epsilon)))
	for i, v := range x {
		out[i] = v * scale * gain[i]
	}
}

// rotate turns neighbouring values of each head by the given cosines and sines.
//
//go:norace
func rotate(x, turns []float32, headWidth int) {
	for ; len(x) > 0; x = x[headWidth:] {
		for i := 0; i < len(turns); i += 2 {
			cos := turns[i]
			sin := turns[i+1]
			x[i], x[i+1] = x[i]*cos-x[i+1]*sin, x[i]*sin+x[i+1]*cos
		}
	}
}

// swiglu multiplies x by silu(gate).
//
//go:norace
func swiglu(x, gate []float32) {
	for i, g := range gate {
		x[i] *= g / (1 + exp(-g))
	}
}

// softmax turns scale·x into probabilities.
//
//go:norace
func softmax(x []float32, scale float32) {
	top := largest(x)
	var sum float32
	for i, v := range x {
		x[i] = exp((v - top) * scale)
		sum += x[i]
	}
	inverse := 1 / sum
	for i := range x {
		x[i] *= inverse
	}
}

//go:norace
func logSumExp(x []float32) float64 {
	top := largest(x)
	var sum float64
	for _, v := range x {
		sum += float64(exp(v - top))
	}
	return float64(top) + math.Log(sum)
}

//go:norace
func largest(x []float32) float32 {
	top := x[0]
	for _, v := range x {
		if v > top {
			top = v
		}
	}
	return top
}

// exp is a quick eˣ that is exact at 0 and keeps NaN. Below -40 it returns 0, which keeps slow
// subnormal numbers out of later products; above 80 it grows no further.
//
//go:norace
func exp(x float32) float32 {
	if x < -40 {
		return 0
	}
	if x > 80 {
		x = 80
	}
	// eˣ = 2ᵏ·eʳ with |r| at most ln(2)/2, where a short Taylor series is enough.
	exponent := int32(x*math.Log2E + 127.5)
	r := x - float32(exponent-127)*math.Ln2
	series := 1 + r*(1+r*(1./2+r*(1./6+r*(1./24+r*(1./120+r*(1./720))))))
	return series * math.Float32frombits(uint32(exponent)<<23)
}
