package main

import (
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
)

const module = "github.com/minerd/minerd/"

var (
	// logLine matches a line that a test has logged, and captures the message.
	logLine = regexp.MustCompile(`^\s+\S+\.go:\d+: (.*)`)
	// notOnPath matches the error of exec.LookPath, and captures the program.
	notOnPath = regexp.MustCompile(`exec: "([^"]+)": executable file not found`)
)

// skips counts the skipped tests by their reason, and then by their package.
type skips map[string]map[string]int

func (s skips) add(pkg string, lines []string) {
	reason := reasonIn(lines)
	if s[reason] == nil {
		s[reason] = map[string]int{}
	}
	s[reason][strings.TrimPrefix(pkg, module)]++
}

// reasonIn returns why a test was skipped, which is the last message among its lines.
func reasonIn(lines []string) string {
	for _, line := range slices.Backward(lines) {
		message := logLine.FindStringSubmatch(line)
		if message == nil || message[1] == "" {
			continue
		}
		if program := notOnPath.FindStringSubmatch(message[1]); program != nil {
			return fmt.Sprintf("needs %s on the PATH; on Debian: sudo apt-get install %[1]s", program[1])
		}
		return strings.TrimPrefix(message[1], "this test ")
	}
	return "no reason was given"
}

func (s skips) print(out io.Writer) {
	if len(s) == 0 {
		return
	}

	fmt.Fprintln(out, "\nSkipped tests, each under the first thing that it lacked:")
	for _, reason := range slices.Sorted(maps.Keys(s)) {
		count := 0
		for _, inPackage := range s[reason] {
			count += inPackage
		}
		packages := slices.Sorted(maps.Keys(s[reason]))
		fmt.Fprintf(out, "%5d  %s\n", count, reason)
		fmt.Fprintf(out, "         in %s\n", strings.Join(packages, ", "))
	}
	fmt.Fprintln(out, "CONTRIBUTING.md says more, and names the checks that are not part of this run.")
}
