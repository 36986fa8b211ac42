package coordinator

import (
	"context"
	"sync"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// tip is the end of the feed and the standings that it gives, with the records that are still on their way to the disk.
type tip struct {
	mu sync.Mutex
	// of is the ledger's state that it belongs to. After a failed write there is another.
	of        *ledger.State
	head      store.Head
	standings map[string]task.Standing
}

// at returns the head. It is for the composer of a ledger entry.
func (t *tip) at(ctx context.Context, db Store, s *ledger.State) (store.Head, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.of != s {
		head, err := store.FeedHead.Get(ctx, db)
		if err != nil {
			return head, err
		}
		t.of = s
		t.head = head
		t.standings = map[string]task.Standing{}
	}
	return t.head, nil
}

func (t *tip) add(record *task.Verified[task.Record]) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.head = store.Head{Seq: record.Body.Seq, Hash: record.Hash}
	for _, m := range record.Body.Outcome.Miners {
		t.standings[m.ID] = m.Standing
	}
}

// standingsOf returns those of the miners that have one.
func (t *tip) standingsOf(ctx context.Context, db Store, miners []string) (map[string]task.Standing, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var unknown []string
	for _, id := range miners {
		if _, known := t.standings[id]; !known {
			unknown = append(unknown, id)
		}
	}
	standings, err := db.Standings(ctx, store.Own, unknown)
	for _, id := range miners {
		if standing, known := t.standings[id]; known && err == nil {
			standings[id] = standing
		}
	}
	return standings, err
}
