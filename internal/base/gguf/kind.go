package gguf

import (
	"fmt"
	"math"
	"slices"

	"github.com/x448/float16"
)

// Kind is the encoding of a tensor's weights.
type Kind uint32

// The supported kinds, under ggml's codes.
const (
	F32 Kind = 0
	F16 Kind = 1
	// Q4 is Q4_0: blocks of 32 four-bit weights that share a scale.
	Q4 Kind = 2
	// Q8 is Q8_0: blocks of 32 eight-bit weights that share a scale.
	Q8 Kind = 8
)

const blockWeights = 32

// codec converts between one block of weights and its bytes.
type codec struct {
	name           string
	fileType       uint32 // general.file_type of a model whose matrices have this kind
	weights, bytes int    // in one block
	encode         func(block []byte, weights []float32)
	decode         func(weights []float32, block []byte)
}

var codecs = map[Kind]codec{
	F32: {name: "F32", fileType: 0, weights: 1, bytes: 4, encode: encodeF32, decode: decodeF32},
	F16: {name: "F16", fileType: 1, weights: 1, bytes: 2, encode: encodeF16, decode: decodeF16},
	// A quantized block starts with its scale, in two bytes.
	Q4: {name: "Q4_0", fileType: 2, weights: blockWeights, bytes: 2 + blockWeights/2, encode: encodeQ4, decode: decodeQ4},
	Q8: {name: "Q8_0", fileType: 7, weights: blockWeights, bytes: 2 + blockWeights, encode: encodeQ8, decode: decodeQ8},
}

// NewTensor encodes weights, which must fill the shape exactly.
func NewTensor(name string, shape []int, kind Kind, weights []float32) (Tensor, error) {
	t := Tensor{Name: name, Shape: shape, Kind: kind}
	size, err := t.size()
	if err != nil {
		return Tensor{}, err
	}
	if len(weights) != t.Len() {
		return Tensor{}, fmt.Errorf("tensor %q has %d weights, but its shape needs %d", name, len(weights), t.Len())
	}

	t.Data = make([]byte, size)
	c := codecs[kind]
	for i := range size / c.bytes {
		c.encode(t.Data[i*c.bytes:], weights[i*c.weights:][:c.weights])
	}
	return t, nil
}

// Floats decodes a tensor that came from Parse or NewTensor.
func (t Tensor) Floats() []float32 {
	weights := make([]float32, t.Len())
	c := codecs[t.Kind]
	for i := range len(weights) / c.weights {
		c.decode(weights[i*c.weights:][:c.weights], t.Data[i*c.bytes:])
	}
	return weights
}

// size checks the tensor's kind and shape and returns the length of its data.
func (t Tensor) size() (int, error) {
	c, ok := codecs[t.Kind]
	switch {
	case !ok:
		return 0, fmt.Errorf("tensor %.64q has ggml type %d; use a model in F32, F16, Q8_0 or Q4_0", t.Name, t.Kind)
	case len(t.Shape) == 0 || len(t.Shape) > maxDimensions || slices.Min(t.Shape) < 1:
		return 0, fmt.Errorf("tensor %.64q has the impossible shape %v", t.Name, t.Shape)
	case t.Shape[0]%c.weights != 0:
		return 0, fmt.Errorf("tensor %.64q is %d wide, but %s needs a multiple of %d",
			t.Name, t.Shape[0], c.name, c.weights)
	}
	return t.Len() / c.weights * c.bytes, nil
}

func putHalf(b []byte, x float32) { le.PutUint16(b, float16.Fromfloat32(x).Bits()) }
func half(b []byte) float32       { return float16.Frombits(le.Uint16(b)).Float32() }

func encodeF32(block []byte, weights []float32) { le.PutUint32(block, math.Float32bits(weights[0])) }
func decodeF32(weights []float32, block []byte) { weights[0] = math.Float32frombits(le.Uint32(block)) }
func encodeF16(block []byte, weights []float32) { putHalf(block, weights[0]) }
func decodeF16(weights []float32, block []byte) { weights[0] = half(block) }

func encodeQ8(block []byte, weights []float32) {
	scale := abs(extreme(weights)) / 127
	putHalf(block, scale)
	inverse := reciprocal(scale)
	for i, w := range weights {
		block[2+i] = byte(int8(math.Round(float64(w * inverse))))
	}
}

func decodeQ8(weights []float32, block []byte) {
	scale := half(block)
	for i := range weights {
		weights[i] = scale * float32(int8(block[2+i]))
	}
}

// encodeQ4 maps the weight of largest magnitude to -8, the one level that has no opposite.
func encodeQ4(block []byte, weights []float32) {
	scale := extreme(weights) / -8
	putHalf(block, scale)
	inverse := reciprocal(scale)

	// The inner conversion forbids a fused multiply-add, so every processor writes the same file.
	level := func(w float32) byte { return min(15, byte(float32(w*inverse)+8.5)) }
	for i := range blockWeights / 2 {
		block[2+i] = level(weights[i]) | level(weights[i+blockWeights/2])<<4
	}
}

func decodeQ4(weights []float32, block []byte) {
	scale := half(block)
	for i, pair := range block[2:][:blockWeights/2] {
		weights[i] = scale * float32(int(pair&15)-8)
		weights[i+blockWeights/2] = scale * float32(int(pair>>4)-8)
	}
}

// extreme returns the first weight of the largest magnitude.
func extreme(weights []float32) float32 {
	var best float32
	for _, w := range weights {
		if abs(w) > abs(best) {
			best = w
		}
	}
	return best
}

func abs(x float32) float32 { return max(x, -x) }

func reciprocal(x float32) float32 {
	if x == 0 {
		return 0
	}
	return 1 / x
}
