package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/sqlite"
)

// AnchoredTo is the last record whose receipts are in a batch.
const AnchoredTo Setting[int64] = "anchored_to"

// Anchor is a receipt's place in a batch. The receipt is Miner's, in the record numbered Seq.
type Anchor struct {
	Seq   int64
	Miner string
	attest.Anchor
}

// AnchorBatch is a Merkle tree of receipts. Tx is empty until its transaction is final.
type AnchorBatch struct {
	Root  string `json:"root"`
	Size  int64  `json:"size"`
	Tx    string `json:"tx,omitempty"`
	Block int64  `json:"block,omitempty"`
	At    int64  `json:"anchored_at,omitempty"`
}

// AddAnchors stores one batch, which may be empty, and moves AnchoredTo on.
func (s AnchorStore) AddAnchors(ctx context.Context, anchors []Anchor, through int64) error {
	const insert = `INSERT INTO anchors SELECT seq, ?, ?, ? FROM records WHERE seq = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		if len(anchors) > 0 {
			tx.Exec(`INSERT INTO anchor_batches (root, size) VALUES (?, ?)`, anchors[0].Root, anchors[0].TreeSize)
		}
		for _, a := range anchors {
			tx.Exec(insert, a.Miner, a.Root, encode(tx, a.Anchor), a.Seq)
		}
		AnchoredTo.set(tx, through)
	})
}

// LastAnchorBatch returns the latest batch. Only that batch can be waiting for its transaction.
func (s AnchorStore) LastAnchorBatch(ctx context.Context) (AnchorBatch, error) {
	const query = `SELECT root, size, tx, block, anchored_at FROM anchor_batches ORDER BY rowid DESC LIMIT 1`

	fields := func(b *AnchorBatch) []any { return []any{&b.Root, &b.Size, &b.Tx, &b.Block, &b.At} }
	return first(sqlite.Rows(ctx, s.db, fields, query))
}

// FinishAnchorBatch stores a batch's final transaction.
func (s AnchorStore) FinishAnchorBatch(ctx context.Context, b AnchorBatch) error {
	const update = `UPDATE anchor_batches SET tx = ?, block = ?, anchored_at = ? WHERE root = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(update, b.Tx, b.Block, b.At, b.Root)
	})
}

func (s AnchorStore) anchors(ctx context.Context, clause string, args ...any) ([]Anchor, error) {
	const query = `SELECT seq, miner, anchor, tx, block, anchored_at
		FROM anchors CROSS JOIN anchor_batches USING (root) WHERE tx != '' AND `

	fields := func(a *Anchor) []any {
		return []any{&a.Seq, &a.Miner, cborOf{&a.Anchor}, &a.TxHash, &a.BlockHeight, &a.AnchoredAt}
	}
	return sqlite.Rows(ctx, s.db, fields, query+clause, args...)
}

// Anchors returns the anchors of a record's receipts, if their transaction is final.
func (s AnchorStore) Anchors(ctx context.Context, seq int64) ([]Anchor, error) {
	return s.anchors(ctx, `seq = ?`, seq)
}

// AnchorsOf returns a page of a miner's anchors whose transaction is final.
func (s AnchorStore) AnchorsOf(ctx context.Context, miner string, after int64, limit int) ([]Anchor, error) {
	return s.anchors(ctx, `miner = ? AND seq > ? ORDER BY seq LIMIT ?`, miner, after, limit)
}

// KeepAnchored stores a miner's own anchored receipts, by their records' numbers.
func (s AnchorStore) KeepAnchored(ctx context.Context, coordinator string, receipts map[int64][]byte) error {
	const insert = `INSERT OR REPLACE INTO anchored VALUES (?, ?, ?, ?)`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		for seq, receipt := range receipts {
			tx.Exec(insert, coordinator, seq, time.Now().UnixMilli(), receipt)
		}
	})
}

// LastAnchored returns the record number of a miner's last anchored receipt from a coordinator.
func (s AnchorStore) LastAnchored(ctx context.Context, coordinator string) (int64, error) {
	const query = `SELECT coalesce(max(seq), 0) FROM anchored WHERE coordinator = ?`
	return first(sqlite.Column[int64](ctx, s.db, query, coordinator))
}

// Anchored returns a miner's latest anchored receipts, newest first.
func (s AnchorStore) Anchored(ctx context.Context, limit int) ([][]byte, error) {
	const query = `SELECT receipt FROM anchored ORDER BY stored_at DESC, seq DESC LIMIT ?`
	return sqlite.Column[[]byte](ctx, s.db, query, limit)
}
