package dashboard

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"unicode/utf8"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// A task may have megabytes of text and 32,768 tokens for each of its miners. Its evidence has them all.
const (
	maxTextBytes = 32 << 10
	maxPoints    = 300
)

// Answer is one miner's part in a task.
type Answer struct {
	task.MinerOutcome
	// Why has the reasons in words.
	Why    []string `json:"why"`
	Text   *Text    `json:"text,omitempty"`
	Engine string   `json:"engine,omitempty"`
	// Tokens is the length of the trace, and Fork the token at which the text diverges, or -1.
	Tokens int `json:"tokens"`
	Fork   int `json:"fork"`
	// Departs says that the text is not the lead's.
	Departs bool     `json:"departs"`
	Series  []Series `json:"series,omitempty"`
}

// Text is an output, cut where it parts from another. Rest can be empty for one that merely ends there.
type Text struct {
	Shared   string `json:"shared"`
	Rest     string `json:"rest"`
	Diverges bool   `json:"diverges"`
}

// Series is a verify.Series with the tokens' texts.
type Series struct {
	Witness string  `json:"witness"`
	Replay  bool    `json:"replay"`
	Points  []Point `json:"points"`
}

// Point is a verify.Point with its token's text.
type Point struct {
	verify.Point
	Text string `json:"text"`
}

func answerOf(m task.MinerOutcome) Answer {
	return Answer{MinerOutcome: m, Why: explain(m.Reasons), Fork: -1}
}

// compare cuts each answer where it parts from the lead's, and those with the lead's text where the first of the others does.
func compare(answers []Answer, c *verify.Case, lead string) {
	revealed := slices.DeleteFunc(c.Replicas(), func(r *verify.Replica) bool { return r.Bundle == nil })
	if len(revealed) == 0 {
		return
	}
	base := revealed[max(0, slices.IndexFunc(revealed, func(r *verify.Replica) bool { return r.ID == lead }))]
	forks := map[string]int{}
	first := -1
	for _, r := range revealed {
		if r.Bundle.Output != base.Bundle.Output {
			fork := verify.Compare(base.Bundle, r.Bundle).Divergence
			forks[r.ID] = fork
			if first < 0 || fork < first {
				first = fork
			}
		}
	}
	for i := range answers {
		a := &answers[i]
		if r := c.Replica(a.ID); r != nil && r.Bundle != nil {
			fork, departs := forks[a.ID]
			a.Departs = departs
			if !departs {
				fork = first
			}
			a.describe(r.Bundle, fork, c.Series(a.ID))
		}
	}
}

// describe adds an answer's text and distances. fork is a byte offset, or -1.
func (a *Answer) describe(b *evidence.Bundle, fork int, all []verify.Series) {
	a.Text = split(b.Output, fork)
	a.Engine = b.Engine
	a.Tokens = len(b.Trace)
	if fork >= 0 {
		a.Fork = sort.Search(len(b.Trace), func(i int) bool { return b.Trace[i].Offset+b.Trace[i].Length > fork })
	}
	for _, s := range all {
		series := Series{Witness: s.Witness, Replay: s.Replay, Points: []Point{}}
		for _, p := range thin(s.Points) {
			at := b.Trace[p.Token]
			series.Points = append(series.Points, Point{p, b.Output[at.Offset : at.Offset+at.Length]})
		}
		a.Series = append(a.Series, series)
	}
}

// thin keeps the furthest of each run of points, since those are what a reader is looking for.
func thin(points []verify.Point) (kept []verify.Point) {
	for run := range slices.Chunk(points, 1+max(0, len(points)-1)/maxPoints) {
		kept = append(kept, slices.MaxFunc(run, func(a, b verify.Point) int { return cmp.Compare(a.Distance, b.Distance) }))
	}
	return kept
}

func split(text string, fork int) *Text {
	if fork < 0 {
		return &Text{Shared: clip(text)}
	}
	fork = runeStart(text, fork)
	return &Text{clip(text[:fork]), clip(text[fork:]), true}
}

// clip leaves out the middle of a long text.
func clip(text string) string {
	if len(text) <= maxTextBytes {
		return text
	}
	from := runeStart(text, maxTextBytes/2)
	to := runeStart(text, len(text)-maxTextBytes/2)
	return fmt.Sprintf("%s\n[… %d bytes are left out here …]\n%s", text[:from], to-from, text[to:])
}

func runeStart(text string, at int) int {
	for at > 0 && at < len(text) && !utf8.RuneStart(text[at]) {
		at--
	}
	return min(at, len(text))
}
