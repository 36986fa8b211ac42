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
	// The rest is the state as far as the log was good.
	Entries int64         `json:"entries"`
	Height  int64         `json:"height"`
	Records int64         `json:"records"`
	Supply  ledger.Amount `json:"supply"`
	State   task.Hash     `json:"state"`
}

// Verify replays every log in a node's database: its own, and those that it audits.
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
		report := Report{state.Coordinator, problem == nil, "", state.Seq, state.Height, state.Record, state.Supply, state.Hash()}
		if problem != nil {
			report.Problem = problem.Error()
		}
		reports = append(reports, report)
	}
	return reports, ctx.Err()
}

// verifyLog reads what it compares against first, as the node may be running and adding to the log.
func verifyLog(ctx context.Context, s Store, log string, state *ledger.State) error {
	head, err := store.FeedHead.Get(ctx, s)
	if err != nil {
		return err
	}
	var snapshotAt int64
	snapshot, err := s.Snapshot(ctx, log)
	if err == nil {
		var saved *ledger.State
		saved, err = ledger.Restore(snapshot)
		snapshotAt = saved.Seq
	}
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return fmt.Errorf("the snapshot: %w", err)
	}
	err = replay(ctx, s.LedgerStore, log, state, func(entry *task.Verified[ledger.Entry]) error {
		if entry.Body.Seq == snapshotAt && !bytes.Equal(snapshot, state.Snapshot()) {
			return errors.New("the stored snapshot is not the state that the log gives")
		}
		if a := entry.Body.Action; log == store.Own && a != nil && a.Close != nil {
			return matchRecord(ctx, s, entry)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case state.Seq < snapshotAt || log == store.Own && state.Record < head.Seq:
		return fmt.Errorf("the log ends at entry %d, before what the node has stored; entries are missing", state.Seq)
	}
	return state.Balanced()
}

// matchRecord holds an entry against its record, unless that is past its retention.
func matchRecord(ctx context.Context, s Store, entry *task.Verified[ledger.Entry]) error {
	row, err := s.Task(ctx, entry.Body.Action.Close.Task)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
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
