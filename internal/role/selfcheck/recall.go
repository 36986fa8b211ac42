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
	calls.Recall.Serve(n, func(ctx context.Context, from string, _ protocol.None) (protocol.Recalled, error) {
		answers, answersErr := s.RecentAnswers(ctx, from, 1)
		audit, auditErr := s.LastAudit(ctx, from)
		entry, entryErr := s.LastEntry(ctx, from)
		for _, err := range []error{answersErr, auditErr, entryErr} {
			if err != nil && !errors.Is(err, store.ErrNotFound) {
				return protocol.Recalled{}, errors.New("cannot read the database")
			}
		}

		recalled := protocol.Recalled{Record: audit.Record, Entry: entry}
		if len(answers) > 0 {
			recalled.Header = answers[0].Header
		}
		return recalled, nil
	})
}

// Lost looks through what a member has recalled for a message that this coordinator signed and that its database
// lacks. It describes the first such message, or returns "". A message signed before since does not count.
//
// A coordinator stores first and sends second, so only an old copy of its database can lack anything.
func Lost(ctx context.Context, self protocol.Self, s Store, m protocol.Recalled, since time.Time) (string, error) {
	if lost, err := lostHeader(ctx, self, s, m.Header, since); lost != "" || err != nil {
		return lost, err
	}
	if lost, err := lostRecord(ctx, self, s, m.Record, since); lost != "" || err != nil {
		return lost, err
	}
	return lostEntry(ctx, self, s, m.Entry, since)
}

func lostHeader(ctx context.Context, self protocol.Self, s Store, raw task.Signed, since time.Time) (string, error) {
	header, notOurs := task.OpenFrom[task.Header](raw, self.Network, self.ID())
	if notOurs != nil || header.Body.IssuedAt < since.UnixMilli() {
		return "", nil
	}

	last, err := store.TaskNumber.Get(ctx, s)
	if err != nil || header.Body.Number <= last {
		return "", err
	}
	return fmt.Sprintf("task number %d, where this folder ends at %d", header.Body.Number, last), nil
}

func lostRecord(ctx context.Context, self protocol.Self, s Store, raw task.Signed, since time.Time) (string, error) {
	record, notOurs := task.OpenFrom[task.Record](raw, self.Network, self.ID())
	if notOurs != nil || record.Body.ClosedAt < since.UnixMilli() {
		return "", nil
	}

	head, err := store.FeedHead.Get(ctx, s)
	if err != nil || record.Body.Seq <= head.Seq {
		return "", err
	}
	return fmt.Sprintf("record %d, where this folder ends at %d", record.Body.Seq, head.Seq), nil
}

func lostEntry(ctx context.Context, self protocol.Self, s Store, raw task.Signed, since time.Time) (string, error) {
	entry, notOurs := task.OpenFrom[ledger.Entry](raw, self.Network, self.ID())
	if notOurs != nil {
		return "", nil
	}
	signedAt := entry.Expires.Add(-protocol.MessageLife)
	if signedAt.Before(since) {
		return "", nil
	}

	own, err := s.LogEntry(ctx, store.Own, entry.Body.Seq)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return "", err
	}
	if bytes.Equal(own, entry.Raw) {
		return "", nil
	}
	return fmt.Sprintf("a ledger entry %d that this folder lacks", entry.Body.Seq), nil
}
