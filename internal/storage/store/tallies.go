package store

import (
	"context"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// The kinds of Tally.
const (
	// Refusals counts a coordinator's tasks that never ran, by the reason.
	Refusals = "refusals"
	// Answers counts a miner's finished answers, by Answer.Verdict.
	Answers = "answers"
	// Findings counts an auditor's findings on records, by their status.
	Findings = "findings"
	// Faults counts the faults that an auditor has found. This kind has no Value.
	Faults = "faults"
)

// Tally names a count that only grows. The count rises in the same transaction that stores the thing counted.
type Tally struct{ Kind, Value string }

func (t Tally) add(tx *sqlite.Tx) {
	tx.Exec(`INSERT INTO tallies VALUES (?, ?, 1) ON CONFLICT DO UPDATE SET n = n + 1`, t.Kind, t.Value)
}

// Tallies returns every count that is above zero.
func (s HistoryStore) Tallies(ctx context.Context) (map[Tally]int64, error) {
	type row struct {
		Tally
		n int64
	}
	fields := func(r *row) []any { return []any{&r.Kind, &r.Value, &r.n} }
	rows, err := sqlite.Rows(ctx, s.db, fields, `SELECT kind, value, n FROM tallies`)

	tallies := make(map[Tally]int64, len(rows))
	for _, r := range rows {
		tallies[r.Tally] = r.n
	}
	return tallies, err
}
