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

// A task may have megabytes of text, and 32,768 tokens for each of its miners. A page shows only this much of them,
// and the task's evidence has the rest.
const (
	maxTextBytes = 32 << 10
	maxPoints    = 300
)

// noFork takes the place of an offset where a text diverges from no other.
const noFork = -1

// Answer is one miner's part in a task.
type Answer struct {
	task.MinerOutcome
	// Why has the verdict's reasons in words.
	Why    []string `json:"why"`
	Text   *Text    `json:"text,omitempty"`
	Engine string   `json:"engine,omitempty"`
	// Tokens is the length of the trace.
	Tokens int `json:"tokens"`
	// Fork is the token at which the text diverges from another answer, or -1.
	Fork int `json:"fork"`
	// Departs is set if the text differs from the lead's.
	Departs bool     `json:"departs"`
	Series  []Series `json:"series,omitempty"`
}

// Text is an output, cut in two where it diverges from another output. Rest is empty if the output just ends there.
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
	why := make([]string, len(m.Reasons))
	for i, reason := range m.Reasons {
		why[i] = verify.Explain(reason)
	}
	return Answer{MinerOutcome: m, Why: why, Fork: noFork}
}

// compare fills in the answers from a case. An answer that differs from the lead's is cut where it diverges.
// An answer with the lead's text is cut at the earliest place where any other answer diverges.
func compare(answers []Answer, c *verify.Case, lead string) {
	revealed := slices.DeleteFunc(c.Replicas(), func(r *verify.Replica) bool { return r.Bundle == nil })
	if len(revealed) == 0 {
		return
	}
	forks, earliest := findForks(revealed, lead)

	for i := range answers {
		answer := &answers[i]
		replica := c.Replica(answer.ID)
		if replica == nil || replica.Bundle == nil {
			continue
		}

		fork, departs := forks[answer.ID]
		if !departs {
			fork = earliest
		}
		answer.Departs = departs
		answer.describe(replica.Bundle, fork, c.Series(answer.ID))
	}
}

// findForks returns, by miner, the byte offset at which each replica that differs from the lead diverges, and the
// earliest of those offsets. If the lead is not among the replicas, the first replica takes its place.
func findForks(revealed []*verify.Replica, lead string) (forks map[string]int, earliest int) {
	base := revealed[0]
	if i := slices.IndexFunc(revealed, func(r *verify.Replica) bool { return r.ID == lead }); i >= 0 {
		base = revealed[i]
	}

	forks = map[string]int{}
	earliest = noFork
	for _, r := range revealed {
		if r.Bundle.Output == base.Bundle.Output {
			continue
		}
		fork := verify.Compare(base.Bundle, r.Bundle).Divergence
		forks[r.ID] = fork
		if earliest < 0 || fork < earliest {
			earliest = fork
		}
	}
	return forks, earliest
}

// describe adds an answer's text and distances. fork is a byte offset, or noFork.
func (a *Answer) describe(b *evidence.Bundle, fork int, distances []verify.Series) {
	a.Text = split(b.Output, fork)
	a.Engine = b.Engine
	a.Tokens = len(b.Trace)
	if fork >= 0 {
		endsAfterFork := func(i int) bool { return b.Trace[i].Offset+b.Trace[i].Length > fork }
		a.Fork = sort.Search(len(b.Trace), endsAfterFork)
	}

	for _, s := range distances {
		series := Series{Witness: s.Witness, Replay: s.Replay, Points: []Point{}}
		for _, point := range thin(s.Points) {
			token := b.Trace[point.Token]
			text := b.Output[token.Offset : token.Offset+token.Length]
			series.Points = append(series.Points, Point{Point: point, Text: text})
		}
		a.Series = append(a.Series, series)
	}
}

// thin reduces a series to at most maxPoints. A reader looks for large distances, so thin keeps the largest of each
// run of points.
func thin(points []verify.Point) []verify.Point {
	runLength := 1 + max(0, len(points)-1)/maxPoints
	byDistance := func(a, b verify.Point) int { return cmp.Compare(a.Distance, b.Distance) }

	var kept []verify.Point
	for run := range slices.Chunk(points, runLength) {
		kept = append(kept, slices.MaxFunc(run, byDistance))
	}
	return kept
}

// split cuts a text at fork, which is a byte offset or noFork.
func split(text string, fork int) *Text {
	if fork < 0 {
		return &Text{Shared: clip(text)}
	}
	fork = runeStart(text, fork)
	return &Text{Shared: clip(text[:fork]), Rest: clip(text[fork:]), Diverges: true}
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

// runeStart moves a byte offset back to the start of the character that it lies in.
func runeStart(text string, at int) int {
	for at > 0 && at < len(text) && !utf8.RuneStart(text[at]) {
		at--
	}
	return min(at, len(text))
}
