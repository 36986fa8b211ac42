package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// Validation ties an ERC-8004 request to the job that answers it. Tx is empty until the answer is final.
type Validation struct {
	Request, Job, Tx string
	CreatedAt        int64
}

// AddValidation returns the job that has the request, which is another if one had it before.
func (s ValidationStore) AddValidation(ctx context.Context, request, job string) (string, error) {
	err := s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`DELETE FROM validations WHERE job = ? AND request != ? AND NOT EXISTS (SELECT 1 FROM jobs WHERE id = job)`, job, request)
		tx.Exec(`INSERT OR IGNORE INTO validations VALUES (?, ?, ?, '')`, request, job, time.Now().UnixMilli())
	})
	if err != nil {
		return "", err
	}
	return s.ValidatedBy(ctx, request)
}

// ValidatedBy returns the job that has a request, if any.
func (s ValidationStore) ValidatedBy(ctx context.Context, request string) (string, error) {
	return first(sqlite.Column[string](ctx, s.db, `SELECT coalesce((SELECT job FROM validations WHERE request = ?), '')`, request))
}

func (s ValidationStore) validations(ctx context.Context, clause string, args ...any) ([]Validation, error) {
	return sqlite.Rows(ctx, s.db, func(v *Validation) []any { return []any{&v.Request, &v.Job, &v.Tx, &v.CreatedAt} },
		`SELECT request, job, tx, created_at FROM validations WHERE `+clause, args...)
}

// Validation returns a job's.
func (s ValidationStore) Validation(ctx context.Context, job string) (Validation, error) {
	return first(s.validations(ctx, `job = ?`, job))
}

// OpenValidations returns those that are not answered yet.
func (s ValidationStore) OpenValidations(ctx context.Context) ([]Validation, error) {
	return s.validations(ctx, `tx = '' ORDER BY created_at`)
}

// CloseValidation stores the answer's transaction, or without one frees the request for another job.
func (s ValidationStore) CloseValidation(ctx context.Context, request, txHash string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE validations SET tx = ? WHERE request = ?`, txHash, request)
		tx.Exec(`DELETE FROM validations WHERE request = ? AND tx = ''`, request)
	})
}
