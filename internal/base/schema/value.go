package schema

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"strconv"
	"strings"

	"github.com/minerd/minerd/internal/base/limits"
)

// value is a JSON value that knows the order of its members and its own place in the document.
// The methods that only look accept nil, which stands for an absent member.
type value struct {
	// token is the value itself if it is a scalar, and otherwise its opening json.Delim.
	token    json.Token
	children []*value
	byName   map[string]*value

	parent *value
	// name is the member's name, or the element's index.
	name string
	// id is unique in the document.
	id int64
	// bytes is the length of an object's or an array's text.
	bytes int
}

func parse(source string) (*value, error) {
	if err := limits.Check("schema bytes", len(source), limits.TemplateBytes); err != nil {
		return nil, err
	}
	if err := limits.CheckDepth([]byte(source)); err != nil {
		return nil, err
	}
	if !json.Valid([]byte(source)) {
		return nil, errors.New("the schema is not JSON")
	}

	decoder := json.NewDecoder(strings.NewReader(source))
	decoder.UseNumber()
	return parseValue(decoder, nil, "")
}

func parseValue(decoder *json.Decoder, parent *value, name string) (*value, error) {
	token, err := decoder.Token()
	if err != nil {
		return nil, err
	}
	v := &value{token: token, parent: parent, name: name, id: decoder.InputOffset()}
	if !v.isObject() && !v.isArray() {
		return v, nil
	}

	v.byName = map[string]*value{}
	for decoder.More() {
		childName := strconv.Itoa(len(v.children))
		if v.isObject() {
			key, err := decoder.Token()
			if err != nil {
				return nil, err
			}
			childName, _ = key.(string)
		}
		if v.byName[childName] != nil {
			return nil, refuse(v, strconv.Quote(shorten(childName)), "is given twice; remove one")
		}

		child, err := parseValue(decoder, v, childName)
		if err != nil {
			return nil, err
		}
		v.children = append(v.children, child)
		v.byName[childName] = child
	}
	_, err = decoder.Token() // the closing bracket
	v.bytes = int(decoder.InputOffset() - v.id)
	return v, err
}

func (v *value) is(token json.Token) bool { return v != nil && v.token == token }
func (v *value) isObject() bool           { return v.is(json.Delim('{')) }
func (v *value) isArray() bool            { return v.is(json.Delim('[')) }

func (v *value) get(name string) *value {
	if v == nil {
		return nil
	}
	return v.byName[name]
}

// list returns an array's elements or an object's members.
func (v *value) list() []*value {
	if v == nil {
		return nil
	}
	return v.children
}

func (v *value) text() (string, bool) {
	if v == nil {
		return "", false
	}
	text, ok := v.token.(string)
	return text, ok
}

// number returns an infinity for a number that is too large.
func (v *value) number() (float64, bool) {
	if v == nil {
		return 0, false
	}
	digits, ok := v.token.(json.Number)
	number, _ := digits.Float64()
	return number, ok
}

var (
	escapePointer   = strings.NewReplacer("~", "~0", "/", "~1")
	unescapePointer = strings.NewReplacer("~0", "~", "~1", "/")
)

func (v *value) pointer() string {
	if v == nil || v.parent == nil {
		return ""
	}
	return v.parent.pointer() + "/" + escapePointer.Replace(v.name)
}

// find follows a reference such as "#/$defs/a". It returns nil for any other kind of reference.
func (v *value) find(reference string) *value {
	reference, err := url.PathUnescape(reference)
	steps := strings.Split(reference, "/")
	if err != nil || steps[0] != "#" {
		return nil
	}
	for _, step := range steps[1:] {
		v = v.get(unescapePointer.Replace(step))
	}
	return v
}

// encode returns the value as compact JSON.
func (v *value) encode() string {
	if !v.isObject() && !v.isArray() {
		return encodeScalar(v.token)
	}

	parts := make([]string, len(v.children))
	for i, child := range v.children {
		parts[i] = child.encode()
		if v.isObject() {
			parts[i] = encodeScalar(child.name) + ":" + parts[i]
		}
	}
	if v.isObject() {
		return "{" + strings.Join(parts, ",") + "}"
	}
	return "[" + strings.Join(parts, ",") + "]"
}

func encodeScalar(scalar any) string {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(scalar) // A token of valid JSON can always be encoded.
	return strings.TrimSuffix(out.String(), "\n")
}

// shorten keeps a client's text from filling an error message.
func shorten(text string) string {
	const most = 60
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}
