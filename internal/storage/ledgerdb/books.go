// Package ledgerdb keeps ledgers on disk: a coordinator's own, and an auditor's copies.
package ledgerdb

import (
	"context"
	"errors"
	"fmt"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

const (
	// page is how many entries are read at a time.
	page = 512
	// snapshotEvery bounds the entries that a start has to replay.
	snapshotEvery = 8192
)

// Load returns the state at the end of a stored log. log is store.Own or the coordinator's ID.
func Load(ctx context.Context, s store.LedgerStore, log, network, coordinator string) (*ledger.State, error) {
	state := ledger.NewState(network, coordinator)
	if snapshot, err := s.Snapshot(ctx, log); err == nil {
		if restored, err := ledger.Restore(snapshot); err == nil { // else the log alone will do
			state = restored
		}
	} else if !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	return state, replay(ctx, s, log, state, func(*task.Verified[ledger.Entry]) error { return nil })
}

// replay applies the rest of a log to a state, and calls after with each entry.
func replay(ctx context.Context, s store.LedgerStore, log string, state *ledger.State, after func(*task.Verified[ledger.Entry]) error) error {
	for {
		entries, err := s.Log(ctx, log, state.Seq, page)
		if err != nil || len(entries) == 0 {
			return err
		}
		for _, raw := range entries {
			seq := state.Seq + 1
			entry, err := task.Open[ledger.Entry](raw, state.Network)
			if err == nil {
				if _, err = state.Apply(entry); err == nil {
					err = after(entry)
				}
			}
			if err != nil {
				return fmt.Errorf("ledger entry %d: %w", seq, err)
			}
		}
	}
}

// Apply applies an entry, and returns what must then be stored.
func Apply(state *ledger.State, entry *task.Verified[ledger.Entry]) (*store.Posted, error) {
	postings, err := state.Apply(entry)
	if err != nil {
		return nil, err
	}
	posted := &store.Posted{Entry: entry, Postings: postings}
	if state.Seq%snapshotEvery == 0 {
		posted.Snapshot = state.Snapshot()
	}
	return posted, nil
}
