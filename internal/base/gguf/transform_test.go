package gguf

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

func TestEncodingErrorStaysWithinOneLevel(t *testing.T) {
	// The worst error as a share of the block's largest weight. Q4_0 has no level at +8.
	bounds := map[Kind]float32{F32: 0, F16: 1. / 2048, Q8: 0.5/127 + 1./2048, Q4: 1./8 + 1./2048}
	rapid.Check(t, func(t *rapid.T) {
		weights := rapid.SliceOfN(rapid.Float32Range(-100, 100), blockWeights, blockWeights).Draw(t, "weights")
		for kind, bound := range bounds {
			for i, got := range must.Get(NewTensor("t", []int{blockWeights}, kind, weights)).Floats() {
				const underflow = 1e-5 // of a half-precision scale
				if math.IsNaN(float64(got)) || abs(got-weights[i]) > bound*abs(extreme(weights))+underflow {
					t.Fatalf("%s turned %v into %v", codecs[kind].name, weights[i], got)
				}
			}
		}
	})
}

func TestQuantizeMatchesIndependentlyMadeFiles(t *testing.T) {
	read := func(name string) []byte { return must.Get(os.ReadFile(testenv.Shared(t, "models", name))) }
	for kind, name := range map[string]string{"Q8_0": "stories-q8_0.gguf", "Q4_0": "stories-q4_0.gguf"} {
		got, want := must.Get(Parse(must.Get(Quantize(read("stories-f16.gguf"), kind)))), must.Get(Parse(read(name)))
		if !reflect.DeepEqual(got.Metadata, want.Metadata) {
			t.Errorf("%s: the metadata differs", kind)
		}
		var same, total int
		for i, tensor := range got.Tensors {
			for j, b := range tensor.Data {
				total++
				if b == want.Tensors[i].Data[j] {
					same++
				}
			}
		}
		t.Logf("%s: %d of %d bytes are equal", kind, same, total)
		if same < total*95/100 {
			t.Errorf("%s: only %d of %d bytes are equal", kind, same, total)
		}
	}
}

func TestQuantizeChangesOnlyMatrices(t *testing.T) {
	for kind, c := range codecs {
		f := must.Get(Parse(must.Get(Quantize(must.Get(sample().Marshal()), c.name))))
		if !reflect.DeepEqual(f.Tensors[0], sample().Tensors[0]) {
			t.Errorf("%s changed a vector", c.name)
		}
		for _, matrix := range f.Tensors[1:] {
			if matrix.Kind != kind {
				t.Errorf("%s left %s as kind %d", c.name, matrix.Name, matrix.Kind)
			}
		}
	}
}

func TestPerturbAddsSeededNoiseOfTheGivenStrength(t *testing.T) {
	file := must.Get(sample().Marshal())
	noisy := must.Get(Perturb(file, 7, 0.3))
	if !bytes.Equal(noisy, must.Get(Perturb(file, 7, 0.3))) || bytes.Equal(noisy, must.Get(Perturb(file, 8, 0.3))) {
		t.Error("the seed does not decide the noise")
	}
	before, added := sample().Tensors[1].Floats(), must.Get(Parse(noisy)).Tensors[1].Floats()
	for i := range added {
		added[i] -= before[i]
	}
	if got := deviation(added) / deviation(before); math.Abs(got-0.3) > 0.02 {
		t.Errorf("the noise has strength %.3f", got)
	}
}

func TestPadAddsOnlyZeros(t *testing.T) {
	file := must.Get(sample().Marshal())
	if !bytes.Equal(must.Get(Pad(file, 10)), file) {
		t.Error("a model that was large enough changed")
	}
	f := must.Get(Parse(must.Get(Pad(file, 7000))))
	if width := f.Metadata["llama.feed_forward_length"]; width != uint32(96) || f.Parameters() < 7000 {
		t.Fatalf("width %v, %d parameters", width, f.Parameters())
	}
	for i, tensor := range sample().Tensors[1:] {
		var want []float32
		if old := tensor.Floats(); tensor.Name == "blk.0.ffn_down.weight" {
			for row := range slices.Chunk(old, 32) {
				want = slices.Concat(want, row, make([]float32, 64))
			}
		} else {
			want = slices.Concat(old, make([]float32, 64*32))
		}
		if !slices.Equal(f.Tensors[i+1].Floats(), want) {
			t.Errorf("%s is not the old matrix with zeros", tensor.Name)
		}
	}
}

func TestTransformsRefuseBadInput(t *testing.T) {
	file := must.Get(sample().Marshal())
	narrow := &File{Tensors: []Tensor{must.Get(NewTensor("t", []int{3, 1}, F32, noise(3, 1)))}}
	hollow, lying := sample(), sample()
	hollow.Tensors, lying.Metadata["llama.feed_forward_length"] = nil, uint32(0)
	failure := func(_ []byte, err error) error { return err }
	for name, err := range map[string]error{
		"unknown kind":      failure(Quantize(file, "Q4_K")),
		"narrow matrix":     failure(Quantize(must.Get(narrow.Marshal()), "Q8_0")),
		"negative strength": failure(Perturb(file, 1, -1)),
		"NaN strength":      failure(Perturb(file, 1, math.NaN())),
		"not GGUF":          failure(Perturb(nil, 1, 1)),
		"huge size":         failure(Pad(file, math.MaxInt)),
		"no width":          failure(Pad(must.Get(narrow.Marshal()), 100)),
		"no layers":         failure(Pad(must.Get(hollow.Marshal()), 100)),
		"wrong width":       failure(Pad(must.Get(lying.Marshal()), 100)),
	} {
		if err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
