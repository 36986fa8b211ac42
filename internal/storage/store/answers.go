package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/task"
)

// Answer is what a miner has bound itself to for one task.
type Answer struct {
	task.Ref
	Header task.Signed `json:"header"`
	// Commit and Evidence are empty when the receipt admits a failure.
	Commit   task.Signed `json:"commit,omitempty"`
	Evidence string      `json:"evidence,omitempty"`
	Receipt  []byte      `json:"receipt"`
	// Outcome is the verdict, once there is one. Note says why there is none.
	Outcome *task.MinerOutcome `json:"outcome,omitempty"`
	Note    string             `json:"note,omitempty"`
}

// Unjudged is the Verdict of an answer that has none.
const Unjudged = "unjudged"

// Verdict returns the answer's verdict, or Unjudged.
func (a Answer) Verdict() string {
	if a.Outcome == nil {
		return Unjudged
	}
	return string(a.Outcome.Verdict)
}

// AddAnswer stores an answer. It fails if the task has one already.
func (s AnswerStore) AddAnswer(ctx context.Context, a Answer, now time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`INSERT INTO answers VALUES (?, ?, ?, 0, ?)`, a.Coordinator, a.Task, now.UnixMilli(), encode(tx, a))
	})
}

// FinishAnswer stores an answer's last state.
func (s AnswerStore) FinishAnswer(ctx context.Context, a Answer) error {
	const update = `UPDATE answers SET done = 1, answer = ? WHERE coordinator = ? AND task = ?`

	return s.db.WriteSoon(ctx, func(tx *sqlite.Tx) {
		tx.Exec(update, encode(tx, a), a.Coordinator, a.Task)
		Tally{Kind: Answers, Value: a.Verdict()}.add(tx)
	})
}

// Answer reads the answer to a task.
func (s AnswerStore) Answer(ctx context.Context, ref task.Ref) (Answer, error) {
	const query = `SELECT answer FROM answers WHERE coordinator = ? AND task = ?`
	return first(values[Answer](ctx, s.db, query, ref.Coordinator, ref.Task))
}

// OpenAnswers lists the answers that are not finished, oldest first.
func (s AnswerStore) OpenAnswers(ctx context.Context) ([]Answer, error) {
	return values[Answer](ctx, s.db, `SELECT answer FROM answers WHERE done = 0 ORDER BY created_at`)
}

// RecentAnswers lists the latest answers, newest first.
func (s AnswerStore) RecentAnswers(ctx context.Context, coordinator string, limit int) ([]Answer, error) {
	const query = `SELECT answer FROM answers WHERE coordinator = ? ORDER BY rowid DESC LIMIT ?`
	return values[Answer](ctx, s.db, query, coordinator, limit)
}
