package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/minerd/minerd/internal/base/text"
)

// say prints a line to standard output. Control characters are escaped, so quoted text cannot steer the terminal.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.out, text.Printable(fmt.Sprintf(format, args...)))
}

// warn is like say, for standard error.
func (a *app) warn(format string, args ...any) {
	_, _ = fmt.Fprintln(a.err, text.Printable(fmt.Sprintf(format, args...)))
}

// report prints a command's result. With --json it prints v, and otherwise it calls forPeople.
func (a *app) report(v any, forPeople func()) error {
	if a.json {
		return a.printJSON(v)
	}
	forPeople()
	return nil
}

// reportCheck is like report, for the result of a check. Unless the check has passed, the command exits 1.
func (a *app) reportCheck(passed bool, v any, forPeople func()) error {
	if err := a.report(v, forPeople); err != nil {
		return err
	}
	if !passed {
		return errReported
	}
	return nil
}

// printJSON prints a value as one line of JSON.
func (a *app) printJSON(v any) error {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return err
	}

	// The encoder leaves some control characters as they are. Printable escapes those, in a form that JSON reads.
	_, err := io.WriteString(a.out, text.Printable(line.String()))
	return err
}

// orEmpty returns an empty slice in place of nil, so that JSON shows [] and not null.
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

// table prints rows in columns.
func (a *app) table(rows [][]any) {
	w := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = text.Line(fmt.Sprint(cell), 400)
		}
		_, _ = fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	_ = w.Flush()
}

// short abbreviates a node's ID to the part that differs.
func short(id string) string { return "…" + id[max(0, len(id)-6):] }

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
