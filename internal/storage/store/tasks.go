package store

import (
	"context"
	"errors"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Request is a task that has been accepted from a client.
type Request struct {
	ID string `json:"id"`
	// Client goes into the header. It is the task's owner, unless the task is a canary.
	Client   string        `json:"client"`
	Model    string        `json:"model"`
	Input    task.Input    `json:"input"`
	Sampling task.Sampling `json:"sampling"`
	// K is the number of replicas. As few as MinK will do when fewer miners are there.
	K       int          `json:"k"`
	MinK    int          `json:"min_k"`
	Privacy task.Privacy `json:"privacy"`
	// Tier is the lowest that the task may have. Value is the most that the client has agreed to pay for an answer.
	Tier   task.Tier     `json:"tier,omitempty"`
	Value  ledger.Amount `json:"value,omitempty"`
	Stream bool          `json:"stream,omitempty"`
	// StartBy is when a task that is still waiting for miners is given up.
	StartBy int64          `json:"start_by"`
	Canary  *verify.Canary `json:"canary,omitempty"`
}

// Task is a task's row.
type Task struct {
	ID    string
	Owner string
	Salt  task.Hash
	// Request is nil once the task is closed. Then it has a Record, or else a Refusal that says why it never ran.
	Request *Request
	Record  task.Signed
	Refusal string
}

// Head is the end of the coordinator's feed.
type Head struct {
	Seq  int64     `json:"seq"`
	Hash task.Hash `json:"hash"`
}

const (
	// TaskNumber is the number of the last task that was opened.
	TaskNumber Setting[int64] = "task_number"
	// FeedHead is the end of the feed. It stays when its record is pruned.
	FeedHead Setting[Head] = "feed_head"
)

// AddTask stores a request. It reports false, and changes nothing, if the ID is taken.
func (s TaskStore) AddTask(ctx context.Context, owner string, r Request, now time.Time) (added bool, err error) {
	const insert = `INSERT OR IGNORE INTO tasks (id, owner, salt, created_at, request) VALUES (?, ?, ?, ?, ?)`

	err = s.db.Write(ctx, func(tx *sqlite.Tx) {
		added = tx.Exec(insert, r.ID, owner, encode(tx, r.Input.Salt), now.UnixMilli(), encode(tx, r)) > 0
	})
	return added, err
}

// TaskID returns the ID that an idempotency key stands for. It returns ErrNotFound if the key stands for another
// request.
//
// Two records with one ID would prove a fault of the coordinator. So a key whose task has been pruned gets a new ID.
func (s TaskStore) TaskID(ctx context.Context, key, request task.Hash, now time.Time) (string, error) {
	const insert = `INSERT OR IGNORE INTO task_keys VALUES (?, ?, ?, ?)`
	const query = `SELECT task FROM task_keys WHERE hash = ? AND request = ?`

	err := s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(deleteStaleTaskKeys+` AND hash = ?`, now.Add(-time.Hour).UnixMilli(), key[:])
		tx.Exec(insert, key[:], request[:], task.NewID(), now.UnixMilli())
	})
	if err != nil {
		return "", err
	}

	return first(sqlite.Column[string](ctx, s.db, query, key[:], request[:]))
}

// deleteStaleTaskKeys deletes the idempotency keys from before a time that have no task.
const deleteStaleTaskKeys = `DELETE FROM task_keys
	WHERE created_at < ? AND NOT EXISTS (SELECT 1 FROM tasks WHERE id = task)`

// Task reads one task.
func (s TaskStore) Task(ctx context.Context, id string) (Task, error) {
	const query = `SELECT id, owner, salt, request, signed, refusal
		FROM tasks LEFT JOIN records ON task = id WHERE id = ?`

	fields := func(t *Task) []any {
		return []any{&t.ID, &t.Owner, cborOf{&t.Salt}, cborOf{&t.Request}, (*[]byte)(&t.Record), &t.Refusal}
	}
	return first(sqlite.Rows(ctx, s.db, fields, query, id))
}

// OpenTasks lists the IDs of the tasks that are not closed, oldest first.
func (s TaskStore) OpenTasks(ctx context.Context) ([]string, error) {
	return sqlite.Column[string](ctx, s.db, `SELECT id FROM tasks WHERE closed_at IS NULL ORDER BY rowid`)
}

// Entries reads an open task's transcript.
func (s TaskStore) Entries(ctx context.Context, id string) ([]verify.Entry, error) {
	return values[verify.Entry](ctx, s.db, `SELECT entry FROM entries WHERE task = ? ORDER BY n`, id)
}

