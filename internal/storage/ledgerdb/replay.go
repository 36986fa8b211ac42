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
	// pageSize is how many entries are read at a time.
	pageSize = 512
	// snapshotEvery bounds the entries that a start has to replay.
	snapshotEvery = 8192
)

// Load returns the state at the end of a stored log. log is store.Own or the coordinator's ID.
func Load(ctx context.Context, s store.LedgerStore, log, network, coordinator string) (*ledger.State, error) {
	snapshot, err := s.Snapshot(ctx, log)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}

	// A snapshot only saves time. If it is missing or unreadable, the log is replayed from its first entry.
	state := ledger.NewState(network, coordinator)
	if err == nil {
		if restored, err := ledger.Restore(snapshot); err == nil {
			state = restored
		}
	}

	noCheck := func(*task.Verified[ledger.Entry]) error { return nil }
	return state, replay(ctx, s, log, state, noCheck)
}

// entryCheck inspects an entry that has just been applied.
type entryCheck func(*task.Verified[ledger.Entry]) error

// replay applies the rest of a log to a state, and calls check after each entry.
func replay(ctx context.Context, s store.LedgerStore, log string, state *ledger.State, check entryCheck) error {
	for {
		entries, err := s.Log(ctx, log, state.Seq, pageSize)
		if err != nil || len(entries) == 0 {
			return err
		}

		for _, raw := range entries {
			seq := state.Seq + 1
			if err := replayEntry(state, raw, check); err != nil {
				return fmt.Errorf("ledger entry %d: %w", seq, err)
			}
		}
	}
}

func replayEntry(state *ledger.State, raw task.Signed, check entryCheck) error {
	entry, err := task.Open[ledger.Entry](raw, state.Network)
	if err != nil {
		return err
	}
	if _, err := state.Apply(entry); err != nil {
		return err
	}
	return check(entry)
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
