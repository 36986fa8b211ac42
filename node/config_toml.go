package node

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
)

const backslashAdvice = "put a path with backslashes in single quotes"

func (c *Config) decode(data []byte) error {
	err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(c)
	var missing *toml.StrictMissingError
	var syntax *toml.DecodeError
	switch {
	case c.Version > configVersion: // which explains any unknown keys
		return c.checkVersion()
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
		return fmt.Errorf("line %d: %s", line, cmp.Or(slipOn(data, line), strings.TrimPrefix(err.Error(), "toml: ")))
	case err != nil:
		return err
	}
	for _, s := range c.settings() {
		// In double quotes, C:\temp\new is well-formed, and has a tab and a newline in it.
		if s.isPath && strings.ContainsFunc(fmt.Sprint(s.value), unicode.IsControl) {
			return fmt.Errorf("%s: %s", s.key, backslashAdvice)
		}
	}
	return c.checkUnits(data)
}

// slipOn names a likely cause of a syntax error that the decoder's message would hide, or returns "".
func slipOn(data []byte, number int) string {
	lines := strings.Split(string(data), "\n")
	line, _, _ := strings.Cut(lines[min(max(number, 1), len(lines))-1], "#")
	switch {
	case strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII && unicode.In(r, unicode.Zs, unicode.Cf) }):
		return "it has a no-break space or another invisible character; type the line again"
	case strings.ContainsAny(line, "“”‘’„"):
		return "it has curly quotes; type straight ones"
	case strings.Contains(line, `:\`):
		return backslashAdvice
	}
	return ""
}

// checkUnits refuses a bare number for a length of time, which the decoder takes as nanoseconds.
func (c *Config) checkUnits(data []byte) error {
	var file map[string]any
	if err := toml.Unmarshal(data, &file); err != nil {
		return err
	}
	values := map[string]any{}
	for key, value := range file {
		values[strings.ToLower(key)] = value
		fields, _ := value.(map[string]any)
		for name, value := range fields {
			values[strings.ToLower(key+"."+name)] = value
		}
	}
	for _, s := range c.settings() {
		_, timed := s.value.Interface().(Duration)
		if n, bare := values[s.key].(int64); timed && bare && n != 0 {
			return fmt.Errorf(`%s: %d needs a unit and quotes, such as "%[2]ds" or "%[2]dd"`, s.key, n)
		}
	}
	return nil
}

// TOML returns a config file with a comment on every setting. Those at their default are commented out.
func (c Config) TOML() []byte {
	out := bytes.NewBufferString("# minerd's settings. Each can be overridden by a variable, such as MINERD_MINER_SLOTS=4,\n# and that by a flag, such as --set miner.slots=4.\n")
	defaults := new(DefaultConfig()).settings()
	current := ""
	for i, s := range c.settings() {
		section, name, nested := strings.Cut(s.key, ".")
		if !nested {
			name = section
		} else if section != current {
			current = section
			fmt.Fprintf(out, "\n[%s]\n", section)
		}
		line := s.line(name)
		if s.key != "version" && bytes.Equal(line, defaults[i].line(name)) {
			line = append([]byte("# "), line...)
		}
		fmt.Fprintf(out, "\n# %s\n%s", s.doc, line)
	}
	return out.Bytes()
}

func (s setting) line(name string) []byte {
	line, _ := toml.Marshal(map[string]any{name: s.value.Interface()}) // every setting's type can be written
	return line
}
