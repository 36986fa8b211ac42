// Package store is a node's SQLite database. What a method wrote is on disk when it returns.
package store

import (
	"context"
	"embed"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/sqlite"
)

//go:embed migrations
var migrations embed.FS

// ErrNotFound means that no row matches.
var ErrNotFound = errors.New("not found")

// Store is the whole database. It is safe for concurrent use, also by several processes.
//
// Only the code that opens it holds a Store. A role is given the parts that it uses, so its own
// type shows which tables it can touch.
type Store struct {
	SettingStore
	TaskStore
	PolicyStore
	KeyStore
	JobStore
	LedgerStore
	AnswerStore
	AuditStore
	HistoryStore
	AnchorStore
	PaymentStore
	PayoutStore
	ValidationStore

	db *sqlite.DB
	// log is the size of the ledgers' logs up to a row.
	log struct {
		sync.Mutex
		row, bytes int64
	}
}

// Open opens or creates the database.
func Open(ctx context.Context, path string) (*Store, error) {
	db, err := sqlite.Open(ctx, path, migrations)
	if err != nil {
		return nil, err
	}
	return &Store{
		SettingStore:    SettingStore{db},
		TaskStore:       TaskStore{db},
		PolicyStore:     PolicyStore{db},
		KeyStore:        KeyStore{db},
		JobStore:        JobStore{db},
		LedgerStore:     LedgerStore{db},
		AnswerStore:     AnswerStore{db},
		AuditStore:      AuditStore{db},
		HistoryStore:    HistoryStore{db},
		AnchorStore:     AnchorStore{db},
		PaymentStore:    PaymentStore{db},
		PayoutStore:     PayoutStore{db},
		ValidationStore: ValidationStore{db},
		db:              db,
	}, nil
}

// Close closes the database.
func (s *Store) Close() error { return s.db.Close() }

// cborOf scans a CBOR column into a value. NULL leaves it alone.
type cborOf struct{ v any }

func (c cborOf) Scan(src any) error {
	if data, ok := src.([]byte); ok {
		return codec.Unmarshal(data, c.v)
	}
	return nil
}

// encode is for a transaction's arguments: a value that cannot be encoded fails the transaction.
func encode(tx *sqlite.Tx, v any) []byte {
	data, err := codec.Marshal(v)
	if err != nil {
		tx.Fail(err)
	}
	return data
}

// values runs a query whose one column is CBOR.
func values[T any](ctx context.Context, db *sqlite.DB, query string, args ...any) ([]T, error) {
	return sqlite.Rows(ctx, db, func(v *T) []any { return []any{cborOf{v}} }, query, args...)
}

func first[T any](all []T, err error) (v T, _ error) {
	if err != nil {
		return v, err
	}
	if len(all) == 0 {
		return v, ErrNotFound
	}
	return all[0], nil
}

// Prune forgets finished work from before a time, and then the oldest of the rest until the
// database is within a size. It keeps the last day's, against which duplicates are recognised.
func (s *Store) Prune(ctx context.Context, now time.Time, retention time.Duration, quota int64) error {
	// The ledger's log is never pruned, so it must not crowd out what is.
	log, err := s.logBytes(ctx)
	if err != nil {
		return err
	}
	for _, pass := range []struct {
		before time.Time
		above  int64
	}{{now.Add(-max(retention, keepAtLeast)), 0}, {now.Add(-keepAtLeast), quota + log}} {
		for removed := int64(1); removed > 0; {
			err := s.db.Write(ctx, func(tx *sqlite.Tx) {
				removed = 0
				if tx.Int(sqlite.UsedBytes) > pass.above {
					for _, statement := range slices.Concat(pruning, settlementPruning) {
						removed += tx.Exec(statement, pass.before.UnixMilli())
					}
				}
			})
			if err != nil {
				return err
			}
		}
	}
	return s.db.Scrub(ctx)
}

// logBytes reads only the entries that are new since it last ran.
func (s *Store) logBytes(ctx context.Context) (int64, error) {
	s.log.Lock()
	defer s.log.Unlock()
	more, err := first(sqlite.Rows(ctx, s.db, func(v *[2]int64) []any { return []any{&v[0], &v[1]} },
		`SELECT coalesce(max(rowid), ?1), coalesce(sum(length(signed)), 0) FROM ledger WHERE rowid > ?1`, s.log.row))
	if err == nil {
		s.log.row = more[0]
		s.log.bytes += more[1]
	}
	return s.log.bytes, err
}

const keepAtLeast = 25 * time.Hour

var pruning = []string{
	`DELETE FROM tasks WHERE id IN (SELECT id FROM tasks WHERE closed_at < ? ORDER BY closed_at LIMIT 256)`,
	staleKeys,
	`DELETE FROM answers WHERE rowid IN (SELECT rowid FROM answers WHERE done = 1 AND created_at < ? ORDER BY created_at LIMIT 256)`,
	`DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE closed_at < ? ORDER BY closed_at LIMIT 256)`,
	`DELETE FROM postings WHERE id IN (SELECT id FROM postings ORDER BY id LIMIT 1024) AND posted_at < ?`,
	`DELETE FROM orphans WHERE heard_at < ?`,
	// Each coordinator's last audit is the cursor into its feed.
	`DELETE FROM audits WHERE id IN (SELECT id FROM audits a WHERE audited_at < ?
		AND EXISTS (SELECT 1 FROM audits WHERE coordinator = a.coordinator AND seq > a.seq) ORDER BY id LIMIT 256)`,
}
