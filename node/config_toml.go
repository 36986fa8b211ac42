package node

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
)

const backslashAdvice = "put a path with backslashes in single quotes"

const configFileHeader = `# minerd's settings. Each can be overridden by a variable, such as MINERD_MINER_SLOTS=4,
# and that by a flag, such as --set miner.slots=4.
`

// decode applies the text of a config file.
func (c *Config) decode(data []byte) error {
	err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(c)
	// A file from a later minerd may have keys that this one lacks, so its version is the more useful error.
	if c.Version > configVersion {
		return c.checkVersion()
	}
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		return c.explainUnknownKeys(unknown)
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		return c.explainSyntax(data, syntax)
	}
	if err != nil {
		return err
	}

	if err := c.checkBackslashes(); err != nil {
		return err
	}
	return c.checkUnits(data)
}

func (c *Config) explainUnknownKeys(unknown *toml.StrictMissingError) error {
	var errs []error
	for _, e := range unknown.Errors {
		line, _ := e.Position()
		key := strings.Join(e.Key(), ".")
		errs = append(errs, fmt.Errorf("line %d: %w", line, c.unknown(key)))
	}
	return errors.Join(errs...)
}

func (c *Config) explainSyntax(data []byte, syntax *toml.DecodeError) error {
	line, _ := syntax.Position()
	key := strings.Join(syntax.Key(), ".")
	wrongType := strings.Contains(syntax.Error(), "cannot ")
	for _, s := range c.settings() {
		if s.key == key && wrongType {
			return fmt.Errorf("line %d: %s must be %s", line, s.key, s.wants())
		}
	}

	cause := likelyTypo(data, line)
	if cause == "" {
		cause = strings.TrimPrefix(syntax.Error(), "toml: ")
	}
	return fmt.Errorf("line %d: %s", line, cause)
}

// likelyTypo names a likely cause of a syntax error that the decoder's message would hide, or returns "".
func likelyTypo(data []byte, lineNumber int) string {
	lines := strings.Split(string(data), "\n")
	lineNumber = min(max(lineNumber, 1), len(lines))
	line, _, _ := strings.Cut(lines[lineNumber-1], "#")

	switch {
	case strings.ContainsFunc(line, isInvisible):
		return "it has a no-break space or another invisible character; type the line again"
	case strings.ContainsAny(line, "“”‘’„"):
		return "it has curly quotes; type straight ones"
	case strings.Contains(line, `:\`):
		return backslashAdvice
	}
	return ""
}

func isInvisible(r rune) bool { return r > unicode.MaxASCII && unicode.In(r, unicode.Zs, unicode.Cf) }

// checkBackslashes refuses a path with a control character. In double quotes, C:\temp\new is well-formed TOML, but
// it holds a tab and a newline.
func (c *Config) checkBackslashes() error {
	for _, s := range c.settings() {
		if s.isPath && strings.ContainsFunc(fmt.Sprint(s.value), unicode.IsControl) {
			return fmt.Errorf("%s: %s", s.key, backslashAdvice)
		}
	}
	return nil
}

// checkUnits refuses a bare number for a length of time, because the decoder takes it as nanoseconds.
func (c *Config) checkUnits(data []byte) error {
	var file map[string]any
	if err := toml.Unmarshal(data, &file); err != nil {
		return err
	}

	// The decoder matches keys in any case, so the keys are lowered here.
	written := map[string]any{}
	for key, value := range file {
		written[strings.ToLower(key)] = value
		section, _ := value.(map[string]any)
		for name, value := range section {
			written[strings.ToLower(key+"."+name)] = value
		}
	}

	for _, s := range c.settings() {
		_, isDuration := s.value.Interface().(Duration)
		number, isBare := written[s.key].(int64)
		if isDuration && isBare && number != 0 {
			return fmt.Errorf(`%s: %d needs a unit and quotes, such as "%[2]ds" or "%[2]dd"`, s.key, number)
		}
	}
	return nil
}

// TOML returns a config file with a comment on every setting. Settings at their default are commented out.
func (c Config) TOML() []byte {
	out := bytes.NewBufferString(configFileHeader)
	defaults := new(DefaultConfig()).settings()
	currentSection := ""
	for i, s := range c.settings() {
		section, name, nested := strings.Cut(s.key, ".")
		if !nested {
			name = s.key
		} else if section != currentSection {
			currentSection = section
			fmt.Fprintf(out, "\n[%s]\n", section)
		}

		line := s.line(name)
		isDefault := bytes.Equal(line, defaults[i].line(name))
		if isDefault && s.key != "version" {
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
