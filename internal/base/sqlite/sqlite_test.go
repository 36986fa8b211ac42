package sqlite

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
)

func schema(steps ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for i, step := range append([]string{"CREATE TABLE numbers (n INTEGER UNIQUE);"}, steps...) {
		files[fmt.Sprintf("migrations/%03d_step.sql", i+1)] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + step)}
	}
	return files
}

func open(t *testing.T, path string, steps ...string) *DB {
	t.Helper()
	db, err := Open(t.Context(), path, schema(steps...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func holds(t *testing.T, db *DB, want ...int) {
	t.Helper()
	if got, err := Column[int](t.Context(), db, `SELECT n FROM numbers ORDER BY n`); err != nil ||
		!slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestFileIsPrivateAndDurable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b#c%41 数.db")
	db := open(t, path)
	for _, name := range []string{path, path + "-wal"} {
		if info, err := os.Stat(name); err != nil || info.Size() == 0 || runtime.GOOS != "windows" &&
			info.Mode().Perm() != 0o600 {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": "2", "foreign_keys": "1"} {
		if got, err := Column[string](t.Context(), db, "PRAGMA "+pragma); err != nil || got[0] != want {
			t.Errorf("%s is %v, %v", pragma, got, err)
		}
	}
}

func TestMigrations(t *testing.T) {
	path := filepath.Join(t.TempDir(), "test.db")
	db := open(t, path)
	const second = "INSERT INTO numbers VALUES (2);"
	if _, err := Open(t.Context(), path, schema(second+"\nINSERT INTO absent VALUES (1);")); err == nil {
		t.Error("a broken step passed")
	}
	holds(t, db)
	holds(t, open(t, path, second), 2)
	holds(t, open(t, path, second), 2)
	if _, err := Open(t.Context(), path, schema()); err == nil || !strings.Contains(err.Error(), "upgrade minerd") {
		t.Errorf("a later release's file: %v", err)
	}
}

func TestSeveralOpenANewFileAtOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "test.db")
	var wg sync.WaitGroup
	for i := range 4 {
		wg.Go(func() {
			db, err := Open(t.Context(), path, schema("INSERT INTO numbers VALUES (9);"))
			if err == nil {
				err = errors.Join(db.Write(t.Context(), func(tx *Tx) { tx.Exec(`INSERT INTO numbers VALUES (?)`, i) }), db.Close())
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	holds(t, open(t, path, ""), 0, 1, 2, 3, 9)
}

func TestWriteIsAllOrNothing(t *testing.T) {
	db := open(t, filepath.Join(t.TempDir(), "test.db"))
	insert := func(tx *Tx, n int) { tx.Exec(`INSERT INTO numbers VALUES (?)`, n) }
	err := db.Write(t.Context(), func(tx *Tx) {
		insert(tx, 1)
		insert(tx, 1)
		insert(tx, 2)
		tx.Fail(errors.New("a later error"))
	})
	if err == nil || !strings.Contains(err.Error(), "UNIQUE") {
		t.Errorf("got %v, want the first error", err)
	}
	func() {
		defer func() { _ = recover() }()
		_ = db.Write(t.Context(), func(tx *Tx) {
			insert(tx, 3)
			panic("a bug")
		})
	}()
	ctx, cancel := context.WithCancel(t.Context())
	if err := db.Write(ctx, func(tx *Tx) { cancel(); insert(tx, 4) }); err != nil {
		t.Errorf("cancelled midway: %v", err)
	}
	if err := db.Write(ctx, func(tx *Tx) { insert(tx, 5) }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled before: %v", err)
	}
	holds(t, db, 4)
}
