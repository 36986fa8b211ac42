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

// writer is the one connection that writes. Whoever has the turn commits all that is queued in one
// transaction, so that writers share a sync where they would otherwise wait for one each.
type writer struct {
	turn       chan struct{}
	conn       *sql.Conn
	statements map[string]*sql.Stmt
	// crowded counts down the commits since one was shared. Until it is 0, they keep to the pace.
	crowded int
	pace    *rate.Limiter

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

// Write runs fn atomically, and returns once that is on disk. Once queued, it is not interrupted by ctx.
// fn is run again if another that shared its transaction failed.
func (db *DB) Write(ctx context.Context, fn func(*Tx)) error { return db.Queue(ctx, fn).Wait(0) }

// leisure is how long WriteSoon waits for company.
const leisure = 50 * time.Millisecond

// WriteSoon is Write for a change that nobody is kept waiting by. It goes along with another if one comes soon.
func (db *DB) WriteSoon(ctx context.Context, fn func(*Tx)) error {
	return db.Queue(ctx, fn).Wait(leisure)
}

// Queue is the first half of Write. Writes happen in the order of their queueing.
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

// Wait is the second half. It commits the queue itself unless another has within the patience.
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

// A commit costs as much CPU as several writes, so a busy database makes no more than commitRate a second.
const commitRate, commitBurst = 100, 32

func newWriter(conn *sql.Conn) *writer {
	return &writer{turn: make(chan struct{}, 1), conn: conn, statements: map[string]*sql.Stmt{}, pace: rate.NewLimiter(commitRate, commitBurst)}
}

func (w *writer) flush() {
	if w.crowded > 0 {
		w.crowded--
		time.Sleep(w.pace.Reserve().Delay())
	}
	w.mu.Lock()
	batch := w.queue
	w.queue = nil
	w.mu.Unlock()
	if len(batch) > 1 {
		w.crowded = 4
	}
	finish := func(batch []*Pending, err error) {
		for _, p := range batch {
			p.err = err
			close(p.done)
		}
	}
	if blame, err := w.commit(batch); !blame || len(batch) == 1 {
		finish(batch, err)
		return
	}
	for one := range slices.Chunk(batch, 1) {
		_, err := w.commit(one)
		finish(one, err)
	}
}

// commit runs a batch in one transaction. blame says that its error is that of one of the writes.
func (w *writer) commit(batch []*Pending) (blame bool, _ error) {
	tx := &Tx{writer: w}
	tx.Exec(`BEGIN IMMEDIATE`)
	if tx.err != nil {
		return false, tx.err
	}
	for i := 0; i < len(batch) && !blame; i++ {
		batch[i].run(tx)
		blame = tx.err != nil
	}
	tx.Exec(`COMMIT`)
	if tx.err != nil {
		_, _ = w.conn.ExecContext(context.Background(), `ROLLBACK`) // SQLite may have done so already
		for _, undo := range tx.undo {
			undo()
		}
	}
	return blame, tx.err
}

// run keeps a panic for the write's own goroutine.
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

// OnRollback has fn called if the transaction fails, before any other begins. It is for what a write keeps in memory.
func (t *Tx) OnRollback(fn func()) { t.undo = append(t.undo, fn) }

func (t *Tx) statement(query string) *sql.Stmt {
	if t.err != nil {
		return nil
	}
	s := t.writer.statements[query]
	if s == nil {
		s, t.err = t.writer.conn.PrepareContext(context.Background(), query)
		if t.err != nil {
			return nil
		}
		t.writer.statements[query] = s
	}
	return s
}

// Exec runs a statement and returns how many rows it changed.
func (t *Tx) Exec(query string, args ...any) (n int64) {
	if s := t.statement(query); s != nil {
		var result sql.Result
		result, t.err = s.Exec(args...)
		if t.err == nil {
			n, t.err = result.RowsAffected()
		}
	}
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
		_ = s.Close() // as the connection's closing would
		delete(db.writer.statements, query)
	}
	_ = db.writer.conn.Close() // it only goes back to the pool
	return db.DB.Close()
}
