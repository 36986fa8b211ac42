package store

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/task"
)

// Key is an API key, without its secret.
type Key struct {
	// ID also stands for the client in headers and receipts.
	ID string `json:"id"`
	Terms
	CreatedAt int64 `json:"created_at"`
	RevokedAt int64 `json:"revoked_at,omitempty"`
}

// Terms are what a key allows.
type Terms struct {
	Name   string   `json:"name"`
	Scopes []string `json:"scopes"`
	// PerMinute is the rate limit on requests that start work; 0 is none.
	PerMinute int `json:"per_minute"`
	MinK      int `json:"min_k"`
	MaxK      int `json:"max_k"`
	// Payer is set for a key that a payment opened. Such a key may start only work that has a price, and its unspent
	// coins go back to this address.
	Payer string `json:"payer,omitempty"`
}

// hashSecret returns what is stored in place of a secret. A secret has 256 random bits, so a fast hash is enough.
func hashSecret(secret string) []byte {
	h := sha256.Sum256([]byte(secret))
	return h[:]
}

func newKeyID() string { return "key-" + task.NewID()[:12] }

// CreateKey makes a key and returns its secret, which is not stored.
func (s KeyStore) CreateKey(ctx context.Context, terms Terms, now time.Time) (key Key, secret string, err error) {
	key = Key{ID: newKeyID(), Terms: terms, CreatedAt: now.UnixMilli()}
	secret = "mk_" + strings.ToLower(rand.Text()+rand.Text())

	err = s.db.Write(ctx, func(tx *sqlite.Tx) { key.insert(tx, secret) })
	return key, secret, err
}

func (k Key) insert(tx *sqlite.Tx, secret string) {
	const insert = `INSERT INTO api_keys (id, hash, terms, created_at) VALUES (?, ?, ?, ?)`

	tx.Exec(insert, k.ID, hashSecret(secret), encode(tx, k.Terms), k.CreatedAt)
}

// RevokeKey ends a key's use for good. A key that is revoked already keeps its time of revocation.
func (s KeyStore) RevokeKey(ctx context.Context, id string, now time.Time) error {
	const update = `UPDATE api_keys SET revoked_at = iif(revoked_at, revoked_at, ?) WHERE id = ?`

	return s.db.Write(ctx, func(tx *sqlite.Tx) {
		updated := tx.Exec(update, now.UnixMilli(), id)
		if updated == 0 {
			tx.Fail(ErrNotFound)
		}
	})
}

func (s KeyStore) keys(ctx context.Context, clause string, args ...any) ([]Key, error) {
	const query = `SELECT id, terms, created_at, revoked_at FROM api_keys `

	fields := func(k *Key) []any { return []any{&k.ID, cborOf{&k.Terms}, &k.CreatedAt, &k.RevokedAt} }
	return sqlite.Rows(ctx, s.db, fields, query+clause, args...)
}

// Keys lists every key but those that payments opened, oldest first.
func (s KeyStore) Keys(ctx context.Context) ([]Key, error) {
	return s.keys(ctx, `WHERE id NOT IN (SELECT key FROM payers) ORDER BY created_at, id`)
}

// Key reads one key, revoked or not.
func (s KeyStore) Key(ctx context.Context, id string) (Key, error) {
	return first(s.keys(ctx, `WHERE id = ?`, id))
}

// Authenticate returns the live key with a secret.
func (s KeyStore) Authenticate(ctx context.Context, secret string) (Key, error) {
	return first(s.keys(ctx, `WHERE hash = ? AND revoked_at = 0`, hashSecret(secret)))
}

// ErrPayee means that coins for an account would be lost.
var ErrPayee = errors.New("no API key that the coordinator has made and not revoked")

// CheckPayee returns an ErrPayee if an account belongs to an API key that is unknown, revoked, or opened by a
// payment. Nobody can use such a key for long.
func (s KeyStore) CheckPayee(ctx context.Context, account string) error {
	if !strings.HasPrefix(account, "key-") {
		return nil
	}

	keys, err := s.keys(ctx, `WHERE id = ? AND revoked_at = 0 AND id NOT IN (SELECT key FROM payers)`, account)
	if err != nil {
		return err
	}
	if len(keys) == 0 {
		return fmt.Errorf("%.70q is %w, so the coins would be lost; `minerd key list` shows the keys",
			account, ErrPayee)
	}
	return nil
}
