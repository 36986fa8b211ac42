// Package strict reads JSON so that no two readers could disagree on it, and writes its canonical forms.
//
// The library github.com/gowebpki/jcs also writes RFC 8785, but it cannot replace [JCS]. It reads every number as
// a float64, so it silently rounds a large integer, and two different receipts would then share a signature. It also
// takes only text, whereas a receipt is pruned as a tree, and it cannot write the [Python] and [Verbatim] forms, which
// share one encoder with JCS. This package does use the library to format numbers, and a fuzz test checks that the two
// write the same bytes.
package strict

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/minerd/minerd/internal/base/limits"
)

// Object is a parsed JSON object. Its values are nil, bool, string, json.Number, []any or Object.
// A tree is never changed once parsed, so receipts may share parts of one.
type Object = map[string]any

// Parse parses one value and refuses whatever two JSON libraries could read differently.
func Parse(data []byte) (any, error) {
	if err := limits.Check("JSON bytes", len(data), limits.FileBytes); err != nil {
		return nil, err
	}
	if !utf8.Valid(data) {
		return nil, errors.New("the text is not valid UTF-8; save it in that encoding")
	}
	if !json.Valid(data) {
		return nil, fmt.Errorf("not one JSON value: %w", syntaxError(data))
	}

	p := parser{rest: string(data)}
	return p.value(1)
}

// syntaxError says why, and on which line, text is not valid JSON.
func syntaxError(data []byte) error {
	err := json.Unmarshal(data, new(json.RawMessage))
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return err
	}

	before := data[:max(0, syntax.Offset-1)]
	line := 1 + bytes.Count(before, []byte("\n"))
	return fmt.Errorf("line %d: %w", line, err)
}

// parser walks text that json.Valid has accepted, so it does not check the grammar again.
type parser struct{ rest string }

// peek skips white space and separators, and returns the first byte of the next token.
func (p *parser) peek() byte {
	p.rest = strings.TrimLeft(p.rest, " \t\r\n,:")
	return p.rest[0]
}

func (p *parser) take(n int) string {
	token := p.rest[:n]
	p.rest = p.rest[n:]
	return token
}

func (p *parser) value(depth int) (any, error) {
	switch c := p.peek(); c {
	case '"':
		return p.text()
	case '{', '[':
		if err := limits.Check("JSON depth", depth, limits.JSONDepth); err != nil {
			return nil, err
		}
		p.take(1)
		if c == '{' {
			return p.members(depth)
		}
		return p.elements(depth)
	}
	return p.literal()
}

// literal reads null, a boolean or a number.
func (p *parser) literal() (any, error) {
	end := strings.IndexAny(p.rest, " \t\r\n,]}")
	if end < 0 {
		end = len(p.rest)
	}

	token := p.take(end)
	switch token {
	case "null":
		return nil, nil
	case "true", "false":
		return token == "true", nil
	default:
		if _, err := strconv.ParseFloat(token, 64); err != nil {
			return nil, fmt.Errorf("the number %.40s is too large for a 64-bit float; write it as a string", token)
		}
		return json.Number(token), nil
	}
}

func (p *parser) members(depth int) (Object, error) {
	obj := Object{}
	for p.peek() != '}' {
		name, err := p.text()
		if err != nil {
			return nil, err
		}
		if _, repeated := obj[name]; repeated {
			return nil, RepeatedKeyError(name)
		}
		if obj[name], err = p.value(depth + 1); err != nil {
			return nil, err
		}
	}
	p.take(1)
	return obj, nil
}

// RepeatedKeyError reports a name that an object has twice.
func RepeatedKeyError(name string) error {
	return fmt.Errorf("duplicate key %.64q: readers disagree on which value counts, so keep only one", name)
}

func (p *parser) elements(depth int) ([]any, error) {
	list := []any{}
	for p.peek() != ']' {
		v, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		list = append(list, v)
	}
	p.take(1)
	return list, nil
}

// text reads a string.
func (p *parser) text() (string, error) {
	end := 1
	escaped := false
	for p.rest[end] != '"' {
		if p.rest[end] != '\\' {
			end++
			continue
		}
		n, err := escapeLength(p.rest[end:])
		if err != nil {
			return "", err
		}
		end += n
		escaped = true
	}

	token := p.take(end + 1)
	if !escaped {
		return token[1:end], nil
	}
	var s string
	err := json.Unmarshal([]byte(token), &s)
	return s, err
}

// escapeLength measures the escape at the start of s, taking a surrogate pair as one.
// encoding/json would turn every lone surrogate into U+FFFD, and so give different texts one signature.
func escapeLength(s string) (int, error) {
	first, ok := codeUnit(s)
	if !ok {
		return 2, nil
	}
	if !utf16.IsSurrogate(first) {
		return 6, nil
	}
	if second, ok := codeUnit(s[6:]); ok && utf16.DecodeRune(first, second) != utf8.RuneError {
		return 12, nil
	}
	return 0, fmt.Errorf("lone surrogate %s is not a character; write the whole pair", s[:6])
}

// codeUnit reads the escape \uXXXX, if s starts with one.
func codeUnit(s string) (rune, bool) {
	if !strings.HasPrefix(s, `\u`) {
		return 0, false
	}
	n, err := strconv.ParseUint(s[2:6], 16, 16)
	return rune(n), err == nil
}

// ToObject returns the tree of a struct's JSON form.
func ToObject(v any) (Object, error) {
	data, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	return ParseObject(data)
}

// ParseObject is Parse for a value that must be an object.
func ParseObject(data []byte) (Object, error) {
	v, err := Parse(data)
	if err != nil {
		return nil, err
	}
	obj, ok := v.(Object)
	if !ok {
		return nil, fmt.Errorf("want a JSON object, got %s", Describe(v))
	}
	return obj, nil
}
