package evidence

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/sqlite"
)

//go:embed migrations
var migrations embed.FS

// Defaults for a Store.
const (
	DefaultRetention = 30 * 24 * time.Hour
	DefaultQuota     = 10 << 30
)

// Anyone is the reader that makes a tree public.
const Anyone = "*"

// ErrFull means that the quota is used up by evidence too young to evict.
var ErrFull = errors.New("the evidence quota is full; raise evidence.quota")

// StoreOptions bounds a Store. A zero field takes its default.
type StoreOptions struct {
	// Retention is how long a tree is kept, if the quota allows.
	Retention time.Duration
	// Quota is the most bytes that the database may use. The oldest trees make room for new ones.
	Quota int64
	// Protect is how long a new tree is safe from eviction, so that an open task keeps its evidence.
	// The default is an hour.
	Protect time.Duration
}

// Store keeps trees in a SQLite file, with a list of readers for each.
type Store struct {
	db      *sqlite.DB
	options StoreOptions
	// room is a lower bound on what is left of the quota, in bytes. Only write transactions use it.
	room int64
}

// OpenStore opens or creates the store at path.
func OpenStore(ctx context.Context, path string, o StoreOptions) (*Store, error) {
	o.Retention = cmp.Or(o.Retention, DefaultRetention)
	o.Quota = cmp.Or(o.Quota, DefaultQuota)
	o.Protect = cmp.Or(o.Protect, time.Hour)
	db, err := sqlite.Open(ctx, path, migrations)
	if err != nil {
		return nil, err
	}
	return &Store{db: db, options: o}, nil
}

// Close closes the file.
func (s *Store) Close() error { return s.db.Close() }

// Put stores a tree durably and adds to its readers. A reader is a node's ID, a group that the
// [Exchange] knows how to resolve, or [Anyone]. Putting a tree again repairs its blocks.
func (s *Store) Put(ctx context.Context, t *Tree, now time.Time, readers ...string) error {
	return s.PutAll(ctx, []*Tree{t}, now, readers...)
}

// PutAll is [Store.Put] for several trees at once.
func (s *Store) PutAll(ctx context.Context, trees []*Tree, now time.Time, readers ...string) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.OnRollback(func() { s.room = 0 }) // what was measured no longer holds
		for _, t := range trees {
			id := s.insert(tx, t, now)
			grant(tx, t.Root(), readers)
			s.makeRoom(tx, now, id)
		}
	})
}

// insert writes a tree and its blocks, and returns the tree's row ID.
func (s *Store) insert(tx *sqlite.Tx, t *Tree, now time.Time) int64 {
	// The update changes nothing. It makes the statement return the ID of a tree that is stored already.
	const insertTree = `INSERT INTO trees (root, stored_at) VALUES (?, ?) ` +
		`ON CONFLICT DO UPDATE SET stored_at = stored_at RETURNING id`
	// The update repairs a damaged block.
	const insertBlock = `INSERT INTO blocks VALUES (?, ?) ` +
		`ON CONFLICT DO UPDATE SET data = excluded.data WHERE data != excluded.data`

	id := tx.Int(insertTree, t.Root().Bytes(), now.UnixMilli())
	for _, b := range t.Blocks() {
		tx.Exec(insertBlock, b.CID.Bytes(), b.Data)
		tx.Exec(`INSERT OR IGNORE INTO members VALUES (?, ?)`, id, b.CID.Bytes())
		s.room -= int64(len(b.Data)) + blockOverhead
	}
	return id
}

// blockOverhead is more than a block can add to the file besides its data: a new page in every table and index.
const blockOverhead = 64 << 10

// makeRoom evicts the oldest trees until the store is within its quota. It never evicts the tree with the ID keep.
// Measuring the store costs as much as storing a tree, so makeRoom measures only when the store may be full.
func (s *Store) makeRoom(tx *sqlite.Tx, now time.Time, keep int64) {
	const evictOldest = `DELETE FROM trees WHERE id = ` +
		`(SELECT id FROM trees WHERE stored_at < ? AND id != ? ORDER BY stored_at LIMIT 1)`

	for s.room < 0 {
		room := s.options.Quota - tx.Int(sqlite.UsedBytes)
		if room >= 0 {
			s.room = room / 2
			return
		}

		evicted := tx.Exec(evictOldest, now.Add(-s.options.Protect).UnixMilli(), keep)
		if evicted == 0 {
			tx.Fail(ErrFull)
			return
		}
	}
}

// Grant adds readers to stored trees.
func (s *Store) Grant(ctx context.Context, roots []cid.Cid, readers ...string) error {
	return s.db.WriteSoon(ctx, func(tx *sqlite.Tx) {
		for _, root := range roots {
			grant(tx, root, readers)
		}
	})
}

func grant(tx *sqlite.Tx, root cid.Cid, readers []string) {
	for _, reader := range readers {
		tx.Exec(`INSERT OR IGNORE INTO readers SELECT id, ? FROM trees WHERE root = ?`, reader, root.Bytes())
	}
}

// Expire has [Store.Prune] erase some trees from a time on, before their retention is over.
func (s *Store) Expire(ctx context.Context, roots []cid.Cid, at time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		for _, root := range roots {
			tx.Exec(`UPDATE trees SET erase_at = ? WHERE root = ?`, at.UnixMilli(), root.Bytes())
		}
	})
}

// Readers returns everyone who may read a block, through any tree that holds it.
func (s *Store) Readers(ctx context.Context, block cid.Cid) ([]string, error) {
	const query = `SELECT DISTINCT reader FROM members JOIN readers USING (tree) WHERE cid = ?`
	return sqlite.Column[string](ctx, s.db, query, block.Bytes())
}

// Block reads one block and checks its hash.
func (s *Store) Block(ctx context.Context, c cid.Cid) (Block, error) {
	data, err := sqlite.Column[[]byte](ctx, s.db, `SELECT data FROM blocks WHERE cid = ?`, c.Bytes())
	if err != nil {
		return Block{}, err
	}
	if len(data) == 0 {
		return Block{}, fmt.Errorf("%w: %s", ErrNotFound, c)
	}

	b := Block{CID: c, Data: data[0]}
	if err := b.Check(); err != nil {
		return Block{}, err
	}
	return b, nil
}

// Get reads the tree under any stored block.
func (s *Store) Get(ctx context.Context, root cid.Cid) (*Tree, error) {
	return format.Collect(root, func(level []cid.Cid) ([]Block, error) {
		blocks := make([]Block, len(level))
		for i, c := range level {
			b, err := s.Block(ctx, c)
			if err != nil {
				return nil, err
			}
			blocks[i] = b
		}
		return blocks, nil
	})
}

// Prune removes the trees that are past their retention, in batches so that other writers get their turn.
func (s *Store) Prune(ctx context.Context, now time.Time) error {
	const removeBatch = `DELETE FROM trees WHERE id IN ` +
		`(SELECT id FROM trees WHERE stored_at < ? OR erase_at <= ? LIMIT 256)`

	for removed := int64(1); removed > 0; {
		err := s.db.Write(ctx, func(tx *sqlite.Tx) {
			removed = tx.Exec(removeBatch, now.Add(-s.options.Retention).UnixMilli(), now.UnixMilli())
		})
		if err != nil {
			return err
		}
	}
	return s.db.Scrub(ctx)
}

// Used returns how many bytes of the quota are taken.
func (s *Store) Used(ctx context.Context) (bytes int64, err error) {
	err = s.db.QueryRowContext(ctx, sqlite.UsedBytes).Scan(&bytes)
	return bytes, err
}
