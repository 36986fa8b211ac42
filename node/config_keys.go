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

// settingsOf returns the settings in a section of the config, and in the sections within it.
func settingsOf(prefix string, section reflect.Value) []setting {
	var all []setting
	for i := range section.NumField() {
		tag := section.Type().Field(i).Tag
		key := prefix + tag.Get("toml")
		value := section.Field(i)

		if value.Kind() == reflect.Struct {
			all = append(all, settingsOf(key+".", value)...)
		} else {
			all = append(all, setting{key: key, doc: tag.Get("doc"), isPath: tag.Get("path") != "", value: value})
		}
	}
	return all
}

// variable returns the name of the environment variable that overrides the setting.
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

// parse gives the setting a value that is written as in a flag or a variable.
func (s setting) parse(value string) (err error) {
	switch target := s.value.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return target.UnmarshalText([]byte(value))
	case *string:
		*target = value
	case *[]string:
		*target, err = parseList(value)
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

// parseList reads a TOML list, or items that are parted by commas.
func parseList(value string) ([]string, error) {
	// An IPv6 address also begins with a bracket, but it ends in its port.
	if strings.HasPrefix(value, "[") && strings.HasSuffix(value, "]") {
		var doc struct{ List []string }
		err := toml.Unmarshal([]byte("list = "+value), &doc)
		return doc.List, err
	}

	var list []string
	for item := range strings.SplitSeq(value, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			list = append(list, item)
		}
	}
	return list, nil
}

// wants describes the setting's type, for an error.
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

// unknown returns the error for a key that does not exist. The error suggests the key that was meant, also when the
// right name stands in the wrong section.
func (c *Config) unknown(key string) error {
	var keys, names []string // A name is a key without its section.
	keyByName := map[string]string{}
	for _, s := range c.settings() {
		keys = append(keys, s.key)

		section, name, nested := strings.Cut(s.key, ".")
		if !nested {
			name = s.key
		} else if !strings.Contains(key, ".") {
			// A key without a dot may be a misspelt section.
			keys = append(keys, section)
		}
		if keyByName[name] == "" {
			names = append(names, name)
			keyByName[name] = s.key
		}
	}

	name := key[strings.LastIndex(key, ".")+1:]
	guesses := []string{keyByName[name], text.Nearest(key, keys), keyByName[text.Nearest(name, names)]}
	for _, guess := range guesses {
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
