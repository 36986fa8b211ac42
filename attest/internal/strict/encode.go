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
	return dialect{number: func(token string) (string, error) { return token, nil }}.encode(make([]byte, 0, room), v)
}

// Python writes a tree as Python's json.dumps does, with sorted keys and no spaces.
func Python(v any) ([]byte, error) { return dialect{number: pythonNumber, ascii: true}.encode(nil, v) }

// JCS writes a tree by RFC 8785.
func JCS(v any) ([]byte, error) {
	return dialect{number: jcsNumber, utf16: true}.encode(make([]byte, 0, room), v)
}

// room suits a receipt.
const room = 2048

func (d dialect) encode(out []byte, v any) ([]byte, error) {
	var err error
	switch v := v.(type) {
	case bool:
		return strconv.AppendBool(out, v), nil
	case string:
		return d.appendString(out, v), nil
	case json.Number:
		token, err := d.number(string(v))
		return append(out, token...), err
	case []any:
		out = append(out, '[')
		for i, element := range v {
			if i > 0 {
				out = append(out, ',')
			}
			if out, err = d.encode(out, element); err != nil {
				return nil, err
			}
		}
		return append(out, ']'), nil
	case Object:
		out = append(out, '{')
		for i, name := range d.names(v) {
			if i > 0 {
				out = append(out, ',')
			}
			out = d.appendString(out, name)
			out = append(out, ':')
			if out, err = d.encode(out, v[name]); err != nil {
				return nil, err
			}
		}
		return append(out, '}'), nil
	default:
		return append(out, "null"...), nil
	}
}

func (d dialect) names(v Object) []string {
	names := slices.AppendSeq(make([]string, 0, len(v)), maps.Keys(v))
	slices.Sort(names)
	if d.utf16 && slices.ContainsFunc(names, needsCare) {
		slices.SortFunc(names, func(a, b string) int { return slices.Compare(utf16.Encode([]rune(a)), utf16.Encode([]rune(b))) })
	}
	return names
}

// needsCare reports whether text has more than ASCII that every dialect writes as it is.
func needsCare(s string) bool {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c >= 0x7f || c == '"' || c == '\\' {
			return true
		}
	}
	return false
}

func (d dialect) appendString(out []byte, s string) []byte {
	const special, letters = "\"\\\b\f\n\r\t", `"\bfnrt`
	out = append(out, '"')
	if !needsCare(s) {
		return append(append(out, s...), '"')
	}
	for _, r := range s {
		switch {
		case r >= ' ' && r != '"' && r != '\\' && (r < 0x7f || !d.ascii):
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

// jcsNumber writes a number by RFC 8785. It refuses an integer that would become a different one, since both
// would then share a signature.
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
	if after, _ := new(big.Rat).SetString(written); before.Cmp(after) != 0 {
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
