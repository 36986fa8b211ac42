package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// event is one line of `go test -json`; see `go doc test2json`.
type event struct {
	Action  string
	Package string
	Test    string
	Output  string
}

// packageRun holds a package's output until the package has ended, since several packages run at once.
type packageRun struct {
	// running has the lines of each test that has not ended.
	running map[string][]string
	// failures has the lines of the tests that failed.
	failures []string
	// own has the lines that belong to no test. The last is the package's "ok" or "FAIL" line.
	own []string
}

// reporter turns events back into the usual output of `go test`, and remembers the skipped tests.
type reporter struct {
	out      io.Writer
	packages map[string]*packageRun
	skipped  skips
}

// report prints the results in a stream of events as they come, and then the skipped tests.
func report(out io.Writer, events io.Reader) error {
	r := reporter{out: out, packages: map[string]*packageRun{}, skipped: skips{}}
	lines := bufio.NewReader(events)
	for {
		line, err := lines.ReadBytes('\n')
		r.handle(line)

		if errors.Is(err, io.EOF) {
			r.skipped.print(out)
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (r *reporter) handle(line []byte) {
	var e event
	if err := json.Unmarshal(line, &e); err != nil {
		fmt.Fprint(r.out, string(line)) // a message of the go command itself
		return
	}
	if e.Package == "" {
		fmt.Fprint(r.out, e.Output) // the compiler's or vet's
		return
	}

	run := r.packages[e.Package]
	if run == nil {
		run = &packageRun{running: map[string][]string{}}
		r.packages[e.Package] = run
	}
	if e.Test == "" {
		r.handlePackage(run, e)
	} else {
		r.handleTest(run, e)
	}
}

func (r *reporter) handleTest(run *packageRun, e event) {
	switch e.Action {
	case "output":
		if isProgress(e.Output) {
			return
		}
		// `go test` shows a failure's heading above its messages, though the heading is written after them.
		if strings.HasPrefix(e.Output, "--- FAIL: ") {
			run.running[e.Test] = slices.Insert(run.running[e.Test], 0, e.Output)
		} else {
			run.running[e.Test] = append(run.running[e.Test], e.Output)
		}
	case "fail":
		run.failures = append(run.failures, run.running[e.Test]...)
		delete(run.running, e.Test)
	case "skip":
		r.skipped.add(e.Package, run.running[e.Test])
		delete(run.running, e.Test)
	case "pass":
		delete(run.running, e.Test)
	}
}

func (r *reporter) handlePackage(run *packageRun, e event) {
	switch e.Action {
	case "output":
		run.own = append(run.own, e.Output)
	case "pass", "skip":
		r.print(run.own[max(0, len(run.own)-1):])
	case "fail":
		r.print(run.failures)
		// A crash or a timeout leaves tests unended, and its trace is among their lines.
		for _, test := range slices.Sorted(maps.Keys(run.running)) {
			r.print(run.running[test])
		}
		r.print(run.own)
	}
}

func (r *reporter) print(lines []string) {
	fmt.Fprint(r.out, strings.Join(lines, ""))
}

// isProgress reports whether a line only says which test is running.
func isProgress(line string) bool {
	for _, prefix := range []string{"=== RUN ", "=== PAUSE ", "=== CONT ", "=== NAME "} {
		if strings.HasPrefix(line, prefix) {
			return true
		}
	}
	return false
}
