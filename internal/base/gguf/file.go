// Package gguf reads, writes and transforms GGUF model files in memory.
//
// It handles little-endian files of version 2 or 3 whose tensors are F32, F16, Q8_0 or Q4_0.
//
// Ollama's fs/gguf cannot replace this package. It opens files by path only, whereas the built-in model is held in
// memory. It neither writes files nor converts weights. It also accepts version 1 and big-endian files, which [Parse]
// refuses.
package gguf

import "fmt"

const (
	magic   = "GGUF"
	version = 3
	// alignment applies to tensor data unless alignmentKey says otherwise.
	alignment    = 32
	alignmentKey = "general.alignment"
	// maxDimensions is ggml's own limit.
	maxDimensions = 4
)

// Metadata keys of minerd's own. Ollama ignores them.
const (
	// TemplateKey holds a string: the chat template in Ollama's Go syntax.
	TemplateKey = "minerd.template"
	// StopKey holds an array of strings that end a chat turn.
	StopKey = "minerd.stop"
)

// The format's codes for the types of metadata values.
const (
	typeUint8 uint32 = iota
	typeInt8
	typeUint16
	typeInt16
	typeUint32
	typeInt32
	typeFloat32
	typeBool
	typeString
	typeArray
	typeUint64
	typeInt64
	typeFloat64
)

// File is a parsed GGUF file.
type File struct {
	// Metadata holds strings, booleans, sized integers and floats, and slices of these.
	Metadata map[string]any
	Tensors  []Tensor
}

// Tensor is a named array of weights.
type Tensor struct {
	Name string
	// Shape starts with the dimension that varies fastest: a matrix is {columns, rows}.
	Shape []int
	Kind  Kind
	Data  []byte
}

// Get returns the metadata value under key. It fails if the key is absent or holds another type.
func Get[T any](f *File, key string) (T, error) {
	value, ok := f.Metadata[key].(T)
	if !ok {
		return value, fmt.Errorf("the model's metadata has no %s of type %T", key, value)
	}
	return value, nil
}

// GetOr returns the metadata value under key, or fallback if there is none of that type.
func GetOr[T any](f *File, key string, fallback T) T {
	if value, ok := f.Metadata[key].(T); ok {
		return value
	}
	return fallback
}

// Parameters counts the weights in all tensors.
func (f *File) Parameters() int {
	total := 0
	for _, t := range f.Tensors {
		total += t.Len()
	}
	return total
}

// Len counts the tensor's weights.
func (t Tensor) Len() int {
	n := 1
	for _, size := range t.Shape {
		n *= size
	}
	return n
}

func roundUp(n, multiple int) int {
	return (n + multiple - 1) / multiple * multiple
}
