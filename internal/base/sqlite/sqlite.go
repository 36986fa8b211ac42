// Package sqlite opens durable SQLite databases and brings them to the current schema.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/pressly/goose/v3"
	driver "modernc.org/sqlite"

	"github.com/minerd/minerd/internal/base/routine"
)

// DB is a database whose commits have reached the disk when they return.
type DB struct {
	*sql.DB
	writer *writer
	// queries holds an *sql.Stmt for each that has been run. Parsing one costs more than most do.
	queries sync.Map
}

// Open opens or creates the file, readable by its owner alone, and applies the numbered
// migrations in the folder "migrations" of source. It refuses a file from a later release.
func Open(ctx context.Context, path string, source fs.FS) (*DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// Closing any descriptor of a file drops this process's locks on it, so only a new file is touched.
	if f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600); err == nil {
		_ = f.Close()
	} else if !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	db, err := sql.Open("sqlite", address(path, url.Values{
		"_txlock": {"immediate"},
		"_pragma": {"busy_timeout(10000)", "journal_mode(WAL)", "synchronous(FULL)", "foreign_keys(ON)", "secure_delete(ON)", "journal_size_limit(8388608)"},
	}))
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(4)
	db.SetMaxIdleConns(4)
	// A command and a starting node may migrate one file at once. The loser's step rolls back, and is found done.
	err = migrate(ctx, db, source)
	for wait := 5 * time.Millisecond; errors.As(err, new(*driver.Error)) && wait < time.Second/2 && routine.Sleep(ctx, wait); wait *= 2 {
		err = migrate(ctx, db, source)
	}
	var conn *sql.Conn
	if err == nil {
		conn, err = db.Conn(ctx)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	return &DB{DB: db, writer: newWriter(conn)}, nil
}

func address(path string, options url.Values) string {
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options.Encode()}
	return name.String()
}

func migrate(ctx context.Context, db *sql.DB, source fs.FS) error {
	migrations, err := fs.Sub(source, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectSQLite3, db, migrations)
	if err != nil {
		return err
	}
	current, target, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > target {
		return fmt.Errorf("its schema is version %d, but this minerd knows only up to %d; upgrade minerd", current, target)
	}
	_, err = provider.Up(ctx)
	return err
}

func (db *DB) query(ctx context.Context, query string, args []any) (*sql.Rows, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s, known := db.queries.Load(query)
	if !known {
		prepared, err := db.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		s, known = db.queries.LoadOrStore(query, prepared)
		if known {
			_ = prepared.Close()
		}
	}
	return s.(*sql.Stmt).Query(args...) // without ctx, whose watching takes two goroutines
}

// Rows runs a query and collects its rows. fields says where the columns of one row go.
func Rows[T any](ctx context.Context, db *DB, fields func(*T) []any, query string, args ...any) ([]T, error) {
	rows, err := db.query(ctx, query, args)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		var row T
		if err := rows.Scan(fields(&row)...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// Column is Rows for a query with one column.
func Column[T any](ctx context.Context, db *DB, query string, args ...any) ([]T, error) {
	return Rows(ctx, db, func(v *T) []any { return []any{v} }, query, args...)
}

// UsedBytes is a query for the size of a database's pages that hold data.
const UsedBytes = `SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size`

// CannotWrite reports whether an error means that the disk is full or failing.
func CannotWrite(err error) bool {
	const ioError, full = 10, 13 // SQLite's primary result codes
	e, ok := errors.AsType[*driver.Error](err)
	return ok && (e.Code()&0xff == ioError || e.Code()&0xff == full)
}
