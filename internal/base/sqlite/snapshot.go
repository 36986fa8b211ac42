package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
)

const magic = "SQLite format 3\x00"

// IsDatabase reports whether a file is an SQLite database. Closing any descriptor of a file drops the process's locks
// on that file, so the calling process must not have the file open as a database.
func IsDatabase(path string) (bool, error) {
	f, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer f.Close()

	head, err := io.ReadAll(io.LimitReader(f, int64(len(magic))))
	return string(head) == magic, err
}

// Snapshot copies a database of any schema, as of one moment, to a new file. Writes can go on meanwhile.
func Snapshot(ctx context.Context, from, to string) error {
	return withDatabase(from, func(db *sql.DB) error {
		_, err := db.ExecContext(ctx, `VACUUM INTO ?`, to)
		return err
	})
}

// Check reads a whole database, and returns an error if it is damaged.
func Check(ctx context.Context, path string) error {
	return withDatabase(path, func(db *sql.DB) error {
		var finding string
		if err := db.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&finding); err != nil {
			return err
		}
		if finding != "ok" {
			return errors.New(finding)
		}
		return nil
	})
}

// withDatabase opens an existing database without migrating it, calls fn, and closes the database.
func withDatabase(path string, fn func(*sql.DB) error) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}

	options := url.Values{"mode": {"rw"}, "_pragma": {"busy_timeout(10000)"}}
	db, err := sql.Open("sqlite", address(path, options))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}

	fnErr := fn(db)
	if err := errors.Join(fnErr, db.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
