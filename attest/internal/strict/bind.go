package strict

import (
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Bind fills *dst from a parsed value, following json tags. path names the value in errors.
//
// It is stricter than encoding/json: a member without omitempty must be present and, if a string, not empty,
// and a name that differs from a known one only in case is an error. Null means absent. Unknown members are skipped.
func Bind(path string, v, dst any) error {
	return bindValue(path, v, reflect.ValueOf(dst).Elem())
}

// Unknown returns the first member of obj that is a field of none of the structs.
func Unknown(obj Object, structs ...any) (name string, found bool) {
	rest := maps.Clone(obj)
	for _, s := range structs {
		for field := range reflect.TypeOf(s).Fields() {
			delete(rest, strings.TrimSuffix(field.Tag.Get("json"), ",omitempty"))
		}
	}
	if len(rest) == 0 {
		return "", false
	}
	return slices.Min(slices.Collect(maps.Keys(rest))), true
}

// bindValue fills dst from v, by the kind of dst.
func bindValue(path string, v any, dst reflect.Value) error {
	wrong := func(want string) error { return fmt.Errorf("%s must be %s, not %s", path, want, Describe(v)) }

	if parser, ok := dst.Addr().Interface().(encoding.TextUnmarshaler); ok {
		s, ok := v.(string)
		if !ok {
			return wrong("a string")
		}
		if err := parser.UnmarshalText([]byte(s)); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	}

	switch dst.Kind() {
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return bindValue(path, v, dst.Elem())
	case reflect.String:
		s, ok := v.(string)
		if !ok {
			return wrong("a string")
		}
		dst.SetString(s)
	case reflect.Int, reflect.Int64:
		token, _ := v.(json.Number)
		n, err := strconv.ParseInt(string(token), 10, dst.Type().Bits())
		if err != nil {
			return wrong(fmt.Sprintf("an integer of at most %d bits in plain digits", dst.Type().Bits()))
		}
		dst.SetInt(n)
	case reflect.Float64:
		token, _ := v.(json.Number)
		f, err := token.Float64()
		if err != nil {
			return wrong("a number")
		}
		dst.SetFloat(f)
	case reflect.Slice:
		list, ok := v.([]any)
		if !ok {
			return wrong("an array")
		}
		return bindElements(path, list, dst)
	case reflect.Struct, reflect.Map:
		obj, ok := v.(Object)
		if !ok {
			return wrong("an object")
		}
		if dst.Kind() == reflect.Struct {
			return bindMembers(path, obj, dst)
		}
		dst.Set(reflect.ValueOf(obj))
	default: // a field of type any
		dst.Set(reflect.ValueOf(&v).Elem())
	}
	return nil
}

func bindElements(path string, list []any, dst reflect.Value) error {
	dst.Set(reflect.MakeSlice(dst.Type(), 0, 0))
	for i, v := range list {
		element := reflect.New(dst.Type().Elem()).Elem()
		if err := bindValue(path+"["+strconv.Itoa(i)+"]", v, element); err != nil {
			return err
		}
		dst.Set(reflect.Append(dst, element))
	}
	return nil
}

// layout is what the json tags of a struct type say.
type layout struct {
	members  []member // one for each field, in order
	allPlain bool     // every member's name is plain
}

type member struct {
	name     string
	optional bool
}

// layouts caches a *layout for each reflect.Type.
var layouts sync.Map

func layoutOf(t reflect.Type) *layout {
	if known, ok := layouts.Load(t); ok {
		return known.(*layout)
	}

	l := &layout{allPlain: true}
	for field := range t.Fields() {
		name, optional := strings.CutSuffix(field.Tag.Get("json"), ",omitempty")
		l.members = append(l.members, member{name: name, optional: optional})
		if !plain(name) {
			l.allPlain = false
		}
	}
	layouts.Store(t, l)
	return l
}

// plain reports whether a name is ASCII without capitals. No two such names differ only in case.
func plain(name string) bool {
	return !strings.ContainsFunc(name, func(r rune) bool { return (r >= 'A' && r <= 'Z') || r > 0x7f })
}

func bindMembers(path string, obj Object, dst reflect.Value) error {
	if path != "" {
		path += "."
	}
	l := layoutOf(dst.Type())
	if err := l.checkCase(path, obj); err != nil {
		return err
	}

	for i, m := range l.members {
		v := obj[m.name]
		if !m.optional && (v == nil || v == "") {
			return fmt.Errorf("%s%s is required, but is missing or empty", path, m.name)
		}
		if v == nil {
			continue
		}
		if err := bindValue(path+m.name, v, dst.Field(i)); err != nil {
			return err
		}
	}
	return nil
}

// checkCase refuses a name in obj that differs from a member's name only in case.
func (l *layout) checkCase(path string, obj Object) error {
	for got := range obj {
		if l.allPlain && plain(got) {
			continue
		}
		for _, m := range l.members {
			if got != m.name && strings.EqualFold(got, m.name) {
				return fmt.Errorf("%s%s differs from %s only in case, and some readers would confuse them; rename it",
					path, got, m.name)
			}
		}
	}
	return nil
}

// Describe names a parsed value in an error without quoting text, which could be long or private.
func Describe(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case bool:
		return strconv.FormatBool(v)
	case json.Number:
		return fmt.Sprintf("%.40s", string(v))
	case string:
		return "a string"
	case []any:
		return "an array"
	default:
		return "an object"
	}
}
