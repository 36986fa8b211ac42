package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/minerd/minerd/internal/base/text"
)

// progressBar redraws one line on a terminal. Elsewhere it prints a line for each tenth, so that a log stays short.
type progressBar struct {
	out   io.Writer
	live  bool // whether out is a terminal
	label string
	last  string // the step that was shown last
}

func (b *progressBar) show(status string, done, total int64) {
	const cells, width = 10, 79

	// The step is the part of the line that must change before a log gets another line.
	status = text.Line(status, 30)
	line := status
	step := status
	if status == "downloading" && total > 0 {
		done = min(max(done, 0), total)
		share := float64(done) / float64(total)
		bar := strings.Repeat("#", int(cells*share))
		line = fmt.Sprintf("[%-*s] %3d%%  %s of %s",
			cells, bar, int(100*share), humanize.Bytes(uint64(done)), humanize.Bytes(uint64(total)))
		step = "[" + bar
	}
	line = text.Line(b.label, 40) + "  " + line

	if b.live {
		_, _ = fmt.Fprintf(b.out, "\r%-*.*s", width, width, line)
	} else if step != b.last {
		_, _ = fmt.Fprintln(b.out, line)
	}
	b.last = step
}

func (b *progressBar) end() {
	if b.live && b.last != "" {
		_, _ = fmt.Fprintln(b.out)
	}
}
