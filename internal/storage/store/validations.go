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

// AddValidation ties a request to a job, unless another job has the request already. It returns the job that has
// the request.
func (s ValidationStore) AddValidation(ctx context.Context, request, job string) (string, error) {
	const deleteStale = `DELETE FROM validations
		WHERE job = ? AND request != ? AND NOT EXISTS (SELECT 1 FROM jobs WHERE id = job)`

	err := s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(deleteStale, job, request)
		tx.Exec(`INSERT OR IGNORE INTO validations VALUES (?, ?, ?, '')`, request, job, time.Now().UnixMilli())
	})
	if err != nil {
		return "", err
	}
	return s.ValidatedBy(ctx, request)
}

// ValidatedBy returns the job that has a request, or "" if no job has it.
func (s ValidationStore) ValidatedBy(ctx context.Context, request string) (string, error) {
	const query = `SELECT coalesce((SELECT job FROM validations WHERE request = ?), '')`
	return first(sqlite.Column[string](ctx, s.db, query, request))
}

func (s ValidationStore) validations(ctx context.Context, clause string, args ...any) ([]Validation, error) {
	const query = `SELECT request, job, tx, created_at FROM validations WHERE `

	fields := func(v *Validation) []any { return []any{&v.Request, &v.Job, &v.Tx, &v.CreatedAt} }
	return sqlite.Rows(ctx, s.db, fields, query+clause, args...)
}

// Validation returns a job's validation.
func (s ValidationStore) Validation(ctx context.Context, job string) (Validation, error) {
	return first(s.validations(ctx, `job = ?`, job))
}

// OpenValidations returns the validations that are not answered yet.
func (s ValidationStore) OpenValidations(ctx context.Context) ([]Validation, error) {
	return s.validations(ctx, `tx = '' ORDER BY created_at`)
}

// CloseValidation stores the answer's transaction. If txHash is empty, it frees the request for another job.
func (s ValidationStore) CloseValidation(ctx context.Context, request, txHash string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE validations SET tx = ? WHERE request = ?`, txHash, request)
		tx.Exec(`DELETE FROM validations WHERE request = ? AND tx = ''`, request)
	})
}
