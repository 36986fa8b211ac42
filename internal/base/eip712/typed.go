// Package eip712 hashes and signs Ethereum's typed structured data.
//
// It knows the types string, bool, address, bytes32 and uintN, structs, and dynamic arrays of any of them.
//
// go-ethereum's signer/core/apitypes does the same job, but it imports the rest of that client's types, which link
// database/sql and a secp256k1 library in C. The verdict rules import this package through attest, and must link
// neither a database nor cgo.
package eip712

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/crypto/sha3"
)

// Field is one member of a struct type.
type Field struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// TypedData is a message with its types and domain, in the form that ethers and viem take.
// Values are as encoding/json decodes them; a large number is a string or a json.Number.
type TypedData struct {
	Domain      map[string]any     `json:"domain"`
	Types       map[string][]Field `json:"types"`
	PrimaryType string             `json:"primaryType"`
	Message     map[string]any     `json:"message"`
}

const domainType = "EIP712Domain"

// domainFields are the members that a domain may have, in the order in which they are hashed.
var domainFields = []Field{
	{"name", "string"},
	{"version", "string"},
	{"chainId", "uint256"},
	{"verifyingContract", "address"},
	{"salt", "bytes32"},
}

// Digest returns the hash that is signed.
func (d TypedData) Digest() ([]byte, error) {
	present := slices.DeleteFunc(slices.Clone(domainFields), func(f Field) bool { return d.Domain[f.Name] == nil })
	domain, err := types{domainType: present}.encode(domainType, d.Domain)
	if err != nil {
		return nil, err
	}

	message, err := types(d.Types).encode(d.PrimaryType, d.Message)
	if err != nil {
		return nil, err
	}
	return Keccak([]byte{0x19, 0x01}, domain, message), nil
}

// Keccak returns the Keccak-256 of the parts, joined.
func Keccak(parts ...[]byte) []byte {
	h := sha3.NewLegacyKeccak256()
	for _, part := range parts {
		h.Write(part)
	}
	return h.Sum(nil)
}

// types holds the members of each struct type, by the type's name.
type types map[string][]Field

// encode returns the 32 bytes that stand for a value.
func (t types) encode(kind string, value any) ([]byte, error) {
	if strings.HasSuffix(kind, "[]") {
		return t.encodeArray(kind, value)
	}
	if _, isStruct := t[kind]; isStruct {
		return t.encodeStruct(kind, value)
	}
	return encodeAtom(kind, value)
}

func (t types) encodeArray(kind string, value any) ([]byte, error) {
	list, ok := value.([]any)
	if !ok {
		return nil, mismatch(kind)
	}

	elementKind := strings.TrimSuffix(kind, "[]")
	words := make([][]byte, len(list))
	for i, element := range list {
		word, err := t.encode(elementKind, element)
		if err != nil {
			return nil, err
		}
		words[i] = word
	}
	return Keccak(words...), nil
}

func (t types) encodeStruct(kind string, value any) ([]byte, error) {
	fields := t[kind]
	members, ok := value.(map[string]any)
	// A member outside the type would be shown to a reader without being signed, so the counts must agree.
	if !ok || len(members) != len(fields) {
		return nil, mismatch(kind)
	}

	typeHash := Keccak([]byte(t.signature(kind)))
	words := [][]byte{typeHash}
	for _, f := range fields {
		word, err := t.encode(f.Type, members[f.Name])
		if err != nil {
			return nil, fmt.Errorf("%.40s: %w", f.Name, err)
		}
		words = append(words, word)
	}
	return Keccak(words...), nil
}

// signature writes a struct type, followed by the struct types that it refers to, in order of name.
func (t types) signature(kind string) string {
	used := map[string]bool{}
	t.collect(kind, used)
	delete(used, kind)
	referred := slices.Sorted(maps.Keys(used))

	var b strings.Builder
	for _, name := range append([]string{kind}, referred...) {
		members := make([]string, len(t[name]))
		for i, f := range t[name] {
			members[i] = f.Type + " " + f.Name
		}
		b.WriteString(name + "(" + strings.Join(members, ",") + ")")
	}
	return b.String()
}

// collect adds to used every struct type that can be reached from kind, including kind.
func (t types) collect(kind string, used map[string]bool) {
	kind = strings.TrimRight(kind, "[]")
	fields, isStruct := t[kind]
	if !isStruct || used[kind] {
		return
	}

	used[kind] = true
	for _, f := range fields {
		t.collect(f.Type, used)
	}
}

// encodeAtom encodes a value that is neither an array nor a struct.
func encodeAtom(kind string, value any) ([]byte, error) {
	word := make([]byte, 32)
	text, isText := value.(string)

	switch {
	case kind == "string" && isText:
		return Keccak([]byte(text)), nil
	case kind == "bool" && value == true:
		word[31] = 1
		return word, nil
	case kind == "bool" && value == false:
		return word, nil
	case kind == "address":
		if data, ok := unhex(text, 20); ok {
			copy(word[12:], data)
			return word, nil
		}
	case kind == "bytes32":
		if data, ok := unhex(text, 32); ok {
			return data, nil
		}
	case strings.HasPrefix(kind, "uint"):
		bits, _ := strconv.Atoi(strings.TrimPrefix(kind, "uint"))
		knownWidth := bits > 0 && bits <= 256
		n, ok := integer(value)
		if knownWidth && ok && n.Sign() >= 0 && n.BitLen() <= bits {
			return n.FillBytes(word), nil
		}
	}
	return nil, mismatch(kind)
}

// integer reads a whole number from any of the forms that JSON can give it.
func integer(value any) (*big.Int, bool) {
	const maxDigits = 78 // as in 2^256
	switch v := value.(type) {
	case json.Number:
		return integer(string(v))
	case float64:
		exact := v < 1<<53 && v == float64(int64(v))
		return big.NewInt(int64(v)), exact
	case string:
		if len(v) <= maxDigits {
			return new(big.Int).SetString(v, 10)
		}
	}
	return nil, false
}

func unhex(text string, size int) ([]byte, bool) {
	digits, prefixed := strings.CutPrefix(text, "0x")
	data, err := hex.DecodeString(digits)
	return data, prefixed && err == nil && len(data) == size
}

func mismatch(kind string) error { return fmt.Errorf("the value is not of the type %.40q", kind) }
