package gguf

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// maxPadParameters keeps a mistyped size from exhausting memory: Pad holds the result twice.
const maxPadParameters = 2_000_000_000

// widthKey is the metadata key for the width of a Llama model's feed-forward layers.
const widthKey = "llama.feed_forward_length"

// Quantize re-encodes every matrix as kind: "F32", "F16", "Q8_0" or "Q4_0". Vectors stay as they are.
func Quantize(file []byte, kind string) ([]byte, error) {
	target, ok := kindNamed(kind)
	if !ok {
		return nil, fmt.Errorf("unknown quantization %q: use F32, F16, Q8_0 or Q4_0", kind)
	}
	f, err := Parse(file)
	if err != nil {
		return nil, err
	}

	f.Metadata["general.file_type"] = codecs[target].fileType
	return f.rewrite(func(t Tensor) (Tensor, error) {
		return NewTensor(t.Name, t.Shape, target, t.Floats())
	})
}

func kindNamed(name string) (Kind, bool) {
	for kind, c := range codecs {
		if c.name == name {
			return kind, true
		}
	}
	return 0, false
}

// Perturb makes another model of the same shape. To each matrix it adds Gaussian noise whose
// standard deviation is strength times the matrix's own. The seed fixes the noise.
func Perturb(file []byte, seed uint64, strength float64) ([]byte, error) {
	if strength < 0 || math.IsNaN(strength) || math.IsInf(strength, 0) {
		return nil, fmt.Errorf("noise strength %v is not a finite number of at least 0", strength)
	}
	f, err := Parse(file)
	if err != nil {
		return nil, err
	}

	rng := rand.New(rand.NewPCG(seed, 0))
	return f.rewrite(func(t Tensor) (Tensor, error) {
		weights := t.Floats()
		scale := strength * deviation(weights)
		for i := range weights {
			weights[i] += float32(scale * rng.NormFloat64())
		}
		return NewTensor(t.Name, t.Shape, t.Kind, weights)
	})
}

// Pad widens a Llama model's feed-forward layers with zeros until it has at least the given number
// of parameters. The result costs as much to run as a model of that size and gives the same outputs.
func Pad(file []byte, parameters int) ([]byte, error) {
	if parameters > maxPadParameters {
		return nil, fmt.Errorf("cannot pad to %d parameters: the limit is %d", parameters, maxPadParameters)
	}
	f, err := Parse(file)
	if err != nil {
		return nil, err
	}

	declared, err := Get[uint32](f, widthKey)
	if err != nil {
		return nil, err
	}
	width := int(declared)
	perUnit, err := f.parametersPerUnit(width)
	if err != nil {
		return nil, err
	}

	if have := f.Parameters(); have < parameters {
		extraUnits := (parameters - have + perUnit - 1) / perUnit
		width = roundUp(width+extraUnits, blockWeights)
	}
	f.Metadata[widthKey] = uint32(width)
	return f.rewrite(func(t Tensor) (Tensor, error) {
		if axis, ok := feedForwardAxis(t); ok {
			return t.widen(axis, width)
		}
		return t, nil
	})
}

// parametersPerUnit returns how many parameters the model gains when its feed-forward layers grow one unit wider.
// It fails unless every such layer has the given width.
func (f *File) parametersPerUnit(width int) (int, error) {
	perUnit := 0
	for _, t := range f.Tensors {
		axis, ok := feedForwardAxis(t)
		if !ok {
			continue
		}
		if t.Shape[axis] != width {
			return 0, fmt.Errorf("tensor %.64q has shape %v, but %s is %d", t.Name, t.Shape, widthKey, width)
		}
		perUnit += t.Len() / width
	}

	if perUnit == 0 {
		return 0, errors.New("the model has no feed-forward matrices to pad")
	}
	return perUnit, nil
}

// rewrite replaces every matrix and marshals the result.
func (f *File) rewrite(change func(Tensor) (Tensor, error)) ([]byte, error) {
	for i, t := range f.Tensors {
		if len(t.Shape) < 2 {
			continue
		}
		var err error
		if f.Tensors[i], err = change(t); err != nil {
			return nil, err
		}
	}
	return f.Marshal()
}

// feedForwardAxis finds the dimension of t that runs along a feed-forward layer, if it has one.
func feedForwardAxis(t Tensor) (int, bool) {
	if len(t.Shape) != 2 {
		return 0, false
	}
	if strings.HasSuffix(t.Name, ".ffn_down.weight") {
		return 0, true
	}
	return 1, strings.HasSuffix(t.Name, ".ffn_gate.weight") || strings.HasSuffix(t.Name, ".ffn_up.weight")
}

// widen grows one dimension of a matrix. Zero bytes decode to zero weights in every kind.
func (t Tensor) widen(axis, width int) (Tensor, error) {
	wide := Tensor{Name: t.Name, Shape: []int{t.Shape[0], t.Shape[1]}, Kind: t.Kind}
	wide.Shape[axis] = width
	size, err := wide.size()
	if err != nil {
		return Tensor{}, err
	}

	wide.Data = make([]byte, size)
	oldRowBytes := len(t.Data) / t.Shape[1]
	newRowBytes := size / wide.Shape[1]
	for row := range t.Shape[1] {
		copy(wide.Data[row*newRowBytes:], t.Data[row*oldRowBytes:][:oldRowBytes])
	}
	return wide, nil
}

// deviation returns the standard deviation of the weights.
func deviation(weights []float32) float64 {
	var sum, squares float64
	for _, w := range weights {
		sum += float64(w)
		squares += float64(w) * float64(w)
	}

	n := float64(len(weights))
	return math.Sqrt(max(0, squares/n-sum*sum/(n*n)))
}
