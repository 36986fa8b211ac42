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
	// Findings counts an auditor's looks at records, by their status.
	Findings = "findings"
	// Faults counts the faults that an auditor has found. It has no value.
	Faults = "faults"
)

// Tally names a count that only grows. It moves in the transaction that stores what it counts.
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
	rows, err := sqlite.Rows(ctx, s.db, func(r *row) []any { return []any{&r.Kind, &r.Value, &r.n} }, `SELECT kind, value, n FROM tallies`)
	tallies := make(map[Tally]int64, len(rows))
	for _, r := range rows {
		tallies[r.Tally] = r.n
	}
	return tallies, err
}
