package builtin

import (
	"context"
	"hash/fnv"
	"math"
	"strings"
	"unicode"

	"github.com/minerd/minerd/inference"
)

const lexicalDimensions = 512

// Lexical is an inference.Embedder that needs no model. It hashes words and character n-grams, so
// it sees shared wording, in any script, but not shared meaning.
type Lexical struct{}

var _ inference.Embedder = Lexical{}

// Name identifies the vector space.
func (Lexical) Name() string { return "builtin-lexical/1" }

// Embed returns vectors of length 1, ignoring case and the amount of white space. A blank text gets
// the zero vector, which inference.Cosine refuses: two empty answers do not agree.
func (Lexical) Embed(ctx context.Context, texts []string) ([][]float32, error) {
	vectors := make([][]float32, len(texts))
	for i, text := range texts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		vectors[i] = project(features(text))
	}
	return vectors, nil
}

// feature is a hashed word or n-gram, and how often a text has it.
type feature struct {
	hash  uint64
	count int
}

// features lists a text's features in order of first appearance, so that sums over them round the
// same way every time.
func features(text string) []feature {
	var list []feature
	index := map[uint64]int{}
	hasher := fnv.New64a()
	count := func(gram []rune) {
		hasher.Reset()
		_, _ = hasher.Write([]byte(string(gram))) // A hash never fails.
		h := hasher.Sum64()
		if _, seen := index[h]; !seen {
			index[h] = len(list)
			list = append(list, feature{hash: h})
		}
		list[index[h]].count++
	}
	for field := range strings.FieldsSeq(strings.ToLower(text)) {
		if bare := strings.TrimFunc(field, unicode.IsPunct); bare != "" {
			field = bare
		}
		word := []rune(" " + field + " ")
		count(word)
		for i := 1; i < len(word)-1; i++ {
			if unspaced(word[i]) {
				count(word[i : i+1])
				count(word[i : i+2])
			} else {
				count(word[i-1 : i+2])
			}
		}
	}
	return list
}

// unspaced reports whether one or two such characters can be a word, with no spaces to mark it.
func unspaced(r rune) bool {
	return r > unicode.MaxLatin1 &&
		unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.So)
}

// project adds each feature to one dimension with a random sign, so that collisions cancel on
// average. The square root keeps a repeated word from drowning the rest.
func project(list []feature) []float32 {
	var sums [lexicalDimensions]float64
	for _, f := range list {
		h := (f.hash ^ f.hash>>32) * 0x9e3779b97f4a7c15 // FNV mixes short inputs poorly.
		sign := 1 - 2*float64(h>>63)
		sums[h>>32%lexicalDimensions] += sign * math.Sqrt(float64(f.count))
	}
	var squares float64
	for _, x := range sums {
		squares += x * x
	}
	vector := make([]float32, lexicalDimensions)
	if squares == 0 {
		if len(list) > 0 { // The few features of a short text can cancel exactly.
			vector[list[0].hash%lexicalDimensions] = 1
		}
		return vector
	}
	for i, x := range sums {
		vector[i] = float32(x / math.Sqrt(squares))
	}
	return vector
}
