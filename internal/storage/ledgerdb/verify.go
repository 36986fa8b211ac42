package ledgerdb

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// Report is the outcome of replaying one log from its first entry.
type Report struct {
	Coordinator string `json:"coordinator"`
	Valid       bool   `json:"valid"`
	Problem     string `json:"problem,omitempty"`
	// The remaining fields describe the state at the point where the replay stopped.
	Entries int64         `json:"entries"`
	Height  int64         `json:"height"`
	Records int64         `json:"records"`
	Supply  ledger.Amount `json:"supply"`
	State   task.Hash     `json:"state"`
}

// Verify replays every log in a node's database: the node's own log, and the logs that it audits.
func Verify(ctx context.Context, s Store, self protocol.Self) ([]Report, error) {
	logs, err := s.Logs(ctx)
	if err != nil {
		return nil, err
	}

	var reports []Report
	for _, log := range logs {
		state := ledger.NewState(self.Network, log)
		if log == store.Own {
			state.Coordinator = self.ID()
		}

		problem := verifyLog(ctx, s, log, state)
		report := Report{
			Coordinator: state.Coordinator,
			Valid:       problem == nil,
			Entries:     state.Seq,
			Height:      state.Height,
			Records:     state.Record,
			Supply:      state.Supply,
			State:       state.Hash(),
		}
		if problem != nil {
			report.Problem = problem.Error()
		}
		reports = append(reports, report)
	}
	return reports, ctx.Err()
}

// verifyLog replays one log into state, and compares the log with the rest of the database.
func verifyLog(ctx context.Context, s Store, log string, state *ledger.State) error {
	// The node may be running and adding to the log. So the feed's head and the snapshot are read first, and the
	// replay must then reach at least as far.
	head, err := store.FeedHead.Get(ctx, s)
	if err != nil {
		return err
	}
	snapshot, snapshotAt, err := readSnapshot(ctx, s, log)
	if err != nil {
		return fmt.Errorf("the snapshot: %w", err)
	}

	own := log == store.Own
	err = replay(ctx, s.LedgerStore, log, state, func(entry *task.Verified[ledger.Entry]) error {
		if entry.Body.Seq == snapshotAt && !bytes.Equal(snapshot, state.Snapshot()) {
			return errors.New("the stored snapshot is not the state that the log gives")
		}
		if a := entry.Body.Action; own && a != nil && a.Close != nil {
			return matchRecord(ctx, s, entry)
		}
		return nil
	})
	if err != nil {
		return err
	}

	behindFeed := own && state.Record < head.Seq
	if state.Seq < snapshotAt || behindFeed {
		return fmt.Errorf("the log ends at entry %d, before what the node has stored; entries are missing", state.Seq)
	}
	return state.Balanced()
}

// readSnapshot returns a log's snapshot and the number of the last entry in it. The number is 0 if there is none.
func readSnapshot(ctx context.Context, s Store, log string) (snapshot []byte, seq int64, err error) {
	snapshot, err = s.Snapshot(ctx, log)
	if errors.Is(err, store.ErrNotFound) {
		return nil, 0, nil
	}
	if err != nil {
		return nil, 0, err
	}

	saved, err := ledger.Restore(snapshot)
	if err != nil {
		return nil, 0, err
	}
	return snapshot, saved.Seq, nil
}

// matchRecord compares an entry with the record that it enters, unless the record has been pruned.
func matchRecord(ctx context.Context, s Store, entry *task.Verified[ledger.Entry]) error {
	row, err := s.Task(ctx, entry.Body.Action.Close.Task)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}

	record, err := task.OpenFrom[task.Record](row.Record, entry.Network, entry.From)
	if err != nil {
		return fmt.Errorf("its record: %w", err)
	}
	if omission := ledger.Omission(record, entry); omission != "" {
		return errors.New(omission)
	}
	return nil
}
