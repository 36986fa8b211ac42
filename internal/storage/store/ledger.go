package store

import (
	"context"
	"errors"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
)

// Own stands for this node where a method takes a coordinator under audit.
const Own = ""

// Posted is a ledger entry with the postings that it caused.
type Posted struct {
	Entry    *task.Verified[ledger.Entry]
	Postings []ledger.Posting
	// Snapshot, if set, is the state after the entry.
	Snapshot []byte
	// Queued, if set, is called once the write has its place in the queue.
	Queued func()
}

// post runs a write that holds some entries, of which any may be nil. It calls each entry's Queued before it waits
// for the disk, so that the next entry can be queued meanwhile.
func (s LedgerStore) post(ctx context.Context, fn func(*sqlite.Tx), entries ...*Posted) error {
	pending := s.db.Queue(ctx, fn)
	for _, p := range entries {
		if p != nil && p.Queued != nil {
			p.Queued()
		}
	}
	return pending.Wait(0)
}

// write stores the entry with its postings and snapshot. It does nothing if p is nil.
func (p *Posted) write(tx *sqlite.Tx, coordinator string) {
	if p == nil {
		return
	}

	// An entry is stored only after its predecessor. So a failed write also fails the entries queued behind it.
	const insertEntry = `INSERT INTO ledger SELECT ?1, ?2, ?3
		WHERE ?2 = 1 OR EXISTS (SELECT 1 FROM ledger WHERE coordinator = ?1 AND seq = ?2 - 1)`
	inserted := tx.Exec(insertEntry, coordinator, p.Entry.Body.Seq, []byte(p.Entry.Raw))
	if inserted == 0 {
		tx.Fail(errors.New("the ledger's entry before this one was not stored"))
	}

	const insertPosting = `INSERT INTO postings VALUES (NULL, ?, ?, ?, ?)`
	for n, posting := range p.Postings {
		if coordinator == Own {
			addPayout(tx, p.Entry.Hash, n, posting)
		}
		tx.Exec(insertPosting, posting.Account, posting.Task, time.Now().UnixMilli(), encode(tx, posting))
	}

	if p.Snapshot != nil {
		tx.Exec(`INSERT OR REPLACE INTO snapshots VALUES (?, ?)`, coordinator, p.Snapshot)
	}
}

// Post adds entries to a log.
func (s LedgerStore) Post(ctx context.Context, coordinator string, entries ...*Posted) error {
	return s.post(ctx, func(tx *sqlite.Tx) {
		for _, p := range entries {
			p.write(tx, coordinator)
		}
	}, entries...)
}

// Log returns a page of a log after a sequence number.
func (s LedgerStore) Log(ctx context.Context, coordinator string, after, limit int64) ([]task.Signed, error) {
	const query = `SELECT signed FROM ledger WHERE coordinator = ? AND seq > ? ORDER BY seq LIMIT ?`

	fields := func(e *task.Signed) []any { return []any{(*[]byte)(e)} }
	return sqlite.Rows(ctx, s.db, fields, query, coordinator, after, limit)
}

// LogEntry returns one entry of a log.
func (s LedgerStore) LogEntry(ctx context.Context, coordinator string, seq int64) (task.Signed, error) {
	const query = `SELECT signed FROM ledger WHERE coordinator = ? AND seq = ?`
	return first(sqlite.Column[[]byte](ctx, s.db, query, coordinator, seq))
}

// LastEntry returns the last stored entry of a log.
func (s LedgerStore) LastEntry(ctx context.Context, coordinator string) (task.Signed, error) {
	const query = `SELECT signed FROM ledger WHERE coordinator = ? ORDER BY seq DESC LIMIT 1`
	return first(sqlite.Column[[]byte](ctx, s.db, query, coordinator))
}

// Logs lists the coordinators whose logs are stored.
func (s LedgerStore) Logs(ctx context.Context) ([]string, error) {
	return sqlite.Column[string](ctx, s.db, `SELECT DISTINCT coordinator FROM ledger ORDER BY coordinator`)
}

// Snapshot returns a log's latest snapshot.
func (s LedgerStore) Snapshot(ctx context.Context, coordinator string) ([]byte, error) {
	return first(sqlite.Column[[]byte](ctx, s.db, `SELECT state FROM snapshots WHERE coordinator = ?`, coordinator))
}

// Statement returns an account's latest postings, newest first.
func (s LedgerStore) Statement(ctx context.Context, account string, limit int) ([]ledger.Posting, error) {
	const query = `SELECT posting FROM postings WHERE account = ? ORDER BY id DESC LIMIT ?`
	return values[ledger.Posting](ctx, s.db, query, account, limit)
}

// Entered returns the findings on the records that name a ledger entry, or that the entry names.
func (s LedgerStore) Entered(ctx context.Context, coordinator string, e ledger.Entry) ([]Audit, error) {
	const clause = `WHERE coordinator = ?1 AND entry = ?2 OR coordinator = ?1 AND seq = ?3`

	var record int64
	if e.Action != nil && e.Action.Close != nil {
		record = e.Action.Close.Record
	}
	return AuditStore(s).audits(ctx, clause, coordinator, e.Seq, record)
}

// Cost returns what a task has taken from its client's balance, less what has come back so far.
func (s LedgerStore) Cost(ctx context.Context, client, id string) (cost ledger.Amount, _ error) {
	// The + keeps SQLite from using the index by account, so that it uses the index by task.
	const query = `SELECT posting FROM postings WHERE task = ? AND +account = ?`

	postings, err := values[ledger.Posting](ctx, s.db, query, id, client)
	for _, p := range postings {
		switch {
		case p.Reason == ledger.ReasonDeposit:
			// A dispute's deposit is no part of the task's cost.
		case p.Kind == ledger.Locked:
			cost += p.Amount
		case p.Kind == ledger.Refunded:
			cost -= p.Amount
		}
	}
	return max(0, cost), err
}
