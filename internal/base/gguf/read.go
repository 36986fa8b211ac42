package gguf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
)

// maxAlignment is far above any page size and keeps offset arithmetic from overflowing.
const maxAlignment = 1 << 24

// Parse reads a file. Tensor data points into data. The memory that Parse and Tensor.Floats use is
// proportional to len(data), whatever sizes the file declares.
func Parse(data []byte) (*File, error) {
	r := &reader{rest: data}
	if string(r.take(len(magic))) != magic {
		return nil, errors.New(`not a GGUF file: it does not start with "GGUF"`)
	}
	if v := scalar[uint32](r); v != 2 && v != version {
		r.fail("version %d is not 2 or 3", v)
	}

	tensorCount := r.count(1)
	keyCount := r.count(1)
	metadata := r.metadata(keyCount)
	tensors, offsets := r.tensors(tensorCount, len(data))
	f := &File{Metadata: metadata, Tensors: tensors}

	align := GetOr[uint32](f, alignmentKey, alignment)
	if bits.OnesCount32(align) != 1 || align > maxAlignment {
		r.fail("alignment %d is not a power of two up to %d", align, maxAlignment)
	}
	delete(f.Metadata, alignmentKey) // The key describes this file's layout, not the model.

	if r.err == nil {
		headerBytes := len(data) - len(r.rest)
		start := min(roundUp(headerBytes, int(align)), len(data))
		r.err = f.attach(data[start:], offsets)
	}
	if r.err != nil {
		return nil, fmt.Errorf("unreadable GGUF file: %w", r.err)
	}
	return f, nil
}

// attach points each tensor at its data.
func (f *File) attach(data []byte, offsets []uint64) error {
	// If tensors could share their bytes, a small file could decode to any size. So their sizes must fit together.
	unused := len(data)
	for i := range f.Tensors {
		t := &f.Tensors[i]
		size, err := t.size()
		if err != nil {
			return err
		}
		if size > unused || offsets[i] > uint64(len(data)-size) {
			return fmt.Errorf("the file is too short for tensor %.64q", t.Name)
		}

		unused -= size
		t.Data = data[offsets[i]:][:size:size]
	}
	return nil
}

// reader consumes a header. It keeps its first error and returns zero values from then on.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.rest = nil
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.fail("the file ends inside its header")
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// count reads the length of a list whose items take at least itemBytes each.
func (r *reader) count(itemBytes int) int {
	n := scalar[uint64](r)
	if n > uint64(len(r.rest)/itemBytes) {
		r.fail("a length of %d runs past the end of the file", n)
		return 0
	}
	return int(n)
}

func (r *reader) text() string {
	length := r.count(1)
	return string(r.take(length))
}

func (r *reader) metadata(count int) map[string]any {
	metadata := map[string]any{}
	for i := 0; i < count && r.err == nil; i++ {
		key := r.text()
		if _, ok := metadata[key]; ok {
			r.fail("the key %.64q appears twice", key)
		}
		metadata[key] = r.value()
	}
	return metadata
}

// tensors reads the tensors' descriptions, and where each one starts in the data section.
func (r *reader) tensors(count, fileBytes int) (tensors []Tensor, offsets []uint64) {
	names := map[string]bool{}
	for i := 0; i < count && r.err == nil; i++ {
		t := r.tensor(fileBytes)
		if names[t.Name] {
			r.fail("the tensor %.64q appears twice", t.Name)
		}
		names[t.Name] = true

		tensors = append(tensors, t)
		offsets = append(offsets, scalar[uint64](r))
	}
	return tensors, offsets
}

func (r *reader) tensor(fileBytes int) Tensor {
	t := Tensor{Name: r.text()}
	dimensions := scalar[uint32](r)
	if dimensions > maxDimensions {
		r.fail("tensor %.64q has %d dimensions", t.Name, dimensions)
		return t
	}

	room := 2 * uint64(fileBytes) // No kind packs more than two weights into a byte.
	for range dimensions {
		size := scalar[uint64](r)
		if size == 0 || size > room {
			r.fail("tensor %.64q is empty or larger than the file", t.Name)
			return t
		}
		room /= size
		t.Shape = append(t.Shape, int(size))
	}

	t.Kind = Kind(scalar[uint32](r))
	return t
}

func (r *reader) value() any {
	code := scalar[uint32](r)
	array := code == typeArray
	if array {
		code = scalar[uint32](r)
	}

	if code == typeString {
		if !array {
			return r.text()
		}
		texts := make([]string, r.count(8))
		for i := range texts {
			texts[i] = r.text()
		}
		return texts
	}

	read, ok := fixedReaders[code]
	if !ok {
		r.fail("metadata of type %d is not supported", code)
		return nil
	}
	return read(r, array)
}

var fixedReaders = map[uint32]func(r *reader, array bool) any{
	typeUint8: fixed[uint8], typeUint16: fixed[uint16], typeUint32: fixed[uint32], typeUint64: fixed[uint64],
	typeInt8: fixed[int8], typeInt16: fixed[int16], typeInt32: fixed[int32], typeInt64: fixed[int64],
	typeFloat32: fixed[float32], typeFloat64: fixed[float64], typeBool: fixed[bool],
}

// fixed reads a T or a []T.
func fixed[T any](r *reader, array bool) any {
	if !array {
		return scalar[T](r)
	}

	var zero T
	values := make([]T, r.count(binary.Size(zero)))
	for i := range values {
		values[i] = scalar[T](r)
	}
	return values
}

func scalar[T any](r *reader) T {
	var value T
	data := r.take(binary.Size(value))
	if _, err := binary.Decode(data, binary.LittleEndian, &value); err != nil {
		r.fail("%w", err)
	}
	return value
}
