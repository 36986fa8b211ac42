package store

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// keepAtLeast is how long finished work is kept in any case, because duplicates are recognised against it.
const keepAtLeast = 25 * time.Hour

// Prune deletes the finished work that is older than retention. It then deletes the oldest of the remaining work
// until the database is within quota. It always keeps the last day's work.
func (s *Store) Prune(ctx context.Context, now time.Time, retention time.Duration, quota int64) error {
	// A ledger's log is never pruned. If the log counted towards the quota, it would crowd out everything else.
	logBytes, err := s.logBytes(ctx)
	if err != nil {
		return err
	}

	retainedFrom := now.Add(-max(retention, keepAtLeast))
	if err := s.pruneDownTo(ctx, 0, retainedFrom); err != nil {
		return err
	}
	if err := s.pruneDownTo(ctx, quota+logBytes, now.Add(-keepAtLeast)); err != nil {
		return err
	}
	return s.db.Scrub(ctx)
}

// pruneDownTo deletes work from before a time, one batch in each transaction. It stops when the database is within
// maxBytes, or when a batch finds nothing to delete.
func (s *Store) pruneDownTo(ctx context.Context, maxBytes int64, before time.Time) error {
	statements := slices.Concat(pruning, settlementPruning)
	for {
		var removed int64
		err := s.db.Write(ctx, func(tx *sqlite.Tx) {
			removed = 0 // Write may run this function again.
			if tx.Int(sqlite.UsedBytes) <= maxBytes {
				return
			}
			for _, statement := range statements {
				removed += tx.Exec(statement, before.UnixMilli())
			}
		})
		if err != nil || removed <= 0 {
			return err
		}
	}
}

// logSize remembers the size of the ledgers' logs up to a row.
type logSize struct {
	mu         sync.Mutex
	row, bytes int64
}

// logBytes returns the size of the ledgers' logs. It reads only the entries that are new since its last call.
func (s *Store) logBytes(ctx context.Context) (int64, error) {
	const query = `SELECT coalesce(max(rowid), ?1), coalesce(sum(length(signed)), 0) FROM ledger WHERE rowid > ?1`
	type growth struct{ lastRow, bytes int64 }
	fields := func(g *growth) []any { return []any{&g.lastRow, &g.bytes} }

	size := &s.logSize
	size.mu.Lock()
	defer size.mu.Unlock()

	added, err := first(sqlite.Rows(ctx, s.db, fields, query, size.row))
	if err != nil {
		return size.bytes, err
	}
	size.row = added.lastRow
	size.bytes += added.bytes
	return size.bytes, nil
}

// pruning holds the statements that delete finished work. Each takes one argument: the time before which to delete.
var pruning = []string{
	`DELETE FROM tasks WHERE id IN (SELECT id FROM tasks WHERE closed_at < ? ORDER BY closed_at LIMIT 256)`,
	deleteStaleTaskKeys,
	`DELETE FROM answers WHERE rowid IN
		(SELECT rowid FROM answers WHERE done = 1 AND created_at < ? ORDER BY created_at LIMIT 256)`,
	`DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE closed_at < ? ORDER BY closed_at LIMIT 256)`,
	`DELETE FROM postings WHERE id IN (SELECT id FROM postings ORDER BY id LIMIT 1024) AND posted_at < ?`,
	`DELETE FROM orphans WHERE heard_at < ?`,
	// Each coordinator's last audit is the cursor into its feed, so that audit stays.
	`DELETE FROM audits WHERE id IN (SELECT id FROM audits a WHERE audited_at < ?
		AND EXISTS (SELECT 1 FROM audits WHERE coordinator = a.coordinator AND seq > a.seq) ORDER BY id LIMIT 256)`,
}

// settlementPruning is like pruning, for the tables of settlement.
var settlementPruning = []string{
	`DELETE FROM payouts WHERE seq IN
		(SELECT seq FROM payouts WHERE state IN ('claimed', 'rejected', 'unauthorized') AND changed_at < ? LIMIT 256)`,
	`DELETE FROM anchor_batches WHERE tx != '' AND anchored_at * 1000 < ?`,
	`DELETE FROM payments WHERE id IN (SELECT id FROM payments WHERE open = 0 AND created_at < ? LIMIT 256)`,
	`DELETE FROM api_keys WHERE id IN (SELECT key FROM payers WHERE returned = 1 AND return_at < ? LIMIT 256)`,
	`DELETE FROM validations WHERE tx != '' AND created_at < ?`,
	// The last anchored receipt from each coordinator is the cursor, so that receipt stays.
	`DELETE FROM anchored WHERE rowid IN (SELECT rowid FROM anchored a WHERE stored_at < ?
		AND EXISTS (SELECT 1 FROM anchored WHERE coordinator = a.coordinator AND seq > a.seq) LIMIT 256)`,
}
