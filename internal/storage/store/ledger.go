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

// Posted is a ledger entry with what it did.
type Posted struct {
	Entry    *task.Verified[ledger.Entry]
	Postings []ledger.Posting
	// Snapshot, if set, is the state after the entry.
	Snapshot []byte
	// Queued, if set, is called once the write has its place in the queue.
	Queued func()
}

// post runs a write that holds some entries, of which any may be nil.
func (s LedgerStore) post(ctx context.Context, fn func(*sqlite.Tx), entries ...*Posted) error {
	pending := s.db.Queue(ctx, fn)
	for _, p := range entries {
		if p != nil && p.Queued != nil {
			p.Queued()
		}
	}
	return pending.Wait(0)
}

func (p *Posted) write(tx *sqlite.Tx, coordinator string) {
	if p == nil {
		return
	}
	if tx.Exec(`INSERT INTO ledger SELECT ?1, ?2, ?3 WHERE ?2 = 1 OR EXISTS (SELECT 1 FROM ledger WHERE coordinator = ?1 AND seq = ?2 - 1)`,
		coordinator, p.Entry.Body.Seq, []byte(p.Entry.Raw)) == 0 {
		tx.Fail(errors.New("the ledger's entry before this one was not stored"))
	}
	for n, posting := range p.Postings {
		if coordinator == Own {
			owe(tx, p.Entry.Hash, n, posting)
		}
		tx.Exec(`INSERT INTO postings VALUES (NULL, ?, ?, ?, ?)`, posting.Account, posting.Task, time.Now().UnixMilli(), encode(tx, posting))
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
	return sqlite.Rows(ctx, s.db, func(e *task.Signed) []any { return []any{(*[]byte)(e)} },
		`SELECT signed FROM ledger WHERE coordinator = ? AND seq > ? ORDER BY seq LIMIT ?`, coordinator, after, limit)
}

// LogEntry returns one entry of a log.
func (s LedgerStore) LogEntry(ctx context.Context, coordinator string, seq int64) (task.Signed, error) {
	return first(sqlite.Column[[]byte](ctx, s.db, `SELECT signed FROM ledger WHERE coordinator = ? AND seq = ?`, coordinator, seq))
}

// Logs lists the coordinators whose logs are stored.
func (s LedgerStore) Logs(ctx context.Context) ([]string, error) {
	return sqlite.Column[string](ctx, s.db, `SELECT DISTINCT coordinator FROM ledger ORDER BY coordinator`)
}

// Snapshot returns the last one of a log.
func (s LedgerStore) Snapshot(ctx context.Context, coordinator string) ([]byte, error) {
	return first(sqlite.Column[[]byte](ctx, s.db, `SELECT state FROM snapshots WHERE coordinator = ?`, coordinator))
}

// Statement returns an account's latest postings, newest first.
func (s LedgerStore) Statement(ctx context.Context, account string, limit int) ([]ledger.Posting, error) {
	return values[ledger.Posting](ctx, s.db, `SELECT posting FROM postings WHERE account = ? ORDER BY id DESC LIMIT ?`, account, limit)
}

// Entered returns the findings on the records that an entry should enter, or says that it does.
func (s LedgerStore) Entered(ctx context.Context, coordinator string, e ledger.Entry) ([]Audit, error) {
	var record int64
	if e.Action != nil && e.Action.Close != nil {
		record = e.Action.Close.Record
	}
	return AuditStore(s).audits(ctx, `WHERE coordinator = ?1 AND entry = ?2 OR coordinator = ?1 AND seq = ?3`, coordinator, e.Seq, record)
}

// Cost returns what a task has taken from its client's balance, less what has come back so far.
func (s LedgerStore) Cost(ctx context.Context, client, id string) (cost ledger.Amount, _ error) {
	postings, err := values[ledger.Posting](ctx, s.db, `SELECT posting FROM postings WHERE task = ? AND +account = ?`, id, client)
	for _, p := range postings {
		switch {
		case p.Reason == ledger.ReasonDeposit:
		case p.Kind == ledger.Locked:
			cost += p.Amount
		case p.Kind == ledger.Refunded:
			cost -= p.Amount
		}
	}
	return max(0, cost), err
}
