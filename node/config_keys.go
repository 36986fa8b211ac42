package node

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/minerd/minerd/internal/base/text"
)

// setting is one field of a Config under its dotted key.
type setting struct {
	key, doc string
	isPath   bool
	value    reflect.Value
}

func (c *Config) settings() []setting { return settingsOf("", reflect.ValueOf(c).Elem()) }

func settingsOf(prefix string, section reflect.Value) (all []setting) {
	for i := range section.NumField() {
		tag := section.Type().Field(i).Tag
		value := section.Field(i)
		if key := prefix + tag.Get("toml"); value.Kind() == reflect.Struct {
			all = append(all, settingsOf(key+".", value)...)
		} else {
			all = append(all, setting{key, tag.Get("doc"), tag.Get("path") != "", value})
		}
	}
	return all
}

func (s setting) variable() string {
	return "MINERD_" + strings.ToUpper(strings.ReplaceAll(s.key, ".", "_"))
}

// Set changes one setting by its dotted key. A list is separated by commas, or written as in the file.
func (c *Config) Set(key, value string) error {
	for _, s := range c.settings() {
		if s.key == key {
			return keyed(key, s.parse(strings.TrimSpace(value)))
		}
	}
	return c.unknown(key)
}

func (s setting) parse(value string) (err error) {
	switch target := s.value.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return target.UnmarshalText([]byte(value))
	case *string:
		*target = value
	case *[]string:
		*target = nil
		// A list as the file writes it. An IPv6 address begins alike, but ends in its port.
		if strings.HasPrefix(value, "[") && strings.HasSuffix(value, "]") {
			var doc struct{ List []string }
			err = toml.Unmarshal([]byte("list = "+value), &doc)
			*target = doc.List
			break
		}
		for item := range strings.SplitSeq(value, ",") {
			item = strings.TrimSpace(item)
			if item != "" {
				*target = append(*target, item)
			}
		}
	case *bool:
		*target, err = strconv.ParseBool(value)
	case *int:
		*target, err = strconv.Atoi(value)
	case *float64:
		*target, err = strconv.ParseFloat(value, 64)
	}
	if err != nil {
		return fmt.Errorf("%q is not %s", value, s.wants())
	}
	return nil
}

func (s setting) wants() string {
	switch s.value.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.Int:
		return "a whole number"
	case reflect.Float64:
		return "a number such as 0.05"
	case reflect.Slice:
		return `a list such as ["a", "b"]`
	}
	return "text in quotes"
}

// unknown is the error for a key that does not exist. It suggests the one that was meant, also
// when the right name stands in the wrong section.
func (c *Config) unknown(key string) error {
	var keys, names []string
	owner := map[string]string{}
	for _, s := range c.settings() {
		section, name, nested := strings.Cut(s.key, ".")
		keys = append(keys, s.key)
		if !nested {
			name = section
		} else if !strings.Contains(key, ".") {
			keys = append(keys, section)
		}
		if owner[name] == "" {
			names = append(names, name)
			owner[name] = s.key
		}
	}
	name := key[strings.LastIndex(key, ".")+1:]
	for _, guess := range []string{owner[name], text.Nearest(key, keys), owner[text.Nearest(name, names)]} {
		if guess != "" && guess != key {
			return fmt.Errorf("unknown key %q; did you mean %q?", key, guess)
		}
	}
	return fmt.Errorf("unknown key %q; `minerd config` lists them all", key)
}

// Values returns every setting by its dotted key.
func (c Config) Values() map[string]any {
	values := map[string]any{}
	for _, s := range c.settings() {
		values[s.key] = s.value.Interface()
	}
	return values
}
