package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"

	"github.com/minerd/minerd/internal/base/gguf"
)

// quantization says how each sort of matrix is encoded.
type quantization struct {
	// fileType is the GGUF code from which engines name the quantization.
	fileType       uint32
	layers, tokens gguf.Kind
}

var quantizations = map[string]quantization{
	"F16":  {fileType: 1, layers: gguf.F16, tokens: gguf.F16},
	"Q8_0": {fileType: 7, layers: gguf.Q8, tokens: gguf.Q8},
	// GPT-2's token embeddings also produce its logits, so llama.cpp's quantizer spares them with Q6_K.
	// Q8_0 is the nearest kind that package gguf writes.
	"Q4_0": {fileType: 2, layers: gguf.Q4, tokens: gguf.Q8},
}

// quantizationVersion names ggml's present layout of quantized blocks.
const quantizationVersion uint32 = 2

// role is what a tensor does, which decides its encoding.
type role int

const (
	// exact tensors stay in F32, as llama.cpp keeps them: norms, biases, and position and token type embeddings.
	exact role = iota
	tokenEmbeddings
	layerMatrix
	// transposedMatrix is a layer's matrix that the source holds with one row for each input, as GPT-2 does.
	// ggml wants one row for each output.
	transposedMatrix
)

// mapping pairs a tensor's name in the source with its name in GGUF.
type mapping struct {
	source, target string
	role           role
}

// withBias maps a module that has a weight and a bias.
func withBias(source, target string, weight role) []mapping {
	return []mapping{
		{source + ".weight", target + ".weight", weight},
		{source + ".bias", target + ".bias", exact},
	}
}

// layout is what an architecture puts in its file.
type layout struct {
	metadata map[string]any
	tensors  []mapping
	// prefix starts the source's tensor names if the model was saved together with its output head.
	prefix string
}

// maxLayers keeps a mistyped configuration from exhausting memory.
const maxLayers = 1000

func checkLayers(layers uint32) error {
	if layers == 0 || layers > maxLayers {
		return fmt.Errorf("config.json gives %d layers, but a model has 1 to %d", layers, maxLayers)
	}
	return nil
}

// convert reads config.json, tokenizer.json and model.safetensors.
func convert(folder fs.FS, quantizationName string) (*gguf.File, error) {
	encoding, known := quantizations[quantizationName]
	if !known {
		return nil, fmt.Errorf("unknown quantization %q: use F16, Q8_0 or Q4_0", quantizationName)
	}

	model, err := readLayout(folder)
	if err != nil {
		return nil, err
	}
	data, err := fs.ReadFile(folder, "model.safetensors")
	if err != nil {
		return nil, err
	}
	weights, err := parseSafetensors(data)
	if err != nil {
		return nil, fmt.Errorf("model.safetensors: %w", err)
	}

	file := &gguf.File{Metadata: model.metadata}
	file.Metadata["general.file_type"] = encoding.fileType
	file.Metadata["general.quantization_version"] = quantizationVersion
	for _, m := range model.tensors {
		if weights.has(model.prefix + m.source) {
			m.source = model.prefix + m.source
		}
		tensor, err := convertTensor(weights, m, encoding)
		if err != nil {
			return nil, fmt.Errorf("model.safetensors: %w", err)
		}
		file.Tensors = append(file.Tensors, tensor)
	}
	return file, nil
}

func readLayout(folder fs.FS) (layout, error) {
	var config struct {
		ModelType string `json:"model_type"`
	}
	if err := readJSON(folder, "config.json", &config); err != nil {
		return layout{}, err
	}

	switch config.ModelType {
	case "gpt2":
		return gpt2Layout(folder)
	case "bert":
		return bertLayout(folder)
	default:
		return layout{}, fmt.Errorf("model_type is %q, but only gpt2 and bert can be converted; "+
			"llama.cpp's own converter takes many more", config.ModelType)
	}
}

func convertTensor(weights *safetensors, m mapping, encoding quantization) (gguf.Tensor, error) {
	shape, values, err := weights.floats(m.source)
	if err != nil {
		return gguf.Tensor{}, err
	}
	if m.role != exact && len(shape) != 2 {
		return gguf.Tensor{}, fmt.Errorf("tensor %q has the shape %v, but must be a matrix", m.source, shape)
	}

	if m.role == transposedMatrix {
		values = transpose(values, shape[0], shape[1])
		slices.Reverse(shape)
	}
	// safetensors lists the dimension that varies fastest last, and GGUF lists it first.
	slices.Reverse(shape)

	kind := encoding.layers
	switch m.role {
	case exact:
		kind = gguf.F32
	case tokenEmbeddings:
		kind = encoding.tokens
	}
	return gguf.NewTensor(m.target, shape, kind, values)
}

func transpose(values []float32, rows, columns int) []float32 {
	transposed := make([]float32, len(values))
	for row := range rows {
		for column := range columns {
			transposed[column*rows+row] = values[row*columns+column]
		}
	}
	return transposed
}

func readJSON(folder fs.FS, name string, value any) error {
	data, err := fs.ReadFile(folder, name)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
