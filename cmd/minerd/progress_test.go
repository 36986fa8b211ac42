package main

import (
	"strings"
	"testing"
)

func TestProgressIsBriefInALogAndOneLineOnATerminal(t *testing.T) {
	for live, lines := range map[bool]int{false: 13, true: 1} {
		var out strings.Builder
		bar := &progressBar{out: &out, live: live, label: "name\x1b[2J"}
		bar.show("pulling\r manifest", 0, 0)
		for done := int64(-5); done <= 1005; done++ {
			bar.show("downloading", done*1e6, 1e9)
		}
		bar.show("success", 1e9, 1e9)
		bar.end()
		if got := out.String(); strings.Count(got, "\n") != lines ||
			!strings.Contains(got, "[#####     ]  50%  500 MB of 1.0 GB") || strings.Contains(got, "\x1b") {
			t.Errorf("live is %v: %.2000q", live, got)
		}
	}
}
