package ledgerdb

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// DB is a coordinator's own ledger. It is safe for concurrent use.
//
// Entries are made one at a time, but the next does not wait for the last to reach the disk. They are
// queued in order, and the database takes none without its predecessor. So a failed write fails all
// behind it, none of which has left the process, and the state is then loaded again.
type DB struct {
	self  protocol.Self
	store Store

	mu    sync.RWMutex
	state *ledger.State
	// queued is closed once the latest entry has its place in the database's queue.
	queued chan struct{}
	// last is the write of the state's last entry. It is nil if the state was loaded with that.
	last    *write
	writing sync.WaitGroup
	ahead   atomic.Bool // of the disk, after a failed write
	// stumbled is when a step's Before last failed.
	stumbled atomic.Pointer[time.Time]
}

// write is an entry on its way to the disk.
type write struct {
	*store.Posted
	// turn is closed once it may be queued.
	turn <-chan struct{}
	// before is the step's, unless that has been done.
	before func(context.Context) error
	done   chan struct{}
	err    error // once done
}

// waryTime is how long after a Before has failed the others are done ahead of their entries. Behind
// one, each failure would cost the entries that follow it, and a reload.
const waryTime = time.Minute

// Open loads the ledger. A new one begins with the default parameters, so that they are in the log.
func Open(ctx context.Context, s Store, self protocol.Self) (*DB, error) {
	state, err := Load(ctx, s.LedgerStore, store.Own, self.Network, self.ID())
	if err != nil {
		return nil, fmt.Errorf("%w; restore the data folder from a backup", err)
	}
	b := &DB{self: self, store: s, state: state, queued: make(chan struct{})}
	close(b.queued)
	if state.Seq == 0 {
		err = b.Act(ctx, self.ID(), ledger.Action{Params: new(ledger.DefaultParams())})
	}
	return b, err
}

// Read returns what fn makes of the state, whose last entries may still be on their way to the disk.
// fn must not keep or change any part of it.
func Read[T any](b *DB, fn func(*ledger.State) T) T {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return fn(b.state)
}

// Stored is Read for what is told to others, or decides a write that is no entry. It returns only what holds on the disk.
func Stored[T any](ctx context.Context, b *DB, fn func(*ledger.State) T) (none T, _ error) {
	for {
		var last *write
		result := Read(b, func(s *ledger.State) T {
			last = b.last
			return fn(s)
		})
		if last == nil {
			return result, nil
		}
		select {
		case <-last.done:
		case <-ctx.Done():
			return none, ctx.Err()
		}
		if last.err == nil {
			return result, nil
		} else if err := b.catchUp(ctx); err != nil {
			return none, err
		}
	}
}

// Write stores an entry, in one transaction with whatever else goes with it.
type Write func(context.Context, *store.Posted) error

// Step is how one entry comes about. Only Compose is needed.
type Step struct {
	// Compose makes it of the present state, and Applied is called if the rules allow it. Nothing comes between the two.
	Compose func(*ledger.State) (ledger.Entry, error)
	Applied func()
	// Before stores what must be on disk first.
	Before func(context.Context) error
	Write  Write
}

// Take adds an entry, and returns it once it is on disk. The error wraps ledger.ErrRefused if the rules do not allow it.
func (b *DB) Take(ctx context.Context, step Step) (task.Signed, error) {
	ctx = context.WithoutCancel(ctx)
	w, err := b.apply(ctx, step)
	if err != nil {
		return nil, err
	}
	err = b.prepare(ctx, w.before)
	w.before = nil // which may hold a whole case
	<-w.turn
	switch {
	case err != nil:
	case step.Write != nil:
		err = step.Write(ctx, w.Posted)
	default:
		err = b.store.Post(ctx, store.Own, w.Posted)
	}
	w.err = err
	if err != nil {
		b.ahead.Store(true)
	}
	w.Queued()
	close(w.done)
	b.writing.Done()
	if err != nil {
		return nil, errors.Join(err, b.catchUp(ctx)) // the disk says whether it happened
	}
	return w.Entry.Raw, nil
}

func (b *DB) prepare(ctx context.Context, before func(context.Context) error) error {
	if before == nil {
		return nil
	}
	err := before(ctx)
	if err != nil {
		b.stumbled.Store(new(time.Now()))
	}
	return err
}

// apply makes an entry.
func (b *DB) apply(ctx context.Context, step Step) (*write, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.recover(ctx); err != nil {
		return nil, err
	}
	e, err := step.Compose(b.state)
	if err != nil {
		return nil, err
	}
	if at := b.stumbled.Load(); at != nil && time.Since(*at) < waryTime {
		if err := b.prepare(ctx, step.Before); err != nil {
			return nil, err
		}
		step.Before = nil
	}
	e.Seq = b.state.Seq + 1
	e.Previous = b.state.Head
	entry, err := task.Sign(b.self.Key, b.self.Network, time.Now().Add(protocol.MessageLife), e)
	if err != nil {
		return nil, err
	}
	posted, err := Apply(b.state, entry)
	if err != nil {
		b.writing.Wait() // the refusal may rest on an entry that is not stored yet
		if b.ahead.Load() {
			err = errors.Join(errors.New("the ledger could not be written"), b.recover(ctx))
		}
		return nil, err
	}
	if step.Applied != nil {
		step.Applied()
	}
	queued := make(chan struct{})
	b.last = &write{Posted: posted, turn: b.queued, before: step.Before, done: make(chan struct{})}
	b.queued, posted.Queued = queued, sync.OnceFunc(func() { close(queued) })
	b.writing.Add(1)
	return b.last, nil
}

// catchUp is recover for a caller without the lock.
func (b *DB) catchUp(ctx context.Context) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.recover(ctx)
}

func (b *DB) recover(ctx context.Context) error {
	if !b.ahead.Load() {
		return nil
	}
	b.writing.Wait()
	state, err := Load(ctx, b.store.LedgerStore, store.Own, b.self.Network, b.self.ID())
	if err == nil {
		b.state = state
		b.last = nil
		b.ahead.Store(false)
	}
	return err
}

// Own returns the Compose of an action that fn takes, as the coordinator, on the present state.
func (b *DB) Own(fn func(*ledger.State) (ledger.Action, error)) func(*ledger.State) (ledger.Entry, error) {
	return func(s *ledger.State) (ledger.Entry, error) {
		action, err := fn(s)
		return ledger.Entry{Actor: b.self.ID(), Action: &action}, err
	}
}

// Decide adds such an action. write may be nil.
func (b *DB) Decide(ctx context.Context, fn func(*ledger.State) (ledger.Action, error), write Write) (task.Signed, error) {
	return b.Take(ctx, Step{Compose: b.Own(fn), Write: write})
}

// Enter adds an entry that does not depend on the state.
func (b *DB) Enter(ctx context.Context, e ledger.Entry) error {
	_, err := b.Take(ctx, Step{Compose: func(*ledger.State) (ledger.Entry, error) { return e, nil }})
	return err
}

// Act adds an action by the coordinator or one of its API keys.
func (b *DB) Act(ctx context.Context, actor string, action ledger.Action) error {
	return b.Enter(ctx, ledger.Entry{Actor: actor, Action: &action})
}
