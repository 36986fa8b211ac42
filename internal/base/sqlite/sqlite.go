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
	// queries holds an *sql.Stmt for each query that has been run. Most queries cost less to run than to parse.
	queries sync.Map
}

// Open opens or creates the file, readable by its owner alone, and applies the numbered
// migrations in the folder "migrations" of source. It refuses a file from a later release.
func Open(ctx context.Context, path string, source fs.FS) (*DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if err := createPrivate(path); err != nil {
		return nil, err
	}

	options := url.Values{
		"_txlock": {"immediate"},
		"_pragma": {
			"busy_timeout(10000)", "journal_mode(WAL)", "synchronous(FULL)",
			"foreign_keys(ON)", "secure_delete(ON)", "journal_size_limit(8388608)",
		},
	}
	db, err := sql.Open("sqlite", address(path, options))
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(4)
	db.SetMaxIdleConns(4)

	fail := func(err error) (*DB, error) {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	if err := migrateWithRetries(ctx, db, source); err != nil {
		return fail(err)
	}
	conn, err := db.Conn(ctx)
	if err != nil {
		return fail(err)
	}
	return &DB{DB: db, writer: newWriter(conn)}, nil
}

// createPrivate creates an empty file that only its owner can read. Closing any descriptor of a file drops this
// process's locks on that file, so a file that already exists is not opened.
func createPrivate(path string) error {
	f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	_ = f.Close()
	return nil
}

// address returns the URL by which the driver opens the file at an absolute path.
func address(path string, options url.Values) string {
	rooted := "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")
	name := url.URL{Scheme: "file", Path: rooted, RawQuery: options.Encode()}
	return name.String()
}

// migrateWithRetries is like migrate, but tries again after an error from SQLite. A command and a starting node may
// migrate one file at once. The slower one's step then rolls back, and its next try finds that step done.
func migrateWithRetries(ctx context.Context, db *sql.DB, source fs.FS) error {
	const firstWait, waitLimit = 5 * time.Millisecond, time.Second / 2
	for wait := firstWait; ; wait *= 2 {
		err := migrate(ctx, db, source)
		fromSQLite := errors.As(err, new(*driver.Error))
		if !fromSQLite || wait >= waitLimit {
			return err
		}
		if !routine.Sleep(ctx, wait) {
			return err
		}
	}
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
		return fmt.Errorf("its schema is version %d, but this minerd knows only up to %d; upgrade minerd",
			current, target)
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
			_ = prepared.Close() // another goroutine prepared the same query first
		}
	}

	// Watching a context takes two goroutines, so the query runs without ctx.
	return s.(*sql.Stmt).Query(args...)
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
const UsedBytes = `SELECT (page_count - freelist_count) * page_size ` +
	`FROM pragma_page_count, pragma_freelist_count, pragma_page_size`

// CannotWrite reports whether an error means that the disk is full or failing.
func CannotWrite(err error) bool {
	const ioError, full = 10, 13 // SQLite's primary result codes
	e, ok := errors.AsType[*driver.Error](err)
	if !ok {
		return false
	}
	primary := e.Code() & 0xff
	return primary == ioError || primary == full
}
