package store_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func open(t *testing.T, path string) *store.Store {
	s := simtest.Must(store.Open(t.Context(), path))(t)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func ok(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestAnAnswerIsStoredOnce(t *testing.T) {
	s, ctx := open(t, filepath.Join(t.TempDir(), "db")), t.Context()
	answer := store.Answer{Ref: task.Ref{Coordinator: "c", Task: "t"}, Receipt: []byte("first")}
	ok(t, s.AddAnswer(ctx, answer, time.Now()))
	if err := s.AddAnswer(ctx, store.Answer{Ref: answer.Ref, Receipt: []byte("second")}, time.Now()); err == nil {
		t.Error("a second answer was stored")
	}
	if open := simtest.Must(s.OpenAnswers(ctx))(t); len(open) != 1 || string(open[0].Receipt) != "first" {
		t.Errorf("open answers: %+v", open)
	}
	ok(t, s.FinishAnswer(ctx, answer))
	if open := simtest.Must(s.OpenAnswers(ctx))(t); len(open) != 0 {
		t.Errorf("open answers: %+v", open)
	}
}

func TestPruneKeepsWhatIsOpenOrRecent(t *testing.T) {
	s, ctx, now := open(t, filepath.Join(t.TempDir(), "db")), t.Context(), time.Now()
	const day = 24 * time.Hour
	for id, age := range map[string]time.Duration{
		"open": 99 * day, "old": 31 * day, "middling": 5 * day, "new": time.Hour,
	} {
		simtest.Must(s.AddTask(ctx, "owner", store.Request{ID: id}, now.Add(-age)))(t)
		if id != "open" {
			ok(t, s.RefuseTask(ctx, id, "why", now.Add(-age)))
		}
	}
	left := func() (ids string) {
		for _, id := range []string{"open", "old", "middling", "new"} {
			if _, err := s.Task(ctx, id); err == nil {
				ids += id + " "
			}
		}
		return ids
	}
	ok(t, s.Prune(ctx, now, 30*day, 1<<30))
	if left() != "open middling new " {
		t.Errorf("after the retention: %s", left())
	}
	ok(t, s.Prune(ctx, now, 30*day, 1))
	if left() != "open new " {
		t.Errorf("over the quota: %s", left())
	}
}

func TestKeysAreStoredHashed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	s, ctx := open(t, path), t.Context()
	key, secret, err := s.CreateKey(ctx, store.Terms{Name: "x'); DROP TABLE api_keys; --"}, time.Now())
	ok(t, err)
	if got := simtest.Must(s.Authenticate(ctx, secret))(t); got.ID != key.ID || got.Name != key.Name {
		t.Errorf("%+v", got)
	}
	ok(t, s.RevokeKey(ctx, key.ID, time.Now()))
	if _, err := s.Authenticate(ctx, secret); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("a revoked key: %v", err)
	}
	ok(t, s.Close())
	if data := string(simtest.Must(os.ReadFile(path))(t)); strings.Contains(data, secret) ||
		!strings.Contains(data, key.ID) {
		t.Error("the file holds the secret, or not the key")
	}
}

func TestABarredAuditorCannotEnrollAgain(t *testing.T) {
	s, ctx := open(t, filepath.Join(t.TempDir(), "db")), t.Context()
	id := task.NewKey(task.Hash{}).ID()
	ok(t, s.EnrollAuditor(ctx, id), s.SetAuditor(ctx, id, false), s.EnrollAuditor(ctx, id))
	if ids := simtest.Must(s.Auditors(ctx))(t); len(ids) != 0 {
		t.Errorf("admitted: %v", ids)
	}
}

func TestACanaryIsSpentForGood(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	first := simtest.Must(open(t, path).SpendCanary(t.Context(), task.Hash{1}))(t)
	if again := simtest.Must(open(t, path).SpendCanary(t.Context(), task.Hash{1}))(t); !first || again {
		t.Errorf("fresh: %v, then %v", first, again)
	}
}

func TestAnIdempotencyKeyNeverGivesAPrunedTasksID(t *testing.T) {
	s, ctx, now := open(t, filepath.Join(t.TempDir(), "db")), t.Context(), time.Now()
	key, later := task.Random(), now.Add(48*time.Hour)
	id := simtest.Must(s.TaskID(ctx, key, key, now))(t)
	simtest.Must(s.AddTask(ctx, "owner", store.Request{ID: id}, now))(t)
	ok(t, s.RefuseTask(ctx, id, "why", now))
	if again := simtest.Must(s.TaskID(ctx, key, key, later))(t); again != id {
		t.Errorf("while the task is kept, its key gives %s, not %s", again, id)
	}
	ok(t, s.Prune(ctx, later, time.Hour, 1<<30))
	if simtest.Must(s.TaskID(ctx, key, key, later))(t) == id {
		t.Error("the ID came back")
	}
}
