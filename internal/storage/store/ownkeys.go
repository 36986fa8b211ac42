package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/task"
)

// maxTickets is more than one operator has browsers. Beyond it the oldest ticket lapses.
const maxTickets = 16

const liveOwnKey = `SELECT id FROM own_keys JOIN api_keys USING (id) WHERE purpose = ? AND revoked_at = 0`

// OwnKey returns the ID of the node's live key for a purpose.
func (s KeyStore) OwnKey(ctx context.Context, purpose string) (string, error) {
	return first(sqlite.Column[string](ctx, s.db, liveOwnKey, purpose))
}

// EnsureOwnKey is OwnKey, after making a key if there is no live one. Its purpose is terms.Name.
func (s KeyStore) EnsureOwnKey(ctx context.Context, terms Terms, secretOf func(id string) string, now time.Time) (string, error) {
	err := s.db.Write(ctx, func(tx *sqlite.Tx) {
		if tx.Int(`SELECT EXISTS (`+liveOwnKey+`)`, terms.Name) == 0 {
			id := "key-" + task.NewID()[:12]
			tx.Exec(`INSERT INTO api_keys (id, hash, terms, created_at) VALUES (?, ?, ?, ?)`, id, hashSecret(secretOf(id)), encode(tx, terms), now.UnixMilli())
			tx.Exec(`INSERT OR REPLACE INTO own_keys VALUES (?, ?)`, terms.Name, id)
		}
	})
	if err != nil {
		return "", err
	}
	return s.OwnKey(ctx, terms.Name)
}

// AddTicket stores the hash of a ticket for a key.
func (s KeyStore) AddTicket(ctx context.Context, ticket, key string, expires time.Time) error {
	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`INSERT INTO key_tickets VALUES (?, ?, ?)`, hashSecret(ticket), key, expires.UnixMilli())
		tx.Exec(`DELETE FROM key_tickets WHERE rowid NOT IN (SELECT rowid FROM key_tickets ORDER BY rowid DESC LIMIT ?)`, maxTickets)
	})
}

// SpendTicket uses a ticket up, and returns the ID of its key. Anyone can try one, so a wrong one writes nothing.
func (s KeyStore) SpendTicket(ctx context.Context, ticket string, now time.Time) (string, error) {
	id, err := first(sqlite.Column[string](ctx, s.db,
		`SELECT id FROM key_tickets t JOIN api_keys USING (id) WHERE t.hash = ? AND expires_at > ? AND revoked_at = 0`, hashSecret(ticket), now.UnixMilli()))
	if err != nil {
		return "", err
	}
	return id, s.db.Write(ctx, func(tx *sqlite.Tx) {
		if tx.Exec(`DELETE FROM key_tickets WHERE hash = ?`, hashSecret(ticket)) == 0 {
			tx.Fail(ErrNotFound)
		}
	})
}
