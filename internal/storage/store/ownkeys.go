package store

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// maxTickets bounds the dashboard's tickets, well above one operator's browsers. Beyond it, the oldest lapses.
const maxTickets = 16

const liveOwnKey = `SELECT id FROM own_keys JOIN api_keys USING (id) WHERE purpose = ? AND revoked_at = 0`

// OwnKey returns the ID of the node's live key for a purpose.
func (s KeyStore) OwnKey(ctx context.Context, purpose string) (string, error) {
	return first(sqlite.Column[string](ctx, s.db, liveOwnKey, purpose))
}

// EnsureOwnKey is like OwnKey, but first makes a key if there is no live one. The key's purpose is terms.Name.
func (s KeyStore) EnsureOwnKey(
	ctx context.Context, terms Terms, secretOf func(id string) string, now time.Time,
) (string, error) {
	err := s.db.Write(ctx, func(tx *sqlite.Tx) {
		exists := tx.Int(`SELECT EXISTS (`+liveOwnKey+`)`, terms.Name) != 0
		if exists {
			return
		}

		key := Key{ID: newKeyID(), Terms: terms, CreatedAt: now.UnixMilli()}
		key.insert(tx, secretOf(key.ID))
		tx.Exec(`INSERT OR REPLACE INTO own_keys VALUES (?, ?)`, terms.Name, key.ID)
	})
	if err != nil {
		return "", err
	}
	return s.OwnKey(ctx, terms.Name)
}

// AddTicket stores the hash of a ticket for a key.
func (s KeyStore) AddTicket(ctx context.Context, ticket, key string, expires time.Time) error {
	const deleteOldest = `DELETE FROM key_tickets WHERE rowid NOT IN
		(SELECT rowid FROM key_tickets ORDER BY rowid DESC LIMIT ?)`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		tx.Exec(`INSERT INTO key_tickets VALUES (?, ?, ?)`, hashSecret(ticket), key, expires.UnixMilli())
		tx.Exec(deleteOldest, maxTickets)
	})
}

// SpendTicket uses a ticket up, and returns the ID of its key. Anyone can try a ticket, so a wrong ticket must cause
// no write.
func (s KeyStore) SpendTicket(ctx context.Context, ticket string, now time.Time) (string, error) {
	const query = `SELECT id FROM key_tickets t JOIN api_keys USING (id)
		WHERE t.hash = ? AND expires_at > ? AND revoked_at = 0`

	id, err := first(sqlite.Column[string](ctx, s.db, query, hashSecret(ticket), now.UnixMilli()))
	if err != nil {
		return "", err
	}

	return id, s.db.Write(ctx, func(tx *sqlite.Tx) {
		deleted := tx.Exec(`DELETE FROM key_tickets WHERE hash = ?`, hashSecret(ticket))
		if deleted == 0 {
			tx.Fail(ErrNotFound) // The ticket has gone since it was read.
		}
	})
}
