package dashboard

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"strings"
	"time"

	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
)

// LinkLife is how long a link waits to be opened.
const LinkLife = time.Hour

// OwnKey is an API key that a node makes for its operator. Its secret follows from the node's key, so it
// can be shown again without being stored, and asking twice makes no second one.
type OwnKey store.Terms

var (
	// OperatorKey reads every page, and can try a prompt.
	OperatorKey = OwnKey{Name: "dashboard", Scopes: []string{"infer", "audit"}, PerMinute: 60}
	// ScraperKey reads the metrics, and has no scope.
	ScraperKey = OwnKey{Name: "metrics", Scopes: []string{}}
)

func secretOf(self protocol.Self, id string) string {
	secret := self.Derive("own API key", self.Network, id)
	return "mk_" + hex.EncodeToString(secret[:])
}

func (k OwnKey) ensure(ctx context.Context, s store.KeyStore, self protocol.Self, now time.Time) (id string, err error) {
	return s.EnsureOwnKey(ctx, store.Terms(k), func(id string) string { return secretOf(self, id) }, now)
}

// Secret returns the key's secret. It makes the key if there is no live one.
func (k OwnKey) Secret(ctx context.Context, s store.KeyStore, self protocol.Self, now time.Time) (string, error) {
	id, err := k.ensure(ctx, s, self, now)
	if err != nil {
		return "", err
	}
	return secretOf(self, id), nil
}

// Is reports whether a key is this one. Its name alone does not make it so.
func (k OwnKey) Is(ctx context.Context, s store.KeyStore, key store.Key) bool {
	id, err := s.OwnKey(ctx, k.Name)
	return err == nil && id == key.ID
}

// Revoke ends the key, if there is one, and with it every link to it.
func (k OwnKey) Revoke(ctx context.Context, s store.KeyStore, now time.Time) error {
	id, err := s.OwnKey(ctx, k.Name)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return s.RevokeKey(ctx, id, now)
}

// Link returns an address under base that signs one browser in. Its ticket is in the fragment, which no
// server or proxy sees, and is spent by the time that it is in the browser's history.
func Link(ctx context.Context, s store.KeyStore, self protocol.Self, base string, now time.Time) (string, error) {
	id, err := OperatorKey.ensure(ctx, s, self, now)
	if err != nil {
		return "", err
	}
	ticket := rand.Text()
	return strings.TrimRight(base, "/") + Path + "#ticket=" + ticket, s.AddTicket(ctx, ticket, id, now.Add(LinkLife))
}

// Redeem exchanges a link's ticket for the operator's key. It is store.ErrNotFound for a ticket that is spent or late.
func Redeem(ctx context.Context, s store.KeyStore, self protocol.Self, ticket string, now time.Time) (string, error) {
	id, err := s.SpendTicket(ctx, ticket, now)
	if err != nil {
		return "", err
	}
	return secretOf(self, id), nil
}
