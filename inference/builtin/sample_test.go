package builtin

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/inference"
)

func TestSamplerDrawsWithTheRightOdds(t *testing.T) {
	var logits []float32
	for _, p := range []float64{0.1, 0.4, 0.2, 0.3} {
		logits = append(logits, float32(math.Log(p)+5))
	}
	for _, c := range []struct {
		req  inference.Request
		want [4]float64
	}{
		{inference.Request{TopP: 1}, [4]float64{0, 1, 0, 0}},
		{inference.Request{Temperature: 1, TopP: 1}, [4]float64{0.1, 0.4, 0.2, 0.3}},
		{inference.Request{Temperature: 0.5, TopP: 1}, [4]float64{1. / 30, 16. / 30, 4. / 30, 9. / 30}},
		{inference.Request{Temperature: 1e-300, TopP: 1}, [4]float64{0, 1, 0, 0}},
		{inference.Request{Temperature: 1, TopP: 1, TopK: 2}, [4]float64{0, 4. / 7, 0, 3. / 7}},
		{inference.Request{Temperature: 1, TopP: 0.8, TopK: 1000}, [4]float64{0, 4. / 9, 2. / 9, 3. / 9}},
		{inference.Request{Temperature: 1, TopP: 0}, [4]float64{0, 1, 0, 0}},
		{inference.Request{Temperature: 1000, TopP: 1, MinP: 0.6}, [4]float64{0, 0.5, 0, 0.5}},
	} {
		const draws = 5000
		var got [4]float64
		s := newSampler(c.req)
		for range draws {
			got[s.next(logits)] += 1. / draws
		}
		for id, want := range c.want {
			if math.Abs(got[id]-want) > 0.025 || want == 0 && got[id] > 0 {
				t.Errorf("%+v: got %.3f, want %.3f", c.req, got, c.want)
				break
			}
		}
	}
}

func TestBestAgreesWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		logits := rapid.SliceOfN(rapid.SampledFrom([]float32{-2, -1, 0, 1, 2}), 1, 50).Draw(t, "logits")
		n := rapid.IntRange(1, 25).Draw(t, "n")
		want := everyToken(logits)
		slices.SortFunc(want, func(a, b int) int { return cmp.Or(cmp.Compare(logits[b], logits[a]), a-b) })
		if got := best(logits, n); !slices.Equal(got, want[:min(n, len(want))]) {
			t.Fatalf("got %v, want the start of %v", got, want)
		}
	})
}
