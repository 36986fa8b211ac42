package evm

import (
	"context"
	"embed"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/sqlite"
)

//go:embed migrations
var migrations embed.FS

// The states of a call.
const (
	Queued = "queued"
	Sent   = "sent"
	// Mined can go back to Sent, until the block has its confirmations.
	Mined  = "mined"
	Done   = "done"
	Failed = "failed"
)

// Tx is a call and how far it has come.
type Tx struct {
	ID    string `json:"id"`
	State string `json:"state"`
	// Problem is why the call failed, or what holds it up.
	Problem string `json:"problem,omitempty"`
	// The rest describe the transaction that was mined.
	Hash     common.Hash    `json:"hash,omitzero"`
	Block    uint64         `json:"block,omitempty"`
	Time     int64          `json:"time,omitempty"`
	Gas      uint64         `json:"gas,omitempty"`
	Contract common.Address `json:"-"`
}

// Open reports whether the call's fate is still unknown.
func (t Tx) Open() bool { return t.State != Done && t.State != Failed }

// entry is a row of the journal. It is written before any of its transactions is sent.
type entry struct {
	Tx       Tx             `json:"tx"`
	Call     Call           `json:"call"`
	Contract common.Address `json:"contract"`
	Nonce    uint64         `json:"nonce"`
	// Signed holds every transaction with that nonce, the dearest last. At most one can be mined.
	Signed [][]byte `json:"signed,omitempty"`
	// Since is when the call was last signed or failed. Height is the chain's height at the last signing.
	Since  int64  `json:"since"`
	Height uint64 `json:"height"`
	// Displaced is when the call's nonce was first seen used by a transaction that is not in Signed.
	Displaced int64 `json:"displaced,omitempty"`
}

// view returns the call as callers see it. Tx.Contract is not encoded, so the entry stores it apart.
func (e entry) view() Tx {
	e.Tx.Contract = e.Contract
	return e.Tx
}

// age returns the time since the call was last signed or failed.
func (e entry) age() time.Duration { return time.Since(time.UnixMilli(e.Since)) }

// latest returns the call's dearest transaction.
func (e entry) latest() *types.Transaction { return decode(e.Signed[len(e.Signed)-1]) }

// journal holds the calls of one wallet on one chain.
type journal struct {
	db     *sqlite.DB
	wallet string
}

// entries returns the wallet's calls that meet an SQL condition, oldest first.
func (j journal) entries(ctx context.Context, condition string, args ...any) ([]entry, error) {
	query := `SELECT call FROM calls WHERE wallet = ? AND ` + condition + ` ORDER BY rowid`
	rows, err := sqlite.Column[[]byte](ctx, j.db, query, append([]any{j.wallet}, args...)...)
	entries := make([]entry, len(rows))
	if err != nil {
		return entries, err
	}

	for i, row := range rows {
		if err := codec.UnmarshalOwn(row, &entries[i]); err != nil {
			return entries, fmt.Errorf("the journal of transactions is damaged: %w", err)
		}
	}
	return entries, nil
}

func (j journal) put(ctx context.Context, e entry) error {
	return j.db.Write(ctx, func(tx *sqlite.Tx) {
		const upsert = `INSERT INTO calls VALUES (?, ?, ?3, ?4, ?5) ` +
			`ON CONFLICT DO UPDATE SET open = ?3, updated_at = ?4, call = ?5`
		tx.Exec(upsert, j.wallet, e.Tx.ID, e.Tx.Open(), time.Now().UnixMilli(), codec.MustMarshal(e))
	})
}

// Forget drops the calls that ended before a time. Their IDs can then be used again.
func (j journal) Forget(ctx context.Context, before time.Time) error {
	return j.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`DELETE FROM calls WHERE wallet = ? AND open = 0 AND updated_at <= ?`, j.wallet, before.UnixMilli())
	})
}

// drop removes the calls that match.
func (j journal) drop(ctx context.Context, match func(entry) bool) error {
	all, err := j.entries(ctx, `true`)
	if err != nil {
		return err
	}

	return j.db.Write(ctx, func(tx *sqlite.Tx) {
		for _, e := range all {
			if match(e) {
				tx.Exec(`DELETE FROM calls WHERE wallet = ? AND id = ?`, j.wallet, e.Tx.ID)
			}
		}
	})
}

// Find returns a call's state, which is empty if its ID is not known.
func (j journal) Find(ctx context.Context, id string) (Tx, error) {
	known, err := j.entries(ctx, `id = ?`, id)
	if err != nil || len(known) == 0 {
		return Tx{}, err
	}
	return known[0].view(), nil
}

// Pending returns the calls that are open, oldest first.
func (j journal) Pending(ctx context.Context) ([]Tx, error) {
	entries, err := j.entries(ctx, `open = 1`)
	txs := make([]Tx, len(entries))
	for i, e := range entries {
		txs[i] = e.view()
	}
	return txs, err
}
