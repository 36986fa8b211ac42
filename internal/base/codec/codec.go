// Package codec is the one CBOR dialect of minerd: the DAG-CBOR subset, with field names from json tags.
package codec

import (
	"math"

	"github.com/fxamacker/cbor/v2"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

var (
	encoder = must.Get(cbor.EncOptions{
		Sort:          cbor.SortLengthFirst,
		ShortestFloat: cbor.ShortestFloatNone,
		NaNConvert:    cbor.NaNConvertReject,
		InfConvert:    cbor.InfConvertReject,
		IndefLength:   cbor.IndefLengthForbidden,
		NilContainers: cbor.NilContainerAsEmpty,
		OmitEmpty:     cbor.OmitEmptyGoValue,
	}.EncMode())
	// Unknown fields are skipped, so that a later release can add some.
	decoder = must.Get(cbor.DecOptions{
		DupMapKey:         cbor.DupMapKeyEnforcedAPF,
		MaxNestedLevels:   limits.JSONDepth,
		MaxArrayElements:  limits.Peers,
		MaxMapPairs:       limits.Peers,
		IndefLength:       cbor.IndefLengthForbidden,
		FieldNameMatching: cbor.FieldNameMatchingCaseSensitive,
		NaN:               cbor.NaNDecodeForbidden,
		Inf:               cbor.InfDecodeForbidden,
	}.DecMode())
)

// Marshal encodes v deterministically.
func Marshal(v any) ([]byte, error) { return encoder.Marshal(v) }

// MustMarshal is Marshal for a value that cannot fail to encode: one that has no floats, or has been validated.
func MustMarshal(v any) []byte { return must.Get(Marshal(v)) }

// Unmarshal decodes exactly one item into v.
func Unmarshal(data []byte, v any) error { return decoder.Unmarshal(data, v) }

// UnmarshalFirst decodes the item that data begins with, and returns what follows it.
func UnmarshalFirst(data []byte, v any) (rest []byte, err error) {
	return decoder.UnmarshalFirst(data, v)
}

var ownDecoder = must.Get(cbor.DecOptions{MaxArrayElements: math.MaxInt32, MaxMapPairs: math.MaxInt32}.DecMode())

// UnmarshalOwn is like Unmarshal, but has no bounds on size. Use it only for data that this node encoded.
func UnmarshalOwn(data []byte, v any) error { return ownDecoder.Unmarshal(data, v) }
