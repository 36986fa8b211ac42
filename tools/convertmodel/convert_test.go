package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

const (
	smallConfig    = `{"model_type":"gpt2","n_layer":1,"n_head":1,"n_embd":32,"vocab_size":3}`
	smallTokenizer = `{"added_tokens":[{"content":"<end>","special":true}],"model":{"vocab":{"a":0,"b":1,"<end>":2}}}`
)

// Every matrix of the small model has this shape, which is not square so that a missed transposition shows.
const smallRows, smallColumns = 32, 64

// smallWeights returns the safetensors file of a GPT-2 with one layer, and each tensor's values by its GGUF name.
func smallWeights(seed uint64) ([]byte, map[string][]float32) {
	random := rand.New(rand.NewPCG(seed, 0))
	header := map[string]any{"__metadata__": map[string]string{"format": "pt"}}
	weights := map[string][]float32{}
	var data []byte

	for _, m := range gpt2Tensors(1) {
		values := make([]float32, smallRows*smallColumns)
		for i := range values {
			values[i] = 2*random.Float32() - 1
		}
		weights[m.target] = values

		start := len(data)
		data = must.Get(binary.Append(data, binary.LittleEndian, values))
		header["transformer."+m.source] = tensorEntry{"F32", []int{smallRows, smallColumns}, [2]int{start, len(data)}}
	}
	return safetensorsFile(string(must.Get(json.Marshal(header))), data), weights
}

func safetensorsFile(header string, data []byte) []byte {
	return slices.Concat(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), []byte(header), data)
}

func folderOf(config, tokenizer string, weights []byte) fstest.MapFS {
	return fstest.MapFS{
		"config.json":           {Data: []byte(config)},
		"tokenizer.json":        {Data: []byte(tokenizer)},
		"model.safetensors":     {Data: weights},
		"1_Pooling/config.json": {Data: []byte(`{"pooling_mode_mean_tokens":true}`)},
	}
}

func TestEveryWeightKeepsItsPlaceAndValue(t *testing.T) {
	// One step of each encoding, for weights between -1 and 1.
	steps := map[gguf.Kind]float32{gguf.F32: 0, gguf.F16: 1.0 / 2048, gguf.Q8: 1.0 / 127, gguf.Q4: 1.01 / 8}

	for seed := range uint64(5) {
		source, weights := smallWeights(seed)
		for name := range quantizations {
			file, err := convert(folderOf(smallConfig, smallTokenizer, source), name)
			if err != nil {
				t.Fatal(err)
			}

			for _, tensor := range file.Tensors {
				got := tensor.Floats()
				transposed := tensor.Shape[0] == smallRows
				for i, want := range weights[tensor.Name] {
					place := i
					if transposed {
						place = i%smallColumns*smallRows + i/smallColumns
					}
					if max(got[place]-want, want-got[place]) > steps[tensor.Kind] {
						t.Fatalf("seed %d, %s, %s[%d]: %v, want %v", seed, name, tensor.Name, i, got[place], want)
					}
				}
			}
		}
	}
}

func TestOnlyLayerMatricesGetFourBits(t *testing.T) {
	source, _ := smallWeights(0)
	file, err := convert(folderOf(smallConfig, smallTokenizer, source), "Q4_0")
	if err != nil {
		t.Fatal(err)
	}

	want := map[string]gguf.Kind{
		"token_embd.weight":        gguf.Q8,
		"blk.0.attn_qkv.weight":    gguf.Q4,
		"blk.0.attn_output.weight": gguf.Q4,
		"blk.0.ffn_up.weight":      gguf.Q4,
		"blk.0.ffn_down.weight":    gguf.Q4,
	}
	for _, tensor := range file.Tensors {
		// The zero kind is F32.
		if tensor.Kind != want[tensor.Name] {
			t.Errorf("%s has the kind %d, want %d", tensor.Name, tensor.Kind, want[tensor.Name])
		}
	}
}

// The script keeps its files for good, so a change to the converter would otherwise go unseen where they are cached.
func TestConversionRepeatsTheCachedFile(t *testing.T) {
	want, err := os.ReadFile(testenv.Model(t, "all-minilm.gguf"))
	if err != nil {
		t.Fatal(err)
	}

	output := t.TempDir() + "/model.gguf"
	if err := run("F16", []string{testenv.Model(t, "all-minilm"), output}); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(must.Get(os.ReadFile(output)), want) {
		t.Error("the converter's output has changed; update the hashes and the cache's number in scripts/models.sh")
	}
}

func TestBadFoldersNameTheirFault(t *testing.T) {
	good, _ := smallWeights(0)
	withTensor := func(entry string) fstest.MapFS {
		return folderOf(smallConfig, smallTokenizer, safetensorsFile(`{"wte.weight":`+entry+`}`, make([]byte, 8)))
	}
	withConfig := func(config string) fstest.MapFS { return folderOf(config, smallTokenizer, good) }

	for want, folder := range map[string]fstest.MapFS{
		"config.json":            {},
		"only gpt2 and bert":     withConfig(`{"model_type":"llama"}`),
		"gives 0 layers":         withConfig(`{"model_type":"gpt2"}`),
		"has 3 tokens":           withConfig(`{"model_type":"gpt2","n_layer":1,"vocab_size":4}`),
		"is missing":             withConfig(`{"model_type":"gpt2","n_layer":2,"vocab_size":3}`),
		"use an uncased model":   withConfig(`{"model_type":"bert","num_hidden_layers":1,"vocab_size":3}`),
		"a stray 7":              folderOf(smallConfig, `{"model":{"vocab":{"a":0,"b":1,"c":7}}}`, good),
		"ends inside its header": folderOf(smallConfig, smallTokenizer, good[:100]),
		"outside the file":       folderOf(smallConfig, smallTokenizer, good[:len(good)-1]),
		"in float32":             withTensor(`{"dtype":"BF16","shape":[2,2],"data_offsets":[0,8]}`),
		"do not fit its shape":   withTensor(`{"dtype":"F32","shape":[4611686018427387906,1],"data_offsets":[0,8]}`),
		"must be a matrix":       withTensor(`{"dtype":"F32","shape":[2],"data_offsets":[0,8]}`),
	} {
		if _, err := convert(folder, "F16"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func FuzzSafetensors(f *testing.F) {
	f.Add(safetensorsFile(`{"w":{"dtype":"F32","shape":[2,1],"data_offsets":[0,8]}}`, make([]byte, 8)))
	f.Fuzz(func(t *testing.T, file []byte) {
		weights, err := parseSafetensors(file)
		if err != nil {
			return
		}
		for name := range weights.header {
			shape, values, err := weights.floats(name)
			if err == nil && (gguf.Tensor{Shape: shape}).Len() != len(values) {
				t.Fatalf("%d values do not fill the shape %v", len(values), shape)
			}
		}
	})
}

func FuzzLayout(f *testing.F) {
	f.Add(smallConfig, smallTokenizer)
	f.Add(`{"model_type":"bert","num_hidden_layers":1,"vocab_size":5}`,
		`{"normalizer":{"lowercase":true},"model":{"vocab":{"[CLS]":0,"[SEP]":1,"[UNK]":2,"[PAD]":3,"[MASK]":4}}}`)
	f.Fuzz(func(t *testing.T, config, tokenizer string) {
		model, err := readLayout(folderOf(config, tokenizer, nil))
		if err != nil {
			return
		}
		if _, err := (&gguf.File{Metadata: model.metadata}).Marshal(); err != nil {
			t.Fatalf("an accepted model cannot be written: %v", err)
		}
	})
}
