package node

import (
	"bytes"
	"encoding"
	"errors"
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
		tag, value := section.Type().Field(i).Tag, section.Field(i)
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

// Set changes one setting by its dotted key. A list is separated by commas.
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
		for item := range strings.SplitSeq(value, ",") {
			if item = strings.TrimSpace(item); item != "" {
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
		if keys = append(keys, s.key); !nested {
			name = section
		} else if !strings.Contains(key, ".") {
			keys = append(keys, section)
		}
		if owner[name] == "" {
			names, owner[name] = append(names, name), s.key
		}
	}
	name := key[strings.LastIndex(key, ".")+1:]
	for _, guess := range []string{owner[name], text.Nearest(key, keys), owner[text.Nearest(name, names)]} {
		if guess != "" {
			return fmt.Errorf("unknown key %q; did you mean %q?", key, guess)
		}
	}
	return fmt.Errorf("unknown key %q; `minerd config` lists them all", key)
}

func (c *Config) decode(data []byte) error {
	err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(c)
	var missing *toml.StrictMissingError
	var syntax *toml.DecodeError
	switch {
	case errors.As(err, &missing):
		var errs []error
		for _, e := range missing.Errors {
			line, _ := e.Position()
			errs = append(errs, fmt.Errorf("line %d: %w", line, c.unknown(strings.Join(e.Key(), "."))))
		}
		return errors.Join(errs...)
	case errors.As(err, &syntax):
		line, _ := syntax.Position()
		for _, s := range c.settings() {
			if s.key == strings.Join(syntax.Key(), ".") && strings.Contains(err.Error(), "cannot ") {
				return fmt.Errorf("line %d: %s must be %s", line, s.key, s.wants())
			}
		}
		return fmt.Errorf("line %d: %s", line, strings.TrimPrefix(err.Error(), "toml: "))
	}
	return err
}

// TOML returns a config file with a comment on every setting. Those at their default are commented out.
func (c Config) TOML() []byte {
	out := bytes.NewBufferString("# minerd's settings. Each can be overridden by a variable, such as MINERD_MINER_SLOTS=4,\n# and that by a flag, such as --set miner.slots=4.\n")
	defaults, current := new(DefaultConfig()).settings(), ""
	for i, s := range c.settings() {
		section, name, nested := strings.Cut(s.key, ".")
		if !nested {
			name = section
		} else if section != current {
			current = section
			fmt.Fprintf(out, "\n[%s]\n", section)
		}
		line, _ := toml.Marshal(map[string]any{name: s.value.Interface()}) // every setting's type can be written
		if s.key != "version" && fmt.Sprint(s.value) == fmt.Sprint(defaults[i].value) {
			line = append([]byte("# "), line...)
		}
		fmt.Fprintf(out, "\n# %s\n%s", s.doc, line)
	}
	return out.Bytes()
}

// Values returns every setting by its dotted key.
func (c Config) Values() map[string]any {
	values := map[string]any{}
	for _, s := range c.settings() {
		values[s.key] = s.value.Interface()
	}
	return values
}
