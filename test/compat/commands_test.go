package compat_test

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestCommandsAndFlagsRemain(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) {
		requireKept(t, commands(t, released), commands(t, today), "minerd model add --as takes a value")
	})
}

func TestSettingsKeepTheirDefaults(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) {
		home := t.TempDir()
		defaults := func(v version) facts {
			found := facts{}
			found.addValues("settings", decode[any](t, []byte(output(t, v, home, "config", "--json"))))
			return found
		}
		requireKept(t, defaults(released), defaults(today), "settings.coordinator.default_k is 3")
	})
}

var (
	// flagLine matches a flag in a command's help: its letter, its name, the word for its value, and its description.
	flagLine = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S+)?  +(.*)$`)
	// plainDefault matches a default that is a value. Other defaults are described in words, which may change.
	plainDefault = regexp.MustCompile(`\(default ("[^"]*"|\d[^ )]*|true)\)$`)
)

// commands returns every command that a version's help shows, with its flags.
func commands(t *testing.T, v version) facts {
	home := t.TempDir()
	found := facts{}

	var visit func(path []string)
	visit = func(path []string) {
		command := strings.Join(slices.Concat([]string{"minerd"}, path), " ")
		help := output(t, v, home, slices.Concat(path, []string{"--help"})...)
		found.add("%s is a command", command)
		found.addFlags(command, help)
		if !strings.Contains(help, command+" [command]") {
			return
		}

		// Cobra's hidden command for shells prints a line for each subcommand: its name, a tab and its summary.
		completions := output(t, v, home, slices.Concat([]string{"__complete"}, path, []string{""})...)
		for line := range strings.Lines(completions) {
			name, _, described := strings.Cut(line, "\t")
			if described && !strings.HasPrefix(name, "-") {
				visit(slices.Concat(path, []string{name}))
			}
		}
	}
	visit(nil)
	return found
}

func (f facts) addFlags(command, help string) {
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		letter := match[1]
		flag := command + " " + match[2]
		valueWord := match[3]
		description := match[4]

		if valueWord == "" {
			f.add("%s takes no value", flag)
		} else {
			f.add("%s takes a value", flag)
		}
		if letter != "" {
			f.add("%s is also %s", flag, letter)
		}
		if value := plainDefault.FindStringSubmatch(description); value != nil {
			f.add("%s is %s by default", flag, value[1])
		}
	}
}

// output runs a command with no settings at all, and returns what the command printed.
func output(t *testing.T, v version, home string, args ...string) string {
	t.Helper()
	cmd := exec.Command(v.binary, args...)
	cmd.Env = []string{"HOME=" + home}
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("minerd (%s) %q: %v", v.name, args, err)
	}
	return string(stdout)
}
