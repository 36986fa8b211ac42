package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/sqlite"
)

// AnchoredTo is the last record whose receipts are in a batch.
const AnchoredTo Setting[int64] = "anchored_to"

// Anchor is a receipt's place in a batch. The receipt is a miner's in the record with that Seq.
type Anchor struct {
	Seq   int64
	Miner string
	attest.Anchor
}

// AnchorBatch is a tree of receipts. Tx is empty until its transaction is final.
type AnchorBatch struct {
	Root  string `json:"root"`
	Size  int64  `json:"size"`
	Tx    string `json:"tx,omitempty"`
	Block int64  `json:"block,omitempty"`
	At    int64  `json:"anchored_at,omitempty"`
}

// AddAnchors stores one batch, which may be empty, and moves AnchoredTo on.
func (s AnchorStore) AddAnchors(ctx context.Context, anchors []Anchor, through int64) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		for i, a := range anchors {
			if i == 0 {
				tx.Exec(`INSERT INTO anchor_batches (root, size) VALUES (?, ?)`, a.Root, a.TreeSize)
			}
			tx.Exec(`INSERT INTO anchors SELECT seq, ?, ?, ? FROM records WHERE seq = ?`, a.Miner, a.Root, encode(tx, a.Anchor), a.Seq)
		}
		AnchoredTo.set(tx, through)
	})
}

// LastAnchorBatch returns the latest. Only that one can be waiting for its transaction.
func (s AnchorStore) LastAnchorBatch(ctx context.Context) (AnchorBatch, error) {
	return first(sqlite.Rows(ctx, s.db, func(b *AnchorBatch) []any { return []any{&b.Root, &b.Size, &b.Tx, &b.Block, &b.At} },
		`SELECT root, size, tx, block, anchored_at FROM anchor_batches ORDER BY rowid DESC LIMIT 1`))
}

// FinishAnchorBatch stores a batch's final transaction.
func (s AnchorStore) FinishAnchorBatch(ctx context.Context, b AnchorBatch) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`UPDATE anchor_batches SET tx = ?, block = ?, anchored_at = ? WHERE root = ?`, b.Tx, b.Block, b.At, b.Root)
	})
}

func (s AnchorStore) anchors(ctx context.Context, clause string, args ...any) ([]Anchor, error) {
	return sqlite.Rows(ctx, s.db, func(a *Anchor) []any {
		return []any{&a.Seq, &a.Miner, cborOf{&a.Anchor}, &a.TxHash, &a.BlockHeight, &a.AnchoredAt}
	}, `SELECT seq, miner, anchor, tx, block, anchored_at FROM anchors CROSS JOIN anchor_batches USING (root) WHERE tx != '' AND `+clause, args...)
}

// Anchors returns the final ones of a record's receipts.
func (s AnchorStore) Anchors(ctx context.Context, seq int64) ([]Anchor, error) {
	return s.anchors(ctx, `seq = ?`, seq)
}

// AnchorsOf returns a page of a miner's final ones.
func (s AnchorStore) AnchorsOf(ctx context.Context, miner string, after int64, limit int) ([]Anchor, error) {
	return s.anchors(ctx, `miner = ? AND seq > ? ORDER BY seq LIMIT ?`, miner, after, limit)
}

// KeepAnchored stores a miner's own anchored receipts, by their records' numbers.
func (s AnchorStore) KeepAnchored(ctx context.Context, coordinator string, receipts map[int64][]byte) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		for seq, receipt := range receipts {
			tx.Exec(`INSERT OR REPLACE INTO anchored VALUES (?, ?, ?, ?)`, coordinator, seq, time.Now().UnixMilli(), receipt)
		}
	})
}

// LastAnchored returns the number of the last that a miner has from a coordinator.
func (s AnchorStore) LastAnchored(ctx context.Context, coordinator string) (int64, error) {
	return first(sqlite.Column[int64](ctx, s.db, `SELECT coalesce(max(seq), 0) FROM anchored WHERE coordinator = ?`, coordinator))
}

// Anchored returns the latest that a miner has, newest first.
func (s AnchorStore) Anchored(ctx context.Context, limit int) ([][]byte, error) {
	return sqlite.Column[[]byte](ctx, s.db, `SELECT receipt FROM anchored ORDER BY stored_at DESC, seq DESC LIMIT ?`, limit)
}
