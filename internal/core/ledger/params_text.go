package ledger

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/minerd/minerd/internal/base/text"
)

// Parameter is one field of Params, as text.
type Parameter struct{ Name, Value, Doc string }

// List returns every parameter, in order.
func (p Params) List() (all []Parameter) {
	for field, value := range reflect.ValueOf(p).Fields() {
		// An array prints as "[1 2 3]", while Set reads "1,2,3".
		printed := strings.Trim(fmt.Sprint(value), "[]")
		printed = strings.ReplaceAll(printed, " ", ",")
		all = append(all, Parameter{Name: field.Tag.Get("json"), Value: printed, Doc: field.Tag.Get("doc")})
	}
	return all
}

// Set changes a parameter by its name. A list is separated by commas.
func (p *Params) Set(name, value string) error {
	var names []string
	for field, target := range reflect.ValueOf(p).Elem().Fields() {
		if fieldName := field.Tag.Get("json"); fieldName != name {
			names = append(names, fieldName)
			continue
		}

		if err := parseInto(target, value); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	}

	if guess := text.Nearest(name, names); guess != "" {
		return fmt.Errorf("there is no parameter %q; did you mean %q?", name, guess)
	}
	return fmt.Errorf("there is no parameter %q; `minerd ledger params` lists them", name)
}

func parseInto(target reflect.Value, value string) error {
	value = strings.TrimSpace(value)
	if u, ok := target.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return u.UnmarshalText([]byte(value))
	}

	switch target.Kind() {
	case reflect.Array:
		items := strings.Split(value, ",")
		if len(items) != target.Len() {
			return fmt.Errorf("it takes %d values, separated by commas", target.Len())
		}
		for i, item := range items {
			if err := parseInto(target.Index(i), item); err != nil {
				return err
			}
		}
	case reflect.Bool:
		b, err := strconv.ParseBool(value)
		if err != nil {
			return fmt.Errorf("%q is not true or false", value)
		}
		target.SetBool(b)
	default:
		n, err := strconv.ParseInt(value, 10, 64)
		if err != nil {
			return fmt.Errorf("%q is not a whole number", value)
		}
		target.SetInt(n)
	}
	return nil
}
