package store

import (
	"context"

	"github.com/minerd/minerd/internal/base/sqlite"
)

// Settings is a [SettingStore], or anything that embeds one.
type Settings interface {
	settings() *sqlite.DB
}

func (s SettingStore) settings() *sqlite.DB { return s.db }

// Setting is a named value. It is the zero value until it is set.
type Setting[T any] string

// PeerHints are the addresses of some members that the node was last connected to.
const PeerHints Setting[[]string] = "peer_hints"

// Get reads the setting.
func (name Setting[T]) Get(ctx context.Context, s Settings) (T, error) {
	v, err := first(values[T](ctx, s.settings(), `SELECT value FROM settings WHERE name = ?`, string(name)))
	return v, withoutNotFound(err)
}

// Set writes the setting.
func (name Setting[T]) Set(ctx context.Context, s Settings, v T) error {
	return s.settings().Write(ctx, func(tx *sqlite.Tx) { name.set(tx, v) })
}

func (name Setting[T]) set(tx *sqlite.Tx, v T) {
	tx.Exec(`INSERT OR REPLACE INTO settings VALUES (?, ?)`, string(name), encode(tx, v))
}
