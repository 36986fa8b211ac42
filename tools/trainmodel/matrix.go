package main

// matrix holds values in row order, and the loss's gradient with respect to each.
type matrix struct {
	rows, cols  int
	value, grad []float32
}

func newMatrix(rows, cols int) *matrix {
	return &matrix{rows: rows, cols: cols, value: make([]float32, rows*cols), grad: make([]float32, rows*cols)}
}

// row returns the values and gradients of one row.
func (m *matrix) row(i int) (value, grad []float32) {
	return m.value[i*m.cols:][:m.cols], m.grad[i*m.cols:][:m.cols]
}

// addProduct adds a·bᵀ to out. The rows of a and b have the given width, and b has a multiple of four.
// Training spends most of its time here, so each pass feeds eight sums from six loads.
func addProduct(out, a, b []float32, width int) {
	rows := len(a) / width
	cols := len(b) / width
	for i := 0; i < rows; i += 2 {
		next := min(i+1, rows-1)
		for j := 0; j < cols; j += 4 {
			sums := tile(a[i*width:][:width], a[next*width:], b[j*width:])
			for k := range 4 {
				out[i*cols+j+k] += sums[k]
				if next > i {
					out[next*cols+j+k] += sums[4+k]
				}
			}
		}
	}
}

// tile multiplies a0 and a1 by the first four rows of b.
func tile(a0, a1, b []float32) [8]float32 {
	n := len(a0)
	a1 = a1[:n]
	b0 := b[:n]
	b1 := b[n:][:n]
	b2 := b[2*n:][:n]
	b3 := b[3*n:][:n]
	var s0, s1, s2, s3, t0, t1, t2, t3 float32
	for k, x := range a0 {
		y := a1[k]
		s0 += x * b0[k]
		t0 += y * b0[k]
		s1 += x * b1[k]
		t1 += y * b1[k]
		s2 += x * b2[k]
		t2 += y * b2[k]
		s3 += x * b3[k]
		t3 += y * b3[k]
	}
	return [8]float32{s0, s1, s2, s3, t0, t1, t2, t3}
}

func transpose(a []float32, cols int) []float32 {
	out := make([]float32, len(a))
	rows := len(a) / cols
	for i := range rows {
		for j, x := range a[i*cols:][:cols] {
			out[j*rows+i] = x
		}
	}
	return out
}

func dot(a, b []float32) float32 {
	var sum float32
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// addScaled adds scale·x to out.
func addScaled(out, x []float32, scale float32) {
	x = x[:len(out)]
	for i := range out {
		out[i] += scale * x[i]
	}
}
