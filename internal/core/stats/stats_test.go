package stats

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/internal/base/testenv/seeded"
	"github.com/minerd/minerd/task"
)

func TestMain(m *testing.M) { seeded.Run(m) }

var epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func TestAWindowHasWhatWasAddedWithinIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var h History
		var added []time.Time
		key, now := Key{Name: "n"}, epoch
		for range rapid.IntRange(0, 200).Draw(t, "additions") {
			now = now.Add(time.Duration(rapid.Int64Range(0, 3*24*3600_000).Draw(t, "pause")) * time.Millisecond)
			h.Add(now, key, 2)
			added = append(added, now)
		}
		w := Window{
			Span(rapid.IntRange(0, len(spanSteps)-1).Draw(t, "span")),
			now.Add(time.Duration(rapid.IntRange(0, 400).Draw(t, "later")) * time.Second),
		}
		want, total := make([]float64, Steps), 0.0
		for _, at := range added {
			if start := w.Span.Start(w.Now); !at.Before(start) {
				want[at.Sub(start)/w.Span.Step()] += 2
				total += 2
			}
		}
		if got := h.Sums(w, key); !slices.Equal(got, want) || h.Total(w, key) != total {
			t.Fatalf("got %v, want %v", got, want)
		}
		for i, mean := range h.Means(w, key) {
			if (mean == nil) != (want[i] == 0) || mean != nil && *mean != 2 {
				t.Fatalf("the mean of step %d is %v", i, mean)
			}
		}
	})
}

func TestAHistoryIsBoundedAndSurvivesAnyClock(t *testing.T) {
	var h History
	for i := range 2 * maxSeries {
		h.Add(epoch, Key{Bucket: i}, 1)
	}
	h.Add(time.Time{}, Key{}, 5)
	if total := h.Total(Window{Now: time.Time{}}, Key{}); len(h.series) != maxSeries || total != 5 {
		t.Errorf("%d series, and a total of %v", len(h.series), total)
	}
}

func outcome() task.Outcome {
	return task.Outcome{Verdict: task.Pass, Miners: []task.MinerOutcome{
		{Verdict: task.Pass, Figures: task.Figures{PeerDistance: new(0.15)}},
		{Verdict: task.Fail, Figures: task.Figures{PeerDistance: new(0.001), ReplayDistance: new(9.0)}},
		{Verdict: task.Inconclusive},
	}}
}

func TestAReportPutsEachFigureInItsBucket(t *testing.T) {
	tasks := NewTasks()
	tasks.Observe(epoch, outcome(), time.Second, 7)
	r := tasks.Report(Window{Now: epoch})
	if r.Tokens != 7 || r.Seconds != 1 || r.Tasks["pass"][Steps-1] != 1 || r.Answers["inconclusive"] != 1 ||
		r.Latency.Counts["pass"][slices.Index(latencyBounds, 1)] != 1 ||
		r.Distance.Counts["pass"][slices.Index(distanceBounds, 0.15)] != 1 ||
		r.Distance.Counts["fail"][len(distanceBounds)] != 1 || slices.Max(r.Distance.Counts["inconclusive"]) != 0 {
		t.Errorf("%+v", r)
	}
}

func BenchmarkObserve(b *testing.B) {
	tasks, o := NewTasks(), outcome()
	b.ReportAllocs()
	for b.Loop() {
		tasks.Observe(time.Now(), o, time.Second, 100)
	}
}
