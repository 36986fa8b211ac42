package store

import (
	"context"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// LatestRecords returns the records before a sequence number, newest first. If miner is set, it returns only that
// miner's records.
func (s HistoryStore) LatestRecords(ctx context.Context, miner string, before int64, limit int) ([][]byte, error) {
	if miner == "" {
		const query = `SELECT signed FROM records WHERE seq < ? ORDER BY seq DESC LIMIT ?`
		return sqlite.Column[[]byte](ctx, s.db, query, before, limit)
	}

	const query = `SELECT signed FROM record_miners JOIN records USING (seq)
		WHERE miner = ? AND seq < ? ORDER BY seq DESC LIMIT ?`
	return sqlite.Column[[]byte](ctx, s.db, query, miner, before, limit)
}

// ListedAnswer is an answer with its place among the others.
type ListedAnswer struct {
	Answer
	Row int64
}

// LatestAnswers returns a miner's answers before a row, newest first.
func (s HistoryStore) LatestAnswers(ctx context.Context, before int64, limit int) ([]ListedAnswer, error) {
	const query = `SELECT rowid, answer FROM answers WHERE rowid < ? ORDER BY rowid DESC LIMIT ?`

	fields := func(a *ListedAnswer) []any { return []any{&a.Row, cborOf{&a.Answer}} }
	return sqlite.Rows(ctx, s.db, fields, query, before, limit)
}

// LatestAudits returns the findings before an ID, newest first.
func (s HistoryStore) LatestAudits(ctx context.Context, before int64, limit int) ([]Audit, error) {
	return AuditStore(s).audits(ctx, `WHERE id < ? ORDER BY id DESC LIMIT ?`, before, limit)
}

// LatestFaults returns the last faults to be found, newest first.
func (s HistoryStore) LatestFaults(ctx context.Context, limit int) ([]Fault, error) {
	return AuditStore(s).faults(ctx, `ORDER BY id DESC LIMIT ?`, limit)
}
