package strict

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/gowebpki/jcs"
)

// dialect is a way to write a tree as compact JSON with sorted keys.
type dialect struct {
	number func(token string) (string, error)
	ascii  bool // escape U+007F and everything above it
	utf16  bool // sort by UTF-16 code unit, and not by code point
}

// Verbatim writes a tree with each number as it was spelled.
func Verbatim(v any) ([]byte, error) {
	asSpelled := func(token string) (string, error) { return token, nil }
	return dialect{number: asSpelled}.encode(make([]byte, 0, initialCapacity), v)
}

// Python writes a tree as Python's json.dumps does, with sorted keys and no spaces.
func Python(v any) ([]byte, error) { return dialect{number: pythonNumber, ascii: true}.encode(nil, v) }

// JCS writes a tree by RFC 8785.
func JCS(v any) ([]byte, error) {
	return dialect{number: jcsNumber, utf16: true}.encode(make([]byte, 0, initialCapacity), v)
}

// initialCapacity is enough for a typical receipt.
const initialCapacity = 2048

// encode appends a value to out.
func (d dialect) encode(out []byte, v any) ([]byte, error) {
	switch v := v.(type) {
	case bool:
		return strconv.AppendBool(out, v), nil
	case string:
		return d.appendString(out, v), nil
	case json.Number:
		token, err := d.number(string(v))
		return append(out, token...), err
	case []any:
		return d.appendArray(out, v)
	case Object:
		return d.appendObject(out, v)
	default:
		return append(out, "null"...), nil
	}
}

func (d dialect) appendArray(out []byte, list []any) (_ []byte, err error) {
	out = append(out, '[')
	for i, element := range list {
		if i > 0 {
			out = append(out, ',')
		}
		if out, err = d.encode(out, element); err != nil {
			return nil, err
		}
	}
	return append(out, ']'), nil
}

func (d dialect) appendObject(out []byte, obj Object) (_ []byte, err error) {
	out = append(out, '{')
	for i, name := range d.names(obj) {
		if i > 0 {
			out = append(out, ',')
		}
		out = d.appendString(out, name)
		out = append(out, ':')
		if out, err = d.encode(out, obj[name]); err != nil {
			return nil, err
		}
	}
	return append(out, '}'), nil
}

// names returns the names of an object's members, in the dialect's order.
func (d dialect) names(v Object) []string {
	names := slices.AppendSeq(make([]string, 0, len(v)), maps.Keys(v))
	slices.Sort(names)
	// The two orders agree on ASCII, so the slower sort is seldom needed.
	if d.utf16 && slices.ContainsFunc(names, needsCare) {
		slices.SortFunc(names, compareUTF16)
	}
	return names
}

func compareUTF16(a, b string) int {
	return slices.Compare(utf16.Encode([]rune(a)), utf16.Encode([]rune(b)))
}

// needsCare reports whether text has a character that some dialect escapes: a control character, a quote,
// a backslash, or anything from U+007F up.
func needsCare(s string) bool {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c >= 0x7f || c == '"' || c == '\\' {
			return true
		}
	}
	return false
}

func (d dialect) appendString(out []byte, s string) []byte {
	// Each special character is escaped as a backslash and the letter at the same index.
	const (
		special = "\"\\\b\f\n\r\t"
		letters = `"\bfnrt`
	)

	out = append(out, '"')
	if !needsCare(s) {
		out = append(out, s...)
		return append(out, '"')
	}

	for _, r := range s {
		escaped := r < ' ' || r == '"' || r == '\\' || (d.ascii && r >= 0x7f)
		switch {
		case !escaped:
			out = append(out, string(r)...)
		case strings.ContainsRune(special, r):
			out = append(out, '\\', letters[strings.IndexRune(special, r)])
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				out = fmt.Appendf(out, `\u%04x`, unit)
			}
		}
	}
	return append(out, '"')
}

func isInteger(token string) bool { return !strings.ContainsAny(token, ".eE") }

// jcsNumber writes a number by RFC 8785. If rounding turned an integer into another, the two would share
// a signature, so such an integer is refused.
func jcsNumber(token string) (string, error) {
	const alwaysExact = 15 // digits
	if len(token) <= alwaysExact && isInteger(token) && token != "-0" {
		return token, nil
	}

	f, err := strconv.ParseFloat(token, 64)
	if err != nil {
		return "", err
	}
	written, err := jcs.NumberToJSON(f)
	if err != nil || !isInteger(token) {
		return written, err
	}

	before, _ := new(big.Rat).SetString(token)
	after, _ := new(big.Rat).SetString(written)
	if before.Cmp(after) != 0 {
		return "", fmt.Errorf("RFC 8785 rounds the integer %.40s to %s, so a signature would not protect it; "+
			"write it as a string", token, written)
	}
	return written, nil
}

// pythonNumber writes an integer exactly, and a float as Python's repr does.
func pythonNumber(token string) (string, error) {
	if token == "-0" {
		return "0", nil
	}
	if isInteger(token) {
		return token, nil
	}
	f, err := strconv.ParseFloat(token, 64)
	if err != nil {
		return "", err
	}

	if size := math.Abs(f); size != 0 && (size < 1e-4 || size >= 1e16) {
		return strconv.FormatFloat(f, 'e', -1, 64), nil
	}
	fixed := strconv.FormatFloat(f, 'f', -1, 64)
	if isInteger(fixed) {
		fixed += ".0"
	}
	return fixed, nil
}
