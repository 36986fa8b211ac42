package inference

import (
	"context"
	"fmt"
	"math"
)

// Embedder turns texts into vectors. Implementations are safe for concurrent use.
type Embedder interface {
	// Name identifies the vector space. Vectors compare only under one name.
	Name() string
	// Embed returns one vector for each text. It never cuts a text short.
	Embed(ctx context.Context, texts []string) ([][]float32, error)
}

// Cosine returns the cosine of the angle between two vectors. It wraps ErrUnusable if they differ
// in length, hold a value that is not finite, or have no direction.
func Cosine(a, b []float32) (float64, error) {
	if len(a) != len(b) {
		return 0, fmt.Errorf("%w: embeddings have %d and %d dimensions", ErrUnusable, len(a), len(b))
	}
	var dot, aa, bb float64
	for i := range a {
		x := float64(a[i])
		y := float64(b[i])
		dot += x * y
		aa += x * x
		bb += y * y
	}
	cosine := dot / math.Sqrt(aa*bb)
	if math.IsNaN(cosine) || math.IsInf(cosine, 0) {
		return 0, fmt.Errorf("%w: an embedding is zero or not finite", ErrUnusable)
	}
	return max(-1, min(1, cosine)), nil
}
