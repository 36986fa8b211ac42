package books

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/minerd/minerd/internal/ledger"
	"github.com/minerd/minerd/internal/protocol"
	"github.com/minerd/minerd/internal/store"
	"github.com/minerd/minerd/task"
)

// Writes fail in each way while others are queued behind them. Every grant that was reported must be on disk.
func TestEntriesBehindAFailedWriteAreNotAcknowledged(t *testing.T) {
	db, err := store.Open(t.Context(), filepath.Join(t.TempDir(), "db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	self := protocol.Self{Key: task.NewKey(task.Hash{}), Network: task.NewID()}
	b, err := Open(t.Context(), db, self)
	if err != nil {
		t.Fatal(err)
	}
	var turn, stored, acknowledged atomic.Int64
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 25 {
				n, broken := turn.Add(1)%30, errors.New("the disk failed")
				_, err := b.Take(t.Context(), Step{
					Compose: b.Own(func(*ledger.State) (ledger.Action, error) {
						return ledger.Action{Grant: &ledger.Payment{To: ledger.Pool, Amount: 1}}, nil
					}),
					Before: func(context.Context) error { return map[int64]error{5: broken}[n] },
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
	disk, err := Load(t.Context(), db, store.Own, self.Network, self.ID())
	if err != nil || disk.Hash() != Read(b, (*ledger.State).Hash) || int64(disk.Supply) != stored.Load() || acknowledged.Load() == 0 || acknowledged.Load() > stored.Load() {
		t.Fatalf("%d grants were acknowledged and %d stored, and the log has %d: %v", acknowledged.Load(), stored.Load(), disk.Supply, err)
	}
}
