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
	// File is a TOML file. If empty, it is MINERD_CONFIG, or else the data folder's if there is one.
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
	env := map[string]string{}
	for _, pair := range src.Environment {
		if name, value, _ := strings.Cut(pair, "="); value != "" {
			env[name] = value
		}
	}
	// The overrides may name the folder that holds the file, so they are read before it and after.
	early := DefaultConfig()
	c := DefaultConfig()
	if err := early.override(env, src.Overrides); err != nil {
		return c, err
	}
	home := cmp.Or(env["HOME"], env["USERPROFILE"])
	file := absolute(cmp.Or(src.File, env["MINERD_CONFIG"]), ".", home)
	dir := absolute(early.Dir, ".", home)
	if dir == "" && file != "" && datadir.Exists(filepath.Dir(file), datadir.KeyFile) {
		dir = filepath.Dir(file)
	}
	if dir == "" && home != "" {
		dir = filepath.Join(home, ".minerd")
	}
	if file == "" && dir != "" && datadir.Exists(dir, datadir.ConfigFile) {
		file = filepath.Join(dir, datadir.ConfigFile)
	}
	if file != "" {
		data, err := text.ReadFile(file)
		if err != nil {
			return c, err
		}
		if err := c.decode(text.Unfence(data)); err != nil {
			return c, fmt.Errorf("%s: %w", file, err)
		}
		c.resolvePaths(filepath.Dir(file), home)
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

func (c *Config) override(env map[string]string, overrides []string) error {
	for _, s := range c.settings() {
		// MINERD_VERSION is what images and install scripts call the release.
		if value, ok := env[s.variable()]; ok && s.key != "version" {
			if err := c.Set(s.key, value); err != nil {
				return fmt.Errorf("%s: %w", s.variable(), err)
			}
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

// meantVariable returns the variable that name misspells, or "". Scripts and container platforms make
// up MINERD_ variables of their own, so only a near miss or a left-out section counts.
func (c *Config) meantVariable(name string) string {
	rest, ours := strings.CutPrefix(name, "MINERD_")
	known := slices.Clone(otherVariables)
	sectioned := ""
	for _, s := range c.settings() {
		known = append(known, s.variable())
		if _, short, _ := strings.Cut(s.key, "."); short != "" && strings.EqualFold(short, rest) {
			sectioned = cmp.Or(sectioned, s.variable())
		}
	}
	if !ours || slices.Contains(known, name) {
		return ""
	}
	if guess := text.Nearest(name, known); guess != "" && levenshtein.ComputeDistance(strings.ToUpper(name), guess) <= max(1, len(rest)/4) {
		return guess
	}
	return sectioned
}

// absolute makes a path mean the same from any working folder. No shell has expanded a ~ in a
// config file, in a service's variables, or after --dir=.
func absolute(path, base, home string) string {
	if rest, ok := strings.CutPrefix(path, "~"); ok && home != "" && (rest == "" || rest[0] == '/' || rest[0] == filepath.Separator) {
		path = filepath.Join(home, rest)
	}
	if path != "" && !filepath.IsAbs(path) {
		if abs, err := filepath.Abs(filepath.Join(base, path)); err == nil {
			return abs
		}
	}
	return path
}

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
