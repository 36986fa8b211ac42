package store_test

import (
	"maps"
	"path/filepath"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func TestTalliesOutliveWhatTheyCount(t *testing.T) {
	s, ctx, now := open(t, filepath.Join(t.TempDir(), "db")), t.Context(), time.Now()
	for _, outcome := range []*task.MinerOutcome{nil, {Verdict: task.Pass}, {Verdict: task.Pass}} {
		answer := store.Answer{Ref: task.Ref{Task: task.NewID()}, Outcome: outcome}
		ok(t, s.AddAnswer(ctx, answer, now), s.FinishAnswer(ctx, answer))
	}
	simtest.Must(s.AddTask(ctx, "owner", store.Request{ID: "waiting"}, now))(t)
	ok(t, s.RefuseTask(ctx, "waiting", "cancelled", now))
	for range 2 { // the second is no news
		simtest.Must(s.AddFault(ctx, store.Fault{Fault: task.FaultWrongVerdict}))(t)
	}
	ok(t, s.Prune(ctx, now.Add(100*time.Hour), time.Hour, 0))
	want := map[store.Tally]int64{
		{store.Answers, "pass"}: 2, {store.Answers, store.Unjudged}: 1, {store.Refusals, "cancelled"}: 1,
		{Kind: store.Faults}: 1,
	}
	got, left := simtest.Must(s.Tallies(ctx))(t), simtest.Must(s.LatestAnswers(ctx, 10, 10))(t)
	if !maps.Equal(got, want) || len(left) > 0 {
		t.Errorf("%v, with %d answers left", got, len(left))
	}
}
