// Package eip712 hashes and signs Ethereum's typed structured data.
//
// It knows the types string, bool, address, bytes32 and uintN, structs, and dynamic arrays of any of them.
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

var domainFields = []Field{{"name", "string"}, {"version", "string"}, {"chainId", "uint256"}, {"verifyingContract", "address"}, {"salt", "bytes32"}}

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

type types map[string][]Field

// encode returns the 32 bytes that stand for a value.
func (t types) encode(kind string, value any) (_ []byte, err error) {
	if element, ok := strings.CutSuffix(kind, "[]"); ok {
		list, ok := value.([]any)
		if !ok {
			return nil, mismatch(kind)
		}
		words := make([][]byte, len(list))
		for i := 0; i < len(list) && err == nil; i++ {
			words[i], err = t.encode(element, list[i])
		}
		return Keccak(words...), err
	}
	fields, isStruct := t[kind]
	if !isStruct {
		return encodeAtom(kind, value)
	}
	members, ok := value.(map[string]any)
	if !ok || len(members) != len(fields) { // a member outside the type would be shown and not signed
		return nil, mismatch(kind)
	}
	words := [][]byte{Keccak([]byte(t.signature(kind)))}
	for _, f := range fields {
		word, err := t.encode(f.Type, members[f.Name])
		if err != nil {
			return nil, fmt.Errorf("%.40s: %w", f.Name, err)
		}
		words = append(words, word)
	}
	return Keccak(words...), nil
}

// signature writes a struct type, followed by those that it refers to in order of name.
func (t types) signature(kind string) string {
	used := map[string]bool{}
	t.collect(kind, used)
	delete(used, kind)
	var b strings.Builder
	for _, name := range append([]string{kind}, slices.Sorted(maps.Keys(used))...) {
		members := make([]string, len(t[name]))
		for i, f := range t[name] {
			members[i] = f.Type + " " + f.Name
		}
		b.WriteString(name + "(" + strings.Join(members, ",") + ")")
	}
	return b.String()
}

func (t types) collect(kind string, used map[string]bool) {
	kind = strings.TrimRight(kind, "[]")
	if fields, isStruct := t[kind]; isStruct && !used[kind] {
		used[kind] = true
		for _, f := range fields {
			t.collect(f.Type, used)
		}
	}
}

func encodeAtom(kind string, value any) ([]byte, error) {
	word := make([]byte, 32)
	text, isText := value.(string)
	switch size := map[string]int{"address": 20, "bytes32": 32}[kind]; {
	case kind == "string" && isText:
		return Keccak([]byte(text)), nil
	case kind == "bool" && value == true:
		word[31] = 1
		return word, nil
	case kind == "bool" && value == false:
		return word, nil
	case size > 0:
		if data, ok := unhex(text, size); ok {
			return append(word[:32-size], data...), nil
		}
	case strings.HasPrefix(kind, "uint"):
		bits, _ := strconv.Atoi(kind[4:])
		if n, ok := integer(value); ok && n.Sign() >= 0 && n.BitLen() <= bits && bits > 0 && bits <= 256 {
			return n.FillBytes(word), nil
		}
	}
	return nil, mismatch(kind)
}

func integer(value any) (*big.Int, bool) {
	const digits = 78 // of 2^256
	switch v := value.(type) {
	case json.Number:
		return integer(string(v))
	case float64:
		return big.NewInt(int64(v)), v < 1<<53 && v == float64(int64(v))
	case string:
		if len(v) <= digits {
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