// Append adds to a transcript, starting at position from. The transcript's first entry uses up the task's number.
// If posted is not nil, that ledger entry is stored in the same transaction.
func (s TaskStore) Append(
	ctx context.Context, id string, number int64, from int, entries []verify.Entry, posted *Posted,
) error {
	return LedgerStore(s).post(ctx, func(tx *sqlite.Tx) {
		posted.write(tx, Own)
		if from == 0 {
			TaskNumber.set(tx, number)
		}
		for i, e := range entries {
			tx.Exec(`INSERT INTO entries VALUES (?, ?, ?)`, id, from+i, encode(tx, e))
		}
	}, posted)
}

// CloseTask puts a record on the feed and into the ledger, and moves the standings, in one transaction.
func (s TaskStore) CloseTask(ctx context.Context, record *task.Verified[task.Record], posted *Posted) error {
	r := record.Body
	return LedgerStore(s).post(ctx, func(tx *sqlite.Tx) {
		posted.write(tx, Own)

		tx.Exec(`INSERT INTO records VALUES (?, ?, ?)`, r.Seq, r.Header.Task, []byte(record.Raw))
		for _, m := range r.Outcome.Miners {
			tx.Exec(`INSERT INTO record_miners VALUES (?, ?)`, m.ID, r.Seq)
		}
		putStandings(tx, Own, r.Outcome)
		FeedHead.set(tx, Head{Seq: r.Seq, Hash: record.Hash})

		tx.Exec(`DELETE FROM entries WHERE task = ?`, r.Header.Task)
		tx.Exec(`UPDATE tasks SET closed_at = ?, request = NULL WHERE id = ?`, r.ClosedAt, r.Header.Task)
	}, posted)
}

// RefuseTask closes a task that never ran.
func (s TaskStore) RefuseTask(ctx context.Context, id, why string, now time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`DELETE FROM entries WHERE task = ?`, id)
		tx.Exec(`UPDATE tasks SET closed_at = ?, request = NULL, refusal = ? WHERE id = ?`, now.UnixMilli(), why, id)
		Tally{Kind: Refusals, Value: why}.add(tx)
	})
}

func putStandings(tx *sqlite.Tx, coordinator string, o task.Outcome) {
	for _, m := range o.Miners {
		tx.Exec(`INSERT OR REPLACE INTO standings VALUES (?, ?, ?)`, coordinator, m.ID, encode(tx, m.Standing))
	}
}

// Standings returns the standings of those miners that have one. coordinator is Own, or a coordinator under audit.
func (s TaskStore) Standings(
	ctx context.Context, coordinator string, miners []string,
) (map[string]task.Standing, error) {
	const query = `SELECT standing FROM standings WHERE coordinator = ? AND miner = ?`

	standings := make(map[string]task.Standing, len(miners))
	for _, id := range miners {
		standing, err := first(values[task.Standing](ctx, s.db, query, coordinator, id))
		if errors.Is(err, ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		standings[id] = standing
	}
	return standings, nil
}

// Records returns a page of the feed after a sequence number. If miner is set, it returns only that miner's records.
func (s TaskStore) Records(ctx context.Context, miner string, after int64, limit int) ([]task.Signed, error) {
	fields := func(r *task.Signed) []any { return []any{(*[]byte)(r)} }
	if miner == "" {
		const query = `SELECT signed FROM records WHERE seq > ? ORDER BY seq LIMIT ?`
		return sqlite.Rows(ctx, s.db, fields, query, after, limit)
	}

	const query = `SELECT signed FROM record_miners JOIN records USING (seq)
		WHERE miner = ? AND seq > ? ORDER BY seq LIMIT ?`
	return sqlite.Rows(ctx, s.db, fields, query, miner, after, limit)
}

// Cosigned is one auditor's copies of a task's receipts.
type Cosigned struct {
	Auditor  string
	Receipts [][]byte
}

// AddCosigned stores an auditor's copies.
func (s TaskStore) AddCosigned(ctx context.Context, id string, c Cosigned) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`INSERT OR REPLACE INTO cosignatures VALUES (?, ?, ?)`, id, c.Auditor, encode(tx, c.Receipts))
	})
}

// Cosigned reads every auditor's copies.
func (s TaskStore) Cosigned(ctx context.Context, id string) ([]Cosigned, error) {
	const query = `SELECT auditor, receipts FROM cosignatures WHERE task = ? ORDER BY auditor`

	fields := func(c *Cosigned) []any { return []any{&c.Auditor, cborOf{&c.Receipts}} }
	return sqlite.Rows(ctx, s.db, fields, query, id)
}
