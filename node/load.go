package node

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/folder"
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
	early, c := DefaultConfig(), DefaultConfig()
	if err := early.override(env, src.Overrides); err != nil {
		return c, err
	}
	file, dir := cmp.Or(src.File, env["MINERD_CONFIG"]), early.Dir
	if dir == "" && file != "" && folder.Exists(filepath.Dir(file), folder.KeyFile) {
		dir = filepath.Dir(file)
	}
	if home := cmp.Or(env["HOME"], env["USERPROFILE"]); dir == "" && home != "" {
		dir = filepath.Join(home, ".minerd")
	}
	if file == "" && dir != "" && folder.Exists(dir, folder.ConfigFile) {
		file = filepath.Join(dir, folder.ConfigFile)
	}
	if file != "" {
		data, err := text.ReadFile(file)
		if err != nil {
			return c, err
		}
		if err := c.decode(data); err != nil {
			return c, fmt.Errorf("%s: %w", file, err)
		}
		c.resolvePaths(filepath.Dir(file))
	}
	if err := c.override(env, src.Overrides); err != nil {
		return c, err
	}
	if c.Dir = cmp.Or(c.Dir, dir); c.Dir == "" {
		return c, errors.New("there is no home folder; name a data folder with --dir")
	}
	c.resolvePaths(".")
	c.Engine.OllamaURL = cmp.Or(c.Engine.OllamaURL, env["OLLAMA_HOST"])
	return c, c.Validate()
}

func (c *Config) override(env map[string]string, overrides []string) error {
	known := slices.Clone(otherVariables)
	for _, s := range c.settings() {
		known = append(known, s.variable())
		if value, ok := env[s.variable()]; ok {
			if err := c.Set(s.key, value); err != nil {
				return fmt.Errorf("%s: %w", s.variable(), err)
			}
		}
	}
	for i, name := range known {
		known[i] = strings.TrimPrefix(name, "MINERD_")
	}
	// Container platforms make up variables from a service's name, so only a likely misspelling is an error.
	for name := range env {
		if rest, ours := strings.CutPrefix(name, "MINERD_"); ours && !slices.Contains(known, rest) {
			if guess := text.Nearest(rest, known); guess != "" {
				return fmt.Errorf("unknown variable %s; did you mean MINERD_%s?", name, guess)
			}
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

// resolvePaths makes every path absolute, so that it means the same from any working folder.
func (c *Config) resolvePaths(base string) {
	resolve := func(path *string) {
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(*path, "~/") {
			*path = filepath.Join(home, (*path)[2:])
		}
		if *path != "" && !filepath.IsAbs(*path) {
			if abs, err := filepath.Abs(filepath.Join(base, *path)); err == nil {
				*path = abs
			}
		}
	}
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
