// Package ledgerdb keeps ledgers on disk: a coordinator's own, and an auditor's copies.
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
// Entries are applied to the state one at a time, but an entry does not wait for the one before to reach the disk.
// Their writes are queued in order, and the database refuses an entry whose predecessor is missing. So when a write
// fails, all the writes behind it fail too. None of those entries has left the process, and DB recovers by loading
// the state from the disk again.
type DB struct {
	self  protocol.Self
	store Store

	mu    sync.RWMutex
	state *ledger.State
	// queued is closed once the latest entry has its place in the database's queue.
	queued chan struct{}
	// last is the write of the state's last entry. It is nil if that entry was loaded from the disk.
	last *pendingWrite
	// writing counts the writes that have not ended.
	writing sync.WaitGroup
	// aheadOfDisk is set from a failed write until the state has been loaded again.
	aheadOfDisk atomic.Bool
	// beforeFailedAt is the last time that a step's Before failed.
	beforeFailedAt atomic.Pointer[time.Time]
}

// pendingWrite is an entry on its way to the disk.
type pendingWrite struct {
	*store.Posted
	// turn is closed once the previous entry is queued, so that this entry may be queued.
	turn <-chan struct{}
	// before is the step's Before, or nil if that has run already.
	before func(context.Context) error
	// done is closed when the write has ended. Only then may err be read.
	done chan struct{}
	err  error
}

// cautiousPeriod is how long the order of work changes after a step's Before has failed.
//
// Before normally runs after its entry has been applied, outside the lock. A failure then costs every entry behind
// that entry, and a reload. So during this period, Before runs ahead of its entry, where a failure costs neither.
const cautiousPeriod = time.Minute

// Open loads the ledger. A new ledger begins with the default parameters, so that they are in the log.
func Open(ctx context.Context, s Store, self protocol.Self) (*DB, error) {
	state, err := Load(ctx, s.LedgerStore, store.Own, self.Network, self.ID())
	if err != nil {
		return nil, fmt.Errorf("%w; restore the data folder from a backup", err)
	}

	db := &DB{self: self, store: s, state: state, queued: make(chan struct{})}
	close(db.queued) // The first write has nothing to wait for.

	if state.Seq == 0 {
		err = db.Act(ctx, self.ID(), ledger.Action{Params: new(ledger.DefaultParams())})
	}
	return db, err
}

// Read calls fn with the state, and returns its result. The state's last entries may still be on their way to the
// disk. fn must not keep or change any part of the state.
func Read[T any](db *DB, fn func(*ledger.State) T) T {
	db.mu.RLock()
	defer db.mu.RUnlock()
	return fn(db.state)
}

