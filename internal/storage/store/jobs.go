package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/sqlite"
)

// Job is a validation job's row. It has a Plan while it is open, and then an Outcome.
type Job struct {
	ID    string
	Owner string
	// Fingerprint tells a repeated request from another one under the same idempotency key.
	Fingerprint   string
	Plan, Outcome []byte
}

// Session is the end of one owner's chain of attestations. It is zero before the first.
type Session struct {
	Seq  int64
	Root string
}

// AttestationKey is the generation of the key that signs attestations, from 0.
const AttestationKey Setting[int] = "attestation_key"

// AddJob stores an open job. It reports false, and changes nothing, if the ID is taken.
func (s JobStore) AddJob(ctx context.Context, j Job) (added bool, err error) {
	const insert = `INSERT OR IGNORE INTO jobs (id, owner, fingerprint, plan) VALUES (?, ?, ?, ?)`

	err = s.db.Write(ctx, func(tx *sqlite.Tx) {
		added = tx.Exec(insert, j.ID, j.Owner, j.Fingerprint, j.Plan) > 0

		count := tx.Int(`SELECT count(*) FROM jobs WHERE closed_at IS NULL`)
		tx.Fail(limits.Check("open jobs", int(count), limits.OpenJobs))
	})
	return added && err == nil, err
}

// Job reads one job.
func (s JobStore) Job(ctx context.Context, id string) (Job, error) {
	const query = `SELECT id, owner, fingerprint, plan, outcome FROM jobs WHERE id = ?`

	fields := func(j *Job) []any { return []any{&j.ID, &j.Owner, &j.Fingerprint, &j.Plan, &j.Outcome} }
	return first(sqlite.Rows(ctx, s.db, fields, query, id))
}

// OpenJobs lists the IDs of the jobs that are not closed, oldest first.
func (s JobStore) OpenJobs(ctx context.Context) ([]string, error) {
	return sqlite.Column[string](ctx, s.db, `SELECT id FROM jobs WHERE closed_at IS NULL ORDER BY rowid`)
}

// CloseJob stores an outcome and, unless next is nil, moves the owner's session on, in one transaction.
// It changes nothing for a job that is closed already.
func (s JobStore) CloseJob(ctx context.Context, id string, outcome []byte, next *Session, now time.Time) error {
	const update = `UPDATE jobs SET closed_at = ?, plan = NULL, outcome = ? WHERE id = ? AND closed_at IS NULL`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		closed := tx.Exec(update, now.UnixMilli(), outcome, id)
		if closed > 0 && next != nil {
			tx.Exec(`INSERT OR REPLACE INTO sessions SELECT owner, ?, ? FROM jobs WHERE id = ?`, next.Seq, next.Root, id)
		}
	})
}

// Session reads an owner's session.
func (s JobStore) Session(ctx context.Context, owner string) (Session, error) {
	const query = `SELECT seq, root FROM sessions WHERE owner = ?`

	fields := func(v *Session) []any { return []any{&v.Seq, &v.Root} }
	session, err := first(sqlite.Rows(ctx, s.db, fields, query, owner))
	return session, withoutNotFound(err)
}

// RotateAttestationKey moves on to the next generation of the key that signs attestations.
func (s JobStore) RotateAttestationKey(ctx context.Context) error {
	generation, err := AttestationKey.Get(ctx, SettingStore(s))
	if err != nil {
		return err
	}

	next := generation + 1
	keys := next + 1 // Generations count from 0.
	if err := limits.Check("attestation keys", keys, limits.AttestationKeys); err != nil {
		return err
	}
	return AttestationKey.Set(ctx, SettingStore(s), next)
}
