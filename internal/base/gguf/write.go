package gguf

import (
	"encoding/binary"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

var le = binary.LittleEndian

var typeCodes = map[reflect.Kind]uint32{
	reflect.Uint8: typeUint8, reflect.Uint16: typeUint16, reflect.Uint32: typeUint32, reflect.Uint64: typeUint64,
	reflect.Int8: typeInt8, reflect.Int16: typeInt16, reflect.Int32: typeInt32, reflect.Int64: typeInt64,
	reflect.Float32: typeFloat32, reflect.Float64: typeFloat64, reflect.Bool: typeBool, reflect.String: typeString,
}

// Marshal writes the file with its keys sorted, so that equal files give equal bytes.
func (f *File) Marshal() ([]byte, error) {
	if _, ok := f.Metadata[alignmentKey]; ok {
		return nil, fmt.Errorf("remove %s from the metadata: files are always aligned to %d bytes",
			alignmentKey, alignment)
	}

	out := le.AppendUint32([]byte(magic), version)
	out = le.AppendUint64(out, uint64(len(f.Tensors)))
	out = le.AppendUint64(out, uint64(len(f.Metadata)))

	for _, key := range slices.Sorted(maps.Keys(f.Metadata)) {
		out = appendText(out, key)
		var err error
		if out, err = appendValue(out, f.Metadata[key]); err != nil {
			return nil, fmt.Errorf("metadata %s: %w", key, err)
		}
	}

	offset := 0
	for _, t := range f.Tensors {
		size, err := t.size()
		if err != nil {
			return nil, err
		}
		if size != len(t.Data) {
			return nil, fmt.Errorf("tensor %q holds %d bytes, but its shape needs %d", t.Name, len(t.Data), size)
		}
		out = appendTensorHeader(out, t, offset)
		offset += roundUp(size, alignment)
	}
	out = appendPadding(out)

	out = slices.Grow(out, offset)
	for _, t := range f.Tensors {
		out = append(out, t.Data...)
		out = appendPadding(out)
	}
	return out, nil
}

// appendTensorHeader describes a tensor whose data starts at offset in the file's data section.
func appendTensorHeader(out []byte, t Tensor, offset int) []byte {
	out = appendText(out, t.Name)
	out = le.AppendUint32(out, uint32(len(t.Shape)))
	for _, n := range t.Shape {
		out = le.AppendUint64(out, uint64(n))
	}
	out = le.AppendUint32(out, uint32(t.Kind))
	return le.AppendUint64(out, uint64(offset))
}

func appendValue(out []byte, value any) ([]byte, error) {
	v := reflect.ValueOf(value)
	kind := v.Kind()
	if kind == reflect.Slice {
		out = le.AppendUint32(out, typeArray)
		kind = v.Type().Elem().Kind()
	}

	code, ok := typeCodes[kind]
	if !ok {
		return nil, fmt.Errorf("GGUF cannot hold a value of type %T", value)
	}
	out = le.AppendUint32(out, code)
	if v.Kind() == reflect.Slice {
		out = le.AppendUint64(out, uint64(v.Len()))
	}

	switch value := value.(type) {
	case string:
		return appendText(out, value), nil
	case []string:
		for _, text := range value {
			out = appendText(out, text)
		}
		return out, nil
	default:
		return binary.Append(out, le, value)
	}
}

func appendText(out []byte, text string) []byte {
	out = le.AppendUint64(out, uint64(len(text)))
	return append(out, text...)
}

func appendPadding(out []byte) []byte {
	missing := roundUp(len(out), alignment) - len(out)
	return append(out, make([]byte, missing)...)
}
