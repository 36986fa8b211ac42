package node

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/storage/datadir"
)

// Sources are the places that settings come from, from weakest to strongest.
type Sources struct {
	// File names a TOML file. The default is MINERD_CONFIG, or else the data folder's config file if there is one.
	File string
	// Environment is as os.Environ returns it.
	Environment []string
	// Overrides are "key=value".
	Overrides []string
}

// otherVariables are the MINERD_ variables that are not settings.
var otherVariables = []string{"MINERD_CONFIG", "MINERD_API", "MINERD_API_KEY", "MINERD_JOIN"}

// LoadConfig reads the settings over the defaults and validates them.
func LoadConfig(src Sources) (Config, error) {
	env := parseEnvironment(src.Environment)
	home := cmp.Or(env["HOME"], env["USERPROFILE"])
	c := DefaultConfig()

	// Variables and overrides may name the folder that holds the file, and they also beat the file's settings.
	// They are therefore applied twice: to a scratch config here, and to the real one after the file.
	early := DefaultConfig()
	if err := early.override(env, src.Overrides); err != nil {
		return c, err
	}
	file, dir := locate(cmp.Or(src.File, env["MINERD_CONFIG"]), early.Dir, home)

	if file != "" {
		if err := c.readFile(file, home); err != nil {
			return c, err
		}
	}
	if err := c.override(env, src.Overrides); err != nil {
		return c, err
	}

	c.Dir = cmp.Or(c.Dir, dir)
	if c.Dir == "" {
		return c, errors.New("there is no home folder; name a data folder with --dir")
	}
	c.resolvePaths(".", home)
	c.Engine.OllamaURL = cmp.Or(c.Engine.OllamaURL, env["OLLAMA_HOST"])
	return c, c.Validate()
}

// parseEnvironment returns the variables by name. An empty variable counts as unset.
func parseEnvironment(pairs []string) map[string]string {
	env := map[string]string{}
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		if value != "" {
			env[name] = value
		}
	}
	return env
}

// locate finds the config file and the data folder, given those that the user named. Either result may be empty.
func locate(namedFile, namedDir, home string) (file, dir string) {
	file = absolute(namedFile, ".", home)
	dir = absolute(namedDir, ".", home)

	if dir == "" && file != "" && datadir.Exists(filepath.Dir(file), datadir.KeyFile) {
		dir = filepath.Dir(file)
	}
	if dir == "" && home != "" {
		dir = filepath.Join(home, ".minerd")
	}
	if file == "" && dir != "" && datadir.Exists(dir, datadir.ConfigFile) {
		file = filepath.Join(dir, datadir.ConfigFile)
	}
	return file, dir
}

// readFile applies a config file. Relative paths in the file start from the file's own folder.
func (c *Config) readFile(file, home string) error {
	data, err := text.ReadFile(file)
	if err != nil {
		return err
	}
	if err := c.decode(text.Unfence(data)); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	c.resolvePaths(filepath.Dir(file), home)
	return nil
}

// override applies the variables, and then the overrides.
func (c *Config) override(env map[string]string, overrides []string) error {
	for _, s := range c.settings() {
		value, ok := env[s.variable()]
		// Images and install scripts use MINERD_VERSION for the release, so it does not set the file's version.
		if !ok || s.key == "version" {
			continue
		}
		if err := c.Set(s.key, value); err != nil {
			return fmt.Errorf("%s: %w", s.variable(), err)
		}
	}

	for _, name := range slices.Sorted(maps.Keys(env)) {
		if guess := c.meantVariable(name); guess != "" {
			return fmt.Errorf("unknown variable %s; did you mean %s?", name, guess)
		}
	}

	for _, pair := range overrides {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return fmt.Errorf("%q is not KEY=VALUE", pair)
		}
		if err := c.Set(strings.TrimSpace(key), value); err != nil {
			return err
		}
	}
	return nil
}

// meantVariable returns the variable that name misspells, or "". Scripts and container platforms make up MINERD_
// variables of their own, so a name counts as misspelt only if it is a near miss or leaves out its section.
func (c *Config) meantVariable(name string) string {
	rest, ours := strings.CutPrefix(name, "MINERD_")
	if !ours {
		return ""
	}

	known := slices.Clone(otherVariables)
	withSection := ""
	for _, s := range c.settings() {
		known = append(known, s.variable())
		_, field, _ := strings.Cut(s.key, ".")
		if withSection == "" && field != "" && strings.EqualFold(field, rest) {
			withSection = s.variable()
		}
	}
	if slices.Contains(known, name) {
		return ""
	}

	nearest := text.Nearest(name, known)
	mostEdits := max(1, len(rest)/4)
	if nearest != "" && levenshtein.ComputeDistance(strings.ToUpper(name), nearest) <= mostEdits {
		return nearest
	}
	return withSection
}

// absolute makes a path mean the same from any working folder. A relative path starts from base.
func absolute(path, base, home string) string {
	// No shell expands a ~ in a config file, in a service's variables, or after --dir=, so that is done here.
	rest, hasTilde := strings.CutPrefix(path, "~")
	inHome := hasTilde && (rest == "" || rest[0] == '/' || rest[0] == filepath.Separator)
	if inHome && home != "" {
		path = filepath.Join(home, rest)
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}

	abs, err := filepath.Abs(filepath.Join(base, path))
	if err != nil {
		return path
	}
	return abs
}

// resolvePaths makes every setting that holds a path absolute.
func (c *Config) resolvePaths(base, home string) {
	resolve := func(path *string) { *path = absolute(*path, base, home) }
	for _, s := range c.settings() {
		if !s.isPath {
			continue
		}
		switch target := s.value.Addr().Interface().(type) {
		case *string:
			resolve(target)
		case *[]string:
			for i := range *target {
				resolve(&(*target)[i])
			}
		}
	}
}

// parseFile reads and parses a file that a setting names.
func parseFile[T any](path string, parse func([]byte) (T, error)) (parsed T, _ error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return parsed, err
	}
	parsed, err = parse(data)
	if err != nil {
		return parsed, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, nil
}
