package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// A safetensors file starts with the length of its JSON header, in this many bytes.
	lengthBytes = 8
	floatBytes  = 4
)

// safetensors is a file of named tensors.
type safetensors struct {
	header map[string]tensorEntry
	data   []byte
}

type tensorEntry struct {
	Type  string `json:"dtype"`
	Shape []int  `json:"shape"`
	// Offsets are the start and the end of the tensor in the data that follows the header.
	Offsets [2]int `json:"data_offsets"`
}

// parseSafetensors reads the header. An entry is checked only when it is used, since files also hold
// tensors that no engine needs, and a "__metadata__" entry that is no tensor.
func parseSafetensors(file []byte) (*safetensors, error) {
	errShort := errors.New("the file ends inside its header; download it again")
	if len(file) < lengthBytes {
		return nil, errShort
	}
	length := binary.LittleEndian.Uint64(file)
	rest := file[lengthBytes:]
	if length > uint64(len(rest)) {
		return nil, errShort
	}

	parsed := &safetensors{data: rest[length:]}
	if err := json.Unmarshal(rest[:length], &parsed.header); err != nil {
		return nil, fmt.Errorf("the header is not that of a safetensors file: %w", err)
	}
	return parsed, nil
}

func (s *safetensors) has(name string) bool {
	_, found := s.header[name]
	return found
}

// floats decodes a tensor. The last dimension of its shape varies fastest.
func (s *safetensors) floats(name string) (shape []int, values []float32, err error) {
	entry, found := s.header[name]
	if !found {
		return nil, nil, fmt.Errorf("tensor %q is missing, though config.json calls for it", name)
	}
	if entry.Type != "F32" {
		return nil, nil, fmt.Errorf("tensor %q is in %q; save the model in float32", name, entry.Type)
	}

	start := entry.Offsets[0]
	end := entry.Offsets[1]
	if start < 0 || start > end || end > len(s.data) {
		return nil, nil, fmt.Errorf("tensor %q lies outside the file; download it again", name)
	}
	data := s.data[start:end]
	if !fills(entry.Shape, len(data)) {
		return nil, nil, fmt.Errorf("tensor %q has %d bytes, which do not fit its shape %v", name, len(data), entry.Shape)
	}

	values = make([]float32, len(data)/floatBytes)
	for i := range values {
		values[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[i*floatBytes:]))
	}
	return slices.Clone(entry.Shape), values, nil
}

// fills reports whether floats of this shape take exactly size bytes. It divides, because a product could overflow.
func fills(shape []int, size int) bool {
	for _, dimension := range shape {
		if dimension < 1 || size%dimension != 0 {
			return false
		}
		size /= dimension
	}
	return size == floatBytes
}