// Stored is like Read, but waits until the state is on disk. Use it when the result leaves this process, or decides
// a write other than a ledger entry. If a write fails meanwhile, fn is called again with the reloaded state.
func Stored[T any](ctx context.Context, db *DB, fn func(*ledger.State) T) (T, error) {
	var none T
	for {
		var last *pendingWrite
		result := Read(db, func(s *ledger.State) T {
			last = db.last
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
		}

		if err := db.reloadIfAhead(ctx); err != nil {
			return none, err
		}
	}
}

// Write stores an entry, in one transaction with whatever else goes with the entry.
type Write func(context.Context, *store.Posted) error

// Step describes how one entry is made and stored. Only Compose is required.
type Step struct {
	// Compose makes the entry from the present state.
	Compose func(*ledger.State) (ledger.Entry, error)
	// Applied is called if the rules allow the entry. No other entry comes between Compose and Applied.
	Applied func()
	// Before stores whatever must be on disk before the entry.
	Before func(context.Context) error
	// Write stores the entry. If Write is nil, the entry is stored alone.
	Write Write
}

// AppendStep adds a step's entry, and returns the entry once it is on disk. If the rules do not allow the entry, the
// error wraps ledger.ErrRefused.
func (db *DB) AppendStep(ctx context.Context, step Step) (task.Signed, error) {
	// Later entries build on this one, so a caller that gives up must not stop the write.
	ctx = context.WithoutCancel(ctx)

	w, err := db.apply(ctx, step)
	if err != nil {
		return nil, err
	}

	err = db.write(ctx, w, step.Write)
	db.endWrite(w, err)
	if err != nil {
		// A write that reports an error may have been stored all the same. Only the disk can tell.
		return nil, errors.Join(err, db.reloadIfAhead(ctx))
	}
	return w.Entry.Raw, nil
}

// apply composes and signs a step's entry, and applies the entry to the state in memory.
func (db *DB) apply(ctx context.Context, step Step) (*pendingWrite, error) {
	db.mu.Lock()
	defer db.mu.Unlock()

	if err := db.reloadIfAheadLocked(ctx); err != nil {
		return nil, err
	}
	e, err := step.Compose(db.state)
	if err != nil {
		return nil, err
	}

	if db.cautious() {
		if err := db.runBefore(ctx, step.Before); err != nil {
			return nil, err
		}
		step.Before = nil
	}

	e.Seq = db.state.Seq + 1
	e.Previous = db.state.Head
	entry, err := task.Sign(db.self.Key, db.self.Network, time.Now().Add(protocol.MessageLife), e)
	if err != nil {
		return nil, err
	}

	posted, err := Apply(db.state, entry)
	if err != nil {
		return nil, db.confirmRefusal(ctx, err)
	}
	if step.Applied != nil {
		step.Applied()
	}
	return db.beginWrite(posted, step.Before), nil
}

// confirmRefusal returns a refusal once the state behind it is on disk. A refusal may rest on an entry that is not
// stored yet. If that entry is then lost, the failed write is reported instead. The caller holds the lock.
func (db *DB) confirmRefusal(ctx context.Context, refusal error) error {
	db.writing.Wait()
	if !db.aheadOfDisk.Load() {
		return refusal
	}
	return errors.Join(errors.New("the ledger could not be written"), db.reloadIfAheadLocked(ctx))
}

// beginWrite lines an applied entry up behind the previous entry. The caller holds the lock.
func (db *DB) beginWrite(posted *store.Posted, before func(context.Context) error) *pendingWrite {
	w := &pendingWrite{Posted: posted, turn: db.queued, before: before, done: make(chan struct{})}
	db.last = w

	queued := make(chan struct{})
	db.queued = queued
	posted.Queued = sync.OnceFunc(func() { close(queued) })

	db.writing.Add(1)
	return w
}

// write runs the step's Before, waits for the entry's turn, and stores the entry.
func (db *DB) write(ctx context.Context, w *pendingWrite, custom Write) error {
	err := db.runBefore(ctx, w.before)
	w.before = nil // The closure may hold a whole case, which db.last would keep in memory.

	// Even a failed step waits for its turn, so that the entries behind it stay in order.
	<-w.turn
	if err != nil {
		return err
	}

	if custom != nil {
		return custom(ctx, w.Posted)
	}
	return db.store.Post(ctx, store.Own, w.Posted)
}

// endWrite records how a write ended, and wakes whatever waits for the write.
func (db *DB) endWrite(w *pendingWrite, err error) {
	w.err = err
	if err != nil {
		db.aheadOfDisk.Store(true)
	}

	w.Queued() // The store may not have called it, and the next entry waits for it.
	close(w.done)
	db.writing.Done()
}

func (db *DB) runBefore(ctx context.Context, before func(context.Context) error) error {
	if before == nil {
		return nil
	}

	err := before(ctx)
	if err != nil {
		db.beforeFailedAt.Store(new(time.Now()))
	}
	return err
}

// cautious reports whether a step's Before has failed within the cautiousPeriod.
func (db *DB) cautious() bool {
	failedAt := db.beforeFailedAt.Load()
	return failedAt != nil && time.Since(*failedAt) < cautiousPeriod
}

// reloadIfAhead loads the state from the disk again if a write has failed.
func (db *DB) reloadIfAhead(ctx context.Context) error {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.reloadIfAheadLocked(ctx)
}

// reloadIfAheadLocked is reloadIfAhead for a caller that holds the lock.
func (db *DB) reloadIfAheadLocked(ctx context.Context) error {
	if !db.aheadOfDisk.Load() {
		return nil
	}

	db.writing.Wait()
	state, err := Load(ctx, db.store.LedgerStore, store.Own, db.self.Network, db.self.ID())
	if err != nil {
		return err
	}

	db.state = state
	db.last = nil
	db.aheadOfDisk.Store(false)
	return nil
}

// ComposeAction returns a [Step.Compose] for an action of the coordinator's own. fn chooses the action from the
// present state.
func (db *DB) ComposeAction(fn func(*ledger.State) (ledger.Action, error)) func(*ledger.State) (ledger.Entry, error) {
	return func(s *ledger.State) (ledger.Entry, error) {
		action, err := fn(s)
		return ledger.Entry{Actor: db.self.ID(), Action: &action}, err
	}
}

// ActOnState adds an action of the coordinator's own, which fn chooses from the present state. write may be nil.
func (db *DB) ActOnState(
	ctx context.Context, fn func(*ledger.State) (ledger.Action, error), write Write,
) (task.Signed, error) {
	return db.AppendStep(ctx, Step{Compose: db.ComposeAction(fn), Write: write})
}

// Enter adds an entry that does not depend on the state.
func (db *DB) Enter(ctx context.Context, e ledger.Entry) error {
	compose := func(*ledger.State) (ledger.Entry, error) { return e, nil }
	_, err := db.AppendStep(ctx, Step{Compose: compose})
	return err
}

// Act adds an action by the coordinator or one of its API keys.
func (db *DB) Act(ctx context.Context, actor string, action ledger.Action) error {
	return db.Enter(ctx, ledger.Entry{Actor: actor, Action: &action})
}
