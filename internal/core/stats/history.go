// Package stats keeps a node's measurements in bounded memory.
package stats

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// Steps is how many parts each span is divided into.
	Steps = 60
	// maxSeries is twice what a node with every role and sixteen GPUs needs.
	maxSeries = 256
)

// Span is a stretch of the past that a History can show.
type Span int

var (
	spanNames = []string{"5m", "1h", "24h", "30d"}
	spanSteps = [...]time.Duration{5 * time.Second, time.Minute, 24 * time.Minute, 12 * time.Hour}
)

// ParseSpan reads a span's name.
func ParseSpan(name string) (Span, error) {
	if i := slices.Index(spanNames, name); i >= 0 {
		return Span(i), nil
	}
	return 0, fmt.Errorf("the span %.20q is not one of %s", name, strings.Join(spanNames, ", "))
}

// Step returns the length of one of the span's parts.
func (s Span) Step() time.Duration { return spanSteps[s] }

// Start returns when the first of the span's parts began. The last is still under way.
func (s Span) Start(now time.Time) time.Time {
	return time.UnixMilli((s.number(now) - Steps + 1) * s.Step().Milliseconds())
}

// number counts the span's steps from the Unix epoch up to t. It is at least Steps, so that no step of a window has
// a negative number.
func (s Span) number(t time.Time) int64 { return max(Steps, t.UnixMilli()/s.Step().Milliseconds()) }

// Key names a series. A histogram has one for each bucket.
type Key struct {
	Name, Label string
	Bucket      int
}

// step is the total of one part of a span. A ring reuses its places, so number says which part a place holds now.
type step struct {
	number, count int64
	sum           float64
}

// rings holds one series: for each span, a ring of its latest steps.
type rings [len(spanSteps)][Steps]step

// History holds series over every span. The zero value is empty, and it is safe for concurrent use.
type History struct {
	mu     sync.Mutex
	series map[Key]*rings
}

// Add adds a value to a series. Once there are maxSeries, a value for a new series is dropped.
func (h *History) Add(now time.Time, key Key, value float64) {
	h.mu.Lock()
	defer h.mu.Unlock()

	series := h.series[key]
	if series == nil {
		if len(h.series) == maxSeries {
			return
		}
		if h.series == nil {
			h.series = map[Key]*rings{}
		}
		series = new(rings)
		h.series[key] = series
	}

	for span := range series {
		number := Span(span).number(now)
		s := &series[span][number%Steps]
		if s.number != number {
			*s = step{number: number}
		}
		s.count++
		s.sum += value
	}
}

// Window is the span of time that ends at Now.
type Window struct {
	Span Span
	Now  time.Time
}

// steps returns the steps of a series within a window, oldest first.
func (h *History) steps(w Window, key Key) (steps [Steps]step) {
	h.mu.Lock()
	defer h.mu.Unlock()
	series := h.series[key]
	if series == nil {
		return steps
	}

	first := w.Span.number(w.Now) - Steps + 1
	for i := range steps {
		number := first + int64(i)
		if s := series[w.Span][number%Steps]; s.number == number {
			steps[i] = s
		}
	}
	return steps
}

// Sums returns what was added in each part of a window, oldest first.
func (h *History) Sums(w Window, key Key) []float64 {
	sums := make([]float64, Steps)
	for i, s := range h.steps(w, key) {
		sums[i] = s.sum
	}
	return sums
}

// Means returns the mean of each part of a window, or nil for a part in which nothing was added.
func (h *History) Means(w Window, key Key) []*float64 {
	means := make([]*float64, Steps)
	for i, s := range h.steps(w, key) {
		if s.count > 0 {
			means[i] = new(s.sum / float64(s.count))
		}
	}
	return means
}

// Total returns what was added in a whole window.
func (h *History) Total(w Window, key Key) (total float64) {
	for _, s := range h.steps(w, key) {
		total += s.sum
	}
	return total
}
