package selfcheck

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// ServeRecall gives each coordinator the latest of its own messages that this node holds.
func ServeRecall(n *gossip.Node, s Store) {
	calls.Recall.Serve(n, func(ctx context.Context, from string, _ protocol.None) (m protocol.Recalled, _ error) {
		answers, err := s.RecentAnswers(ctx, from, 1)
		if len(answers) > 0 {
			m.Header = answers[0].Header
		}
		audit, auditErr := s.LastAudit(ctx, from)
		entry, entryErr := s.LastEntry(ctx, from)
		m.Record = audit.Record
		m.Entry = entry
		for _, err := range []error{err, auditErr, entryErr} {
			if err != nil && !errors.Is(err, store.ErrNotFound) {
				return protocol.Recalled{}, errors.New("cannot read the database")
			}
		}
		return m, nil
	})
}

// Lost names something in a member's memory that a coordinator has signed and that its database lacks,
// or returns "". What was signed before since does not count.
//
// A coordinator stores first and sends second, so only an old copy of its database can lack anything.
func Lost(ctx context.Context, self protocol.Self, s Store, m protocol.Recalled, since time.Time) (string, error) {
	if header, err := task.OpenFrom[task.Header](m.Header, self.Network, self.ID()); err == nil && header.Body.IssuedAt >= since.UnixMilli() {
		if last, err := store.TaskNumber.Get(ctx, s); err != nil {
			return "", err
		} else if header.Body.Number > last {
			return fmt.Sprintf("task number %d, where this folder ends at %d", header.Body.Number, last), nil
		}
	}
	if record, err := task.OpenFrom[task.Record](m.Record, self.Network, self.ID()); err == nil && record.Body.ClosedAt >= since.UnixMilli() {
		if head, err := store.FeedHead.Get(ctx, s); err != nil {
			return "", err
		} else if record.Body.Seq > head.Seq {
			return fmt.Sprintf("record %d, where this folder ends at %d", record.Body.Seq, head.Seq), nil
		}
	}
	if entry, err := task.OpenFrom[ledger.Entry](m.Entry, self.Network, self.ID()); err == nil && !entry.Expires.Add(-protocol.MessageLife).Before(since) {
		if own, err := s.LogEntry(ctx, store.Own, entry.Body.Seq); err != nil && !errors.Is(err, store.ErrNotFound) {
			return "", err
		} else if !bytes.Equal(own, entry.Raw) {
			return fmt.Sprintf("a ledger entry %d that this folder lacks", entry.Body.Seq), nil
		}
	}
	return "", nil
}
