package inference

import (
	"errors"
	"math"
	"testing"
)

func TestCosine(t *testing.T) {
	const huge, tiny = math.MaxFloat32, math.SmallestNonzeroFloat32
	for _, c := range []struct {
		a, b []float32
		want float64
	}{
		{[]float32{3, 4}, []float32{4, 3}, 0.96},
		{[]float32{1, 0}, []float32{0, 1}, 0},
		{[]float32{huge, huge}, []float32{-huge, -huge}, -1},
		{[]float32{tiny}, []float32{tiny}, 1},
	} {
		if got, err := Cosine(c.a, c.b); err != nil || math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%v and %v: %v, %v", c.a, c.b, got, err)
		}
	}
	for _, v := range [][]float32{nil, {1}, {0, 0}, {1, float32(math.NaN())}, {1, float32(math.Inf(1))}} {
		if _, err := Cosine(v, []float32{1, 1}); !errors.Is(err, ErrUnusable) {
			t.Errorf("%v: %v", v, err)
		}
	}
}
