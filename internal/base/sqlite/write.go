package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// writer is the one connection that writes. The goroutine that has the turn commits every queued write in one
// transaction, so that the writes share one sync to disk.
type writer struct {
	// turn is a lock that a select can wait for. A send takes it, and a receive gives it back.
	turn       chan struct{}
	conn       *sql.Conn
	statements map[string]*sql.Stmt
	// pacedCommits is how many more commits must wait for pace. A commit of several writes sets it again.
	pacedCommits int
	pace         *rate.Limiter

	mu    sync.Mutex
	queue []*Pending
}

// Pending is a write that has its place in the queue.
type Pending struct {
	writer *writer
	fn     func(*Tx)
	done   chan struct{}
	err    error
	panic  any
}

// Write runs fn atomically, and returns when the changes are on disk. ctx cannot interrupt a write that is queued.
// Writes share transactions, so fn runs a second time if any write in its transaction fails.
func (db *DB) Write(ctx context.Context, fn func(*Tx)) error { return db.Queue(ctx, fn).Wait(0) }

// soonPatience is how long WriteSoon waits for another write to commit the queue.
const soonPatience = 50 * time.Millisecond

// WriteSoon is like Write, but first waits briefly to share another write's commit. Use it when nobody is waiting
// for the change.
func (db *DB) WriteSoon(ctx context.Context, fn func(*Tx)) error {
	return db.Queue(ctx, fn).Wait(soonPatience)
}

// Queue is the first half of Write, and Wait is the second. Writes happen in the order in which they were queued.
func (db *DB) Queue(ctx context.Context, fn func(*Tx)) *Pending {
	p := &Pending{writer: db.writer, fn: fn, done: make(chan struct{}), err: ctx.Err()}
	if p.err != nil {
		close(p.done)
		return p
	}

	db.writer.mu.Lock()
	defer db.writer.mu.Unlock()
	db.writer.queue = append(db.writer.queue, p)
	return p
}

// Wait returns when the write is on disk, or has failed. If no other goroutine has committed the write after
// patience has passed, Wait commits the whole queue.
func (p *Pending) Wait(patience time.Duration) error {
	if patience > 0 {
		select {
		case <-p.done:
		case <-time.After(patience):
		}
	}

	select {
	case <-p.done:
	case p.writer.turn <- struct{}{}:
		// The last holder of the turn may have committed this write.
		select {
		case <-p.done:
		default:
			p.writer.flush()
		}
		<-p.writer.turn
	}

	if p.panic != nil {
		panic(p.panic)
	}
	return p.err
}

// A commit costs as much CPU as several writes, so a busy database makes no more than commitRate commits a second.
const (
	commitRate  = 100
	commitBurst = 32
	// busyCommits is how many commits a database counts as busy for, after a commit of several writes.
	busyCommits = 4
)

func newWriter(conn *sql.Conn) *writer {
	return &writer{
		turn:       make(chan struct{}, 1),
		conn:       conn,
		statements: map[string]*sql.Stmt{},
		pace:       rate.NewLimiter(commitRate, commitBurst),
	}
}

// flush commits the queue. The caller must have the turn.
func (w *writer) flush() {
	if w.pacedCommits > 0 {
		w.pacedCommits--
		time.Sleep(w.pace.Reserve().Delay())
	}

	w.mu.Lock()
	batch := w.queue
	w.queue = nil
	w.mu.Unlock()
	if len(batch) > 1 {
		w.pacedCommits = busyCommits
	}

	writeFailed, err := w.commit(batch)
	if !writeFailed || len(batch) == 1 {
		finish(batch, err)
		return
	}

	// One write's failure has rolled back the others, so each write is run again in a transaction of its own.
	for one := range slices.Chunk(batch, 1) {
		_, err := w.commit(one)
		finish(one, err)
	}
}

// finish gives each write its outcome, and wakes its waiter.
func finish(batch []*Pending, err error) {
	for _, p := range batch {
		p.err = err
		close(p.done)
	}
}

// commit runs a batch in one transaction. writeFailed is set if the error came from one of the writes, and not from
// beginning or committing the transaction.
func (w *writer) commit(batch []*Pending) (writeFailed bool, _ error) {
	tx := &Tx{writer: w}
	tx.Exec(`BEGIN IMMEDIATE`)
	if tx.err != nil {
		return false, tx.err
	}

	for _, p := range batch {
		p.run(tx)
		if tx.err != nil {
			writeFailed = true
			break
		}
	}

	tx.Exec(`COMMIT`) // does nothing if a write failed
	if tx.err != nil {
		_, _ = w.conn.ExecContext(context.Background(), `ROLLBACK`) // SQLite may have rolled back already
		for _, undo := range tx.undo {
			undo()
		}
	}
	return writeFailed, tx.err
}

// run calls the write's function. The caller may be another write's goroutine, so a panic is kept for Wait to raise.
func (p *Pending) run(tx *Tx) {
	defer func() {
		p.panic = recover()
		if p.panic != nil {
			tx.Fail(errors.New("the write panicked"))
		}
	}()
	p.fn(tx)
}

// Tx is a transaction that remembers its first error and does nothing after it.
type Tx struct {
	writer *writer
	err    error
	undo   []func()
}

// OnRollback registers fn to be called if the transaction fails, before the next transaction begins. Use it to undo
// what a write has changed in memory.
func (t *Tx) OnRollback(fn func()) { t.undo = append(t.undo, fn) }

// statement returns the prepared form of a query, or nil if the transaction has failed.
func (t *Tx) statement(query string) *sql.Stmt {
	if t.err != nil {
		return nil
	}
	if s := t.writer.statements[query]; s != nil {
		return s
	}

	s, err := t.writer.conn.PrepareContext(context.Background(), query)
	if err != nil {
		t.err = err
		return nil
	}
	t.writer.statements[query] = s
	return s
}

// Exec runs a statement and returns how many rows it changed.
func (t *Tx) Exec(query string, args ...any) (n int64) {
	s := t.statement(query)
	if s == nil {
		return 0
	}

	result, err := s.Exec(args...)
	if err != nil {
		t.err = err
		return 0
	}
	n, t.err = result.RowsAffected()
	return n
}

// Int runs a query that yields one integer.
func (t *Tx) Int(query string, args ...any) (n int64) {
	if s := t.statement(query); s != nil {
		t.err = s.QueryRow(args...).Scan(&n)
	}
	return n
}

// Fail makes the transaction roll back with err, unless it has failed already.
func (t *Tx) Fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

// Scrub empties the write-ahead log, which holds old copies of rows that have been deleted.
func (db *DB) Scrub(ctx context.Context) error {
	db.writer.turn <- struct{}{}
	defer func() { <-db.writer.turn }()
	_, err := db.ExecContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`)
	return err
}

// Close waits for the transaction under way. Later writes fail.
func (db *DB) Close() error {
	db.writer.turn <- struct{}{}
	defer func() { <-db.writer.turn }()

	for query, s := range db.writer.statements {
		_ = s.Close() // closing the database would close the statement anyway
		delete(db.writer.statements, query)
	}
	_ = db.writer.conn.Close() // this only returns the connection to the pool
	return db.DB.Close()
}
