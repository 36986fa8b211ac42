// Package books keeps ledgers on disk: a coordinator's own, and an auditor's copies.
package books

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/ledger"
	"github.com/minerd/minerd/internal/protocol"
	"github.com/minerd/minerd/internal/store"
	"github.com/minerd/minerd/task"
)

const (
	// page is how many entries are read at a time.
	page = 512
	// snapshotEvery bounds the entries that a start has to replay.
	snapshotEvery = 8192
)

// Load returns the state at the end of a stored log. log is store.Own or the coordinator's ID.
func Load(ctx context.Context, s *store.Store, log, network, coordinator string) (*ledger.State, error) {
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
func replay(ctx context.Context, s *store.Store, log string, state *ledger.State, after func(*task.Verified[ledger.Entry]) error) error {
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

// Book is a coordinator's own ledger. It is safe for concurrent use.
type Book struct {
	self  protocol.Self
	store *store.Store

	mu    sync.RWMutex
	state *ledger.State
	ahead bool // of the disk, after a failed write
}

// Open loads the ledger. A new one begins with the default parameters, so that they are in the log.
func Open(ctx context.Context, s *store.Store, self protocol.Self) (*Book, error) {
	state, err := Load(ctx, s, store.Own, self.Network, self.ID())
	if err != nil {
		return nil, fmt.Errorf("%w; restore the data folder from a backup", err)
	}
	b := &Book{self: self, store: s, state: state}
	if state.Seq == 0 {
		err = b.Act(ctx, self.ID(), ledger.Action{Params: new(ledger.DefaultParams())})
	}
	return b, err
}

// Read returns what fn makes of the state. fn must not keep or change any part of it.
func Read[T any](b *Book, fn func(*ledger.State) T) T {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return fn(b.state)
}

// Write stores an entry, in one transaction with whatever else goes with it.
type Write func(context.Context, *store.Posted) error

// Do adds the entry that compose makes of the present state, and returns it once it is on disk.
// write may be nil. The error wraps ledger.ErrRefused if the rules do not allow the entry.
func (b *Book) Do(ctx context.Context, compose func(*ledger.State) (ledger.Entry, error), write Write) (task.Signed, error) {
	ctx = context.WithoutCancel(ctx)
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.recover(ctx); err != nil {
		return nil, err
	}
	e, err := compose(b.state)
	if err != nil {
		return nil, err
	}
	e.Seq, e.Previous = b.state.Seq+1, b.state.Head
	entry, err := task.Sign(b.self.Key, b.self.Network, time.Now().Add(protocol.MessageLife), e)
	if err != nil {
		return nil, err
	}
	posted, err := Apply(b.state, entry)
	if err != nil {
		return nil, err
	}
	if write == nil {
		err = b.store.Post(ctx, store.Own, posted)
	} else {
		err = write(ctx, posted)
	}
	if b.ahead = err != nil; b.ahead {
		// The entry has not left this process. The disk says whether it happened.
		return nil, errors.Join(err, b.recover(ctx))
	}
	return entry.Raw, nil
}

func (b *Book) recover(ctx context.Context) error {
	if !b.ahead {
		return nil
	}
	state, err := Load(ctx, b.store, store.Own, b.self.Network, b.self.ID())
	if err == nil {
		b.state, b.ahead = state, false
	}
	return err
}

// Decide adds the action that fn takes, as the coordinator, on the present state.
func (b *Book) Decide(ctx context.Context, fn func(*ledger.State) (ledger.Action, error), write Write) (task.Signed, error) {
	return b.Do(ctx, func(s *ledger.State) (ledger.Entry, error) {
		action, err := fn(s)
		return ledger.Entry{Actor: b.self.ID(), Action: &action}, err
	}, write)
}

// Act adds an action by the coordinator or one of its API keys.
func (b *Book) Act(ctx context.Context, actor string, action ledger.Action) error {
	_, err := b.Do(ctx, func(*ledger.State) (ledger.Entry, error) { return ledger.Entry{Actor: actor, Action: &action}, nil }, nil)
	return err
}
