package ledgerdb

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func newDB(t *testing.T) *DB {
	b, _ := newDBWithStore(t)
	return b
}

func newDBWithStore(t *testing.T) (*DB, *store.Store) {
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	self := protocol.Self{Key: task.NewKey(task.Hash{}), Network: task.NewID()}
	b, err := Open(t.Context(), StoreOf(db), self)
	if err != nil {
		t.Fatal(err)
	}
	return b, db
}

func grant(b *DB) func(*ledger.State) (ledger.Entry, error) {
	return b.ComposeAction(func(*ledger.State) (ledger.Action, error) {
		return ledger.Action{Grant: &ledger.Payment{To: ledger.Pool, Amount: 1}}, nil
	})
}

// Writes fail in each way while others are queued behind them. Every grant that was reported must be on disk.
func TestEntriesBehindAFailedWriteAreNotAcknowledged(t *testing.T) {
	b := newDB(t)
	db, self := b.store, b.self
	var turn, stored, acknowledged atomic.Int64
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 25 {
				n, broken := turn.Add(1)%30, errors.New("the disk failed")
				_, err := b.AppendStep(t.Context(), Step{
					Compose: grant(b),
					Before:  func(context.Context) error { return map[int64]error{5: broken}[n] },
					Write: func(ctx context.Context, posted *store.Posted) error {
						if n == 15 {
							return broken
						} else if err := db.Post(ctx, store.Own, posted); err != nil {
							return err
						}
						stored.Add(1)
						return map[int64]error{25: broken}[n]
					},
				})
				if err == nil {
					acknowledged.Add(1)
				}
			}
		})
	}
	wg.Wait()
	disk, err := Load(t.Context(), db.LedgerStore, store.Own, self.Network, self.ID())
	if err != nil || disk.Hash() != Read(b, (*ledger.State).Hash) || int64(disk.Supply) != stored.Load() ||
		acknowledged.Load() == 0 || acknowledged.Load() > stored.Load() {
		t.Fatalf("%d grants were acknowledged and %d stored, and the log has %d: %v", acknowledged.Load(), stored.Load(),
			disk.Supply, err)
	}
}

var errDisk = errors.New("the disk failed")

func TestAStatementShowsNoEntryThatIsThenLost(t *testing.T) {
	b := newDB(t)
	if _, err := b.AppendStep(t.Context(), Step{Compose: grant(b)}); err != nil {
		t.Fatal(err)
	}
	read := make(chan struct{})
	_, err := b.AppendStep(t.Context(), Step{Compose: grant(b), Write: func(context.Context, *store.Posted) error {
		go func() {
			defer close(read)
			if account, err := b.Account(t.Context(), ledger.Pool, 0); err != nil || account.View.Balance != 1 {
				t.Errorf("the balance is %d, with 1 on disk: %v", account.View.Balance, err)
			}
		}()
		select {
		case <-read:
		case <-time.After(100 * time.Millisecond):
		}
		return errDisk
	}})
	<-read
	if !errors.Is(err, errDisk) {
		t.Fatal(err)
	}
}

func TestAStateThatCannotBeLoadedAgainIsNotTakenForStored(t *testing.T) {
	b, db := newDBWithStore(t)
	if _, err := b.AppendStep(t.Context(), Step{Compose: grant(b), Write: func(context.Context, *store.Posted) error {
		return errors.Join(errDisk, db.Close())
	}}); !errors.Is(err, errDisk) {
		t.Fatal(err)
	}
	if account, err := b.Account(t.Context(), ledger.Pool, 0); err == nil {
		t.Fatalf("the balance is %d, with 0 on disk", account.View.Balance)
	}
}

// With a full evidence quota, every finished task tries again each second.
func TestAStepThatKeepsFailingCostsOneReload(t *testing.T) {
	b := newDB(t)
	states := map[*ledger.State]bool{}
	for range 5 {
		if _, err := b.AppendStep(t.Context(), Step{
			Compose: grant(b), Before: func(context.Context) error { return errDisk },
		}); !errors.Is(err, errDisk) {
			t.Fatal(err)
		}
		states[b.state] = true
	}
	befores := 0
	_, err := b.AppendStep(t.Context(), Step{
		Compose: grant(b), Before: func(context.Context) error { befores++; return nil },
	})
	if err != nil || len(states) != 1 || befores != 1 || b.state.Supply != 1 {
		t.Fatalf("%d reloads, %d calls of Before, and a supply of %d: %v", len(states), befores, b.state.Supply, err)
	}
}
