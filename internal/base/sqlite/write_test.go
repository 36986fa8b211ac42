package sqlite

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
)

func TestWritesThatShareACommitSucceedAndFailAlone(t *testing.T) {
	db, err := Open(t.Context(), filepath.Join(t.TempDir(), "db"),
		fstest.MapFS{"migrations/1_a.sql": {Data: []byte("-- +goose Up\nCREATE TABLE a (n INTEGER UNIQUE);")}})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	insert := func(numbers ...int) *Pending {
		return db.Queue(t.Context(), func(tx *Tx) {
			for _, n := range numbers {
				tx.Exec(`INSERT INTO a VALUES (?)`, n)
				if n < 0 {
					tx.Fail(errors.ErrUnsupported)
				}
			}
		})
	}
	writes := []*Pending{insert(3, 1), insert(7, 1), insert(8, -1), insert(2)}
	for i, write := range slices.Backward(writes) {
		if err := write.Wait(0); (err == nil) != (i == 0 || i == 3) {
			t.Errorf("write %d: %v", i, err)
		}
	}
	if got, err := Column[int](t.Context(), db, `SELECT n FROM a ORDER BY rowid`); err != nil ||
		!slices.Equal(got, []int{3, 1, 2}) {
		t.Fatalf("the table holds %v: %v", got, err)
	}
}
