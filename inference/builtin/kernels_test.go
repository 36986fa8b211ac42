package builtin

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestExpIsAccurate(t *testing.T) {
	for x := float32(-40); x <= 80; x += 1. / 128 {
		if ratio := float64(exp(x)) / math.Exp(float64(x)); math.Abs(ratio-1) > 1e-5 {
			t.Fatalf("exp(%v) is off by a factor of %v", x, ratio)
		}
	}
	if exp(0) != 1 || exp(float32(math.Inf(-1))) != 0 || !math.IsNaN(float64(exp(float32(math.NaN())))) {
		t.Error("exp is wrong at 0, -Inf or NaN")
	}
}

// Small whole numbers keep every sum exact, whatever its order.
func TestProductsHandleEveryShape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		vector := func(n int) []float32 {
			return rapid.SliceOfN(rapid.SampledFrom([]float32{1, -2, 3, 0, 7}), n, n).Draw(t, "vector")
		}
		rows, cols := rapid.IntRange(1, 14).Draw(t, "rows"), rapid.IntRange(1, 10).Draw(t, "cols")
		matrix, x, weights := vector(rows*cols), vector(cols), vector(rows)
		wantProduct, wantMix := make([]float32, rows), make([]float32, cols)
		for i, w := range matrix {
			wantProduct[i/cols] += w * x[i%cols]
			wantMix[i%cols] += w * weights[i/cols]
		}
		product, mixed := vector(rows), vector(cols)
		multiply(product, matrix, x)
		mix(mixed, matrix, weights)
		if !slices.Equal(product, wantProduct) || !slices.Equal(mixed, wantMix) {
			t.Fatalf("got %v and %v, want %v and %v", product, mixed, wantProduct, wantMix)
		}
	})
}
