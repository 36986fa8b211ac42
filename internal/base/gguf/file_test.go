package gguf

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

func noise(n int, seed uint64) []float32 {
	rng, weights := rand.New(rand.NewPCG(seed, 0)), make([]float32, n)
	for i := range weights {
		weights[i] = float32(rng.NormFloat64())
	}
	return weights
}

// sample has every type of metadata, a vector, and one feed-forward layer.
func sample() *File {
	return &File{
		Metadata: map[string]any{
			"llama.feed_forward_length": uint32(32),

			"u8": uint8(1), "u16": uint16(2), "u64": uint64(1 << 40), "i8": int8(-1), "i16": int16(-2),
			"i32": int32(-3), "i64": int64(-4), "f32": float32(0.5), "f64": 0.25, "bool": true, "text": "狐",
			"texts": []string{"a", ""}, "ints": []int32{1, -1}, "none": []float32{},
		},
		Tensors: []Tensor{
			must.Get(NewTensor("norm.weight", []int{3}, F32, noise(3, 1))),
			must.Get(NewTensor("blk.0.ffn_gate.weight", []int{32, 32}, F16, noise(1024, 2))),
			must.Get(NewTensor("blk.0.ffn_up.weight", []int{32, 32}, Q8, noise(1024, 3))),
			must.Get(NewTensor("blk.0.ffn_down.weight", []int{32, 32}, Q4, noise(1024, 4))),
		},
	}
}

func TestMarshalThenParseKeepsEverything(t *testing.T) {
	want := sample()
	if got := must.Get(Parse(must.Get(want.Marshal()))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got.Metadata, want.Metadata)
	}
}

func TestGet(t *testing.T) {
	f := sample()
	if got, err := Get[string](f, "text"); got != "狐" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := Get[uint32](f, "text"); err == nil {
		t.Error("read a string as a number")
	}
	if got := GetOr(f, "absent", 7); got != 7 {
		t.Errorf("fallback is %d", got)
	}
}

func TestParseRefusesEveryTruncation(t *testing.T) {
	file := must.Get(sample().Marshal())
	for n := range len(file) {
		if _, err := Parse(file[:n]); err == nil {
			t.Fatalf("accepted %d of %d bytes", n, len(file))
		}
	}
}

// raw builds a file from loose parts. Strings get their length in front, and an int is a uint64.
func raw(parts ...any) []byte {
	out := []byte(magic)
	for _, part := range parts {
		switch part := part.(type) {
		case string:
			out = appendText(out, part)
		case uint32:
			out = le.AppendUint32(out, part)
		case int:
			out = le.AppendUint64(out, uint64(part))
		}
	}
	return append(out, make([]byte, 512)...)
}

func TestParseRefusesHostileFiles(t *testing.T) {
	const v3, one, f32 = uint32(3), uint32(1), uint32(F32)
	for want, file := range map[string][]byte{
		"does not start with":     []byte("PK\x03\x04"),
		"version 1":               raw(one, 0, 0),
		"length of 184467":        raw(v3, -1, 0),
		"length of 1000000":       raw(v3, 0, 1, "k", typeArray, typeUint64, 1000000),
		"type 9 is not supported": raw(v3, 0, 1, "k", typeArray, typeArray, 1),
		`key "k" appears twice`:   raw(v3, 0, 2, "k", typeUint32, one, "k", typeUint32, one),
		"alignment 0":             raw(v3, 0, 1, alignmentKey, typeUint32, uint32(0)),
		"5 dimensions":            raw(v3, 1, 0, "t", uint32(5)),
		"impossible shape":        raw(v3, 1, 0, "t", uint32(0), f32, 0),
		"larger than the file":    raw(v3, 1, 0, "t", uint32(2), 1000, 1000, f32, 0),
		"ggml type 12":            raw(v3, 1, 0, "t", one, 32, uint32(12), 0),
		"multiple of 32":          raw(v3, 1, 0, "t", one, 33, uint32(Q4), 0),
		`short for tensor "far"`:  raw(v3, 1, 0, "far", one, 1, f32, -4),
		`short for tensor "twin"`: raw(v3, 2, 0, "t", one, 100, f32, 0, "twin", one, 100, f32, 0),
		`"t" appears twice`:       raw(v3, 2, 0, "t", one, 1, f32, 0, "t", one, 1, f32, 32),
	} {
		if _, err := Parse(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestParseFollowsTheDeclaredAlignment(t *testing.T) {
	file := raw(uint32(3), 1, 1, alignmentKey, typeUint32, uint32(256), "t", uint32(1), 1, uint32(F32), 0)
	encodeF32(file[256:], []float32{1.5})
	f := must.Get(Parse(must.Get(must.Get(Parse(file)).Marshal())))
	if got := f.Tensors[0].Floats(); !slices.Equal(got, []float32{1.5}) {
		t.Errorf("got %v", got)
	}
}

func TestMarshalRefusesWhatCannotBeRead(t *testing.T) {
	for want, f := range map[string]File{
		"type int":      {Metadata: map[string]any{"k": 1}},
		"type <nil>":    {Metadata: map[string]any{"k": nil}},
		"aligned to 32": {Metadata: map[string]any{alignmentKey: uint32(64)}},
		"shape needs 8": {Tensors: []Tensor{{Shape: []int{2}, Data: []byte{0}}}},
	} {
		if _, err := f.Marshal(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(must.Get(sample().Marshal()))
	f.Add(raw(uint32(3), 1, 1, "k", typeString, "v", "t", uint32(2), 32, 1, uint32(Q8), 0))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse(data)
		if err != nil {
			return
		}
		if file.Parameters() > 2*len(data) {
			t.Fatalf("%d bytes hold %d weights", len(data), file.Parameters())
		}
		once := must.Get(file.Marshal())
		if twice := must.Get(must.Get(Parse(once)).Marshal()); !bytes.Equal(once, twice) {
			t.Fatal("a second round trip changed the file")
		}
		for _, transform := range []func() ([]byte, error){
			func() ([]byte, error) { return Quantize(data, "Q4_0") },
			func() ([]byte, error) { return Perturb(data, 1, 0.1) },
			func() ([]byte, error) { return Pad(data, 10000) },
		} {
			if out, err := transform(); err == nil {
				must.Get(Parse(out))
			}
		}
	})
}
