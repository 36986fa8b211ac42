package coordinator

import (
	"context"
	"sync"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// feedPage is how many records one call returns.
const feedPage = 64

// feedTip is the end of the feed, and the standings that the feed gives. Unlike the database, it includes the
// records that are still on their way to the disk.
type feedTip struct {
	mu sync.Mutex
	// state is the ledger state to which the other fields belong. A failed write replaces the ledger's state,
	// and so makes them stale.
	state     *ledger.State
	head      store.Head
	standings map[string]task.Standing
}

// headFor returns the feed's head. Call it only while composing a ledger entry on the state s.
func (t *feedTip) headFor(ctx context.Context, db Store, s *ledger.State) (store.Head, error) {
	t.mu.Lock()
	defer t.mu.Unlock()

	if t.state != s {
		head, err := store.FeedHead.Get(ctx, db)
		if err != nil {
			return head, err
		}
		t.state = s
		t.head = head
		t.standings = map[string]task.Standing{}
	}
	return t.head, nil
}

// add notes a record that the ledger has applied.
func (t *feedTip) add(record *task.Verified[task.Record]) {
	t.mu.Lock()
	defer t.mu.Unlock()

	t.head = store.Head{Seq: record.Body.Seq, Hash: record.Hash}
	for _, m := range record.Body.Outcome.Miners {
		t.standings[m.ID] = m.Standing
	}
}

// standingsOf returns the miners' standings. It leaves out a miner that has none.
func (t *feedTip) standingsOf(ctx context.Context, db Store, miners []string) (map[string]task.Standing, error) {
	t.mu.Lock()
	defer t.mu.Unlock()

	var unknown []string
	for _, id := range miners {
		if _, known := t.standings[id]; !known {
			unknown = append(unknown, id)
		}
	}
	standings, err := db.Standings(ctx, store.Own, unknown)
	if err != nil {
		return standings, err
	}

	for _, id := range miners {
		if standing, known := t.standings[id]; known {
			standings[id] = standing
		}
	}
	return standings, nil
}

// serveFeed returns a page of the stored records.
func (c *Coordinator) serveFeed(ctx context.Context, _ string, cursor protocol.Cursor) (protocol.Records, error) {
	head, err := store.FeedHead.Get(ctx, c.config.Store)
	if err != nil {
		return protocol.Records{}, err
	}
	records, err := c.config.Store.Records(ctx, "", cursor.After, feedPage)
	return protocol.Records{Records: records, Head: head.Seq}, err
}
