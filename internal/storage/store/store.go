// Package store is a node's SQLite database. What a method wrote is on disk when it returns.
package store

import (
	"context"
	"embed"
	"errors"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/sqlite"
)

//go:embed migrations
var migrations embed.FS

// ErrNotFound means that no row matches.
var ErrNotFound = errors.New("not found")

// Store is the whole database. It is safe for concurrent use, also by several processes.
//
// Only the code that opens the database holds a Store. A role is given the parts that it uses, so its own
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

	db      *sqlite.DB
	logSize logSize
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

// cborOf scans a CBOR column into a value. NULL leaves the value unchanged.
type cborOf struct{ v any }

func (c cborOf) Scan(src any) error {
	if data, ok := src.([]byte); ok {
		return codec.Unmarshal(data, c.v)
	}
	return nil
}

// encode returns a value as CBOR, for a statement's argument. A value that cannot be encoded fails the transaction.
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

// first returns the first row of a query, or ErrNotFound if there is none.
func first[T any](all []T, err error) (v T, _ error) {
	if err != nil {
		return v, err
	}
	if len(all) == 0 {
		return v, ErrNotFound
	}
	return all[0], nil
}

// withoutNotFound returns nil for ErrNotFound, and any other error unchanged.
func withoutNotFound(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
