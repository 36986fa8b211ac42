package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/task"
)

// The states of an audit.
const (
	// AuditVerified means that the record was recomputed from its evidence.
	AuditVerified = "verified"
	// AuditUnchecked means that only the record's signatures and its place in the feed could be checked.
	AuditUnchecked = "unchecked"
	// AuditSealed means that the evidence was not checked because it is encrypted. Only a dispute opens it.
	AuditSealed = "sealed"
	// AuditExpired means that the evidence can never be checked, because it is past its retention.
	AuditExpired = "expired"
	// AuditFault means that the record shows a fault of the coordinator.
	AuditFault = "fault"
)

// Audit is an auditor's finding on one record.
type Audit struct {
	// ID orders the findings. A record that is audited again gets a new ID.
	ID int64 `json:"-"`
	task.Ref
	Seq     int64        `json:"seq"`
	Status  string       `json:"status"`
	Verdict task.Verdict `json:"verdict"`
	Detail  string       `json:"detail,omitempty"`
	Record  task.Signed  `json:"-"`
}

// Fault is a coordinator's misconduct.
type Fault struct {
	ID int64 `json:"-"`
	task.Ref
	Fault  task.Fault `json:"fault"`
	Detail string     `json:"detail"`
	// Proof is a CID, or empty if the fault shows only to a node that has followed the feed.
	Proof string `json:"proof,omitempty"`
}

func (s AuditStore) audits(ctx context.Context, clause string, args ...any) ([]Audit, error) {
	const query = `SELECT id, coordinator, task, seq, status, verdict, detail, signed FROM audits `

	fields := func(a *Audit) []any {
		return []any{&a.ID, &a.Coordinator, &a.Task, &a.Seq, &a.Status, &a.Verdict, &a.Detail, (*[]byte)(&a.Record)}
	}
	return sqlite.Rows(ctx, s.db, fields, query+clause, args...)
}

// PutAudit stores a finding. If the record is the furthest of its feed so far, its standings are stored too.
func (s AuditStore) PutAudit(
	ctx context.Context, record *task.Verified[task.Record], status, detail string, now time.Time,
) error {
	const insert = `INSERT OR REPLACE INTO audits VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`
	r := record.Body

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		last := tx.Int(`SELECT coalesce(max(seq), 0) FROM audits WHERE coordinator = ?`, record.From)
		if r.Seq > last+1 {
			// The records in the gap may have changed any miner's standing, so the stored standings are forgotten.
			tx.Exec(`DELETE FROM standings WHERE coordinator = ?`, record.From)
		}
		if r.Seq > last {
			putStandings(tx, record.From, r.Outcome)
		}

		tx.Exec(insert, record.From, r.Seq, r.Header.Task, r.Header.Number, now.UnixMilli(),
			status, string(r.Outcome.Verdict), detail, []byte(record.Raw), r.Entry)
		Tally{Kind: Findings, Value: status}.add(tx)
	})
}

// LastAudit returns the finding on the furthest record of a coordinator's feed.
func (s AuditStore) LastAudit(ctx context.Context, coordinator string) (Audit, error) {
	return first(s.audits(ctx, `WHERE coordinator = ? ORDER BY seq DESC LIMIT 1`, coordinator))
}

// AuditOf returns the finding on a task.
func (s AuditStore) AuditOf(ctx context.Context, ref task.Ref) (Audit, error) {
	return first(s.audits(ctx, `WHERE task = ? AND coordinator = ?`, ref.Task, ref.Coordinator))
}

// Neighbours returns the findings on every record that could conflict with a given record.
func (s AuditStore) Neighbours(ctx context.Context, coordinator string, r task.Record) ([]Audit, error) {
	const clause = `WHERE id IN (
		SELECT id FROM audits WHERE coordinator = ?1 AND seq BETWEEN ?2 - 1 AND ?2 + 1 UNION
		SELECT id FROM audits WHERE coordinator = ?1 AND number BETWEEN ?3 - 1 AND ?3 + 1 UNION
		SELECT id FROM audits WHERE task = ?4 AND coordinator = ?1)`
	return s.audits(ctx, clause, coordinator, r.Seq, r.Header.Number, r.Header.Task)
}

// Audits returns findings in the order in which they were made.
func (s AuditStore) Audits(ctx context.Context, afterID int64, limit int) ([]Audit, error) {
	return s.audits(ctx, `WHERE id > ? ORDER BY id LIMIT ?`, afterID, limit)
}

// Unchecked returns the findings that lack evidence and were last tried before a time.
func (s AuditStore) Unchecked(ctx context.Context, coordinator string, before time.Time, limit int) ([]Audit, error) {
	const clause = `WHERE status = ? AND audited_at < ? AND coordinator = ? ORDER BY audited_at LIMIT ?`
	return s.audits(ctx, clause, AuditUnchecked, before.UnixMilli(), coordinator, limit)
}

// AddFault stores a fault, and reports whether the fault is new.
func (s AuditStore) AddFault(ctx context.Context, f Fault) (added bool, err error) {
	const insert = `INSERT OR IGNORE INTO faults VALUES (NULL, ?, ?, ?, ?, ?)`

	err = s.db.Write(ctx, func(tx *sqlite.Tx) {
		added = tx.Exec(insert, f.Coordinator, f.Task, string(f.Fault), f.Detail, f.Proof) > 0
		if added {
			Tally{Kind: Faults}.add(tx)
		}
	})
	return added, err
}

// Faults returns faults in the order in which they were found.
func (s AuditStore) Faults(ctx context.Context, afterID int64) ([]Fault, error) {
	return s.faults(ctx, `WHERE id > ? ORDER BY id`, afterID)
}

func (s AuditStore) faults(ctx context.Context, clause string, args ...any) ([]Fault, error) {
	const query = `SELECT id, coordinator, task, fault, detail, proof FROM faults `

	fields := func(f *Fault) []any { return []any{&f.ID, &f.Coordinator, &f.Task, &f.Fault, &f.Detail, &f.Proof} }
	return sqlite.Rows(ctx, s.db, fields, query+clause, args...)
}

// AddOrphan keeps the acknowledgement of an unpublished receipt until the task's record arrives.
func (s AuditStore) AddOrphan(ctx context.Context, ref task.Ref, miner string, ack task.Signed, now time.Time) error {
	const insert = `INSERT OR IGNORE INTO orphans VALUES (?, ?, ?, ?, ?)`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(insert, ref.Coordinator, ref.Task, miner, now.UnixMilli(), []byte(ack))

		count := tx.Int(`SELECT count(*) FROM orphans`)
		tx.Fail(limits.Check("orphaned receipts", int(count), limits.Peers))
	})
}

// Orphans returns the acknowledgements that were heard for a task.
func (s AuditStore) Orphans(ctx context.Context, ref task.Ref) ([][]byte, error) {
	const query = `SELECT ack FROM orphans WHERE coordinator = ? AND task = ?`
	return sqlite.Column[[]byte](ctx, s.db, query, ref.Coordinator, ref.Task)
}
