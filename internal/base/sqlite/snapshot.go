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

// IsDatabase reports whether a file is one. The calling process must not have it open as a
// database, since closing any descriptor of a file drops the process's locks on it.
func IsDatabase(path string) (bool, error) {
	f, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer f.Close()
	head, err := io.ReadAll(io.LimitReader(f, int64(len(magic))))
	return string(head) == magic, err
}

// Snapshot copies a database of any schema, as of one moment, to a new file. Its writers carry on meanwhile.
func Snapshot(ctx context.Context, from, to string) error {
	return with(from, func(db *sql.DB) error {
		_, err := db.ExecContext(ctx, `VACUUM INTO ?`, to)
		return err
	})
}

// Check reads a whole database, and returns an error if it is damaged.
func Check(ctx context.Context, path string) error {
	return with(path, func(db *sql.DB) error {
		var finding string
		if err := db.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&finding); err != nil || finding == "ok" {
			return err
		}
		return errors.New(finding)
	})
}

func with(path string, fn func(*sql.DB) error) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	db, err := sql.Open("sqlite", address(path, url.Values{"mode": {"rw"}, "_pragma": {"busy_timeout(10000)"}}))
	if err == nil {
		err = errors.Join(fn(db), db.Close())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
