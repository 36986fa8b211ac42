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

// LinkLife is how long a sign-in link stays valid.
const LinkLife = time.Hour

// OwnKey is an API key that a node makes for its operator. The secret is derived from the node's key, so the secret
// can be shown again without being stored, and asking twice makes no second key.
type OwnKey store.Terms

var (
	// OperatorKey reads every page, and can try a prompt.
	OperatorKey = OwnKey{Name: "dashboard", Scopes: []string{"infer", "audit"}, PerMinute: 60}
	// ScraperKey reads the metrics, and has no scope.
	ScraperKey = OwnKey{Name: "metrics", Scopes: []string{}}
)

func secretOf(self protocol.Self, keyID string) string {
	secret := self.Derive("own API key", self.Network, keyID)
	return "mk_" + hex.EncodeToString(secret[:])
}

// ensure returns the key's ID. It makes the key if there is no live one.
func (k OwnKey) ensure(ctx context.Context, s store.KeyStore, self protocol.Self, now time.Time) (string, error) {
	secret := func(keyID string) string { return secretOf(self, keyID) }
	return s.EnsureOwnKey(ctx, store.Terms(k), secret, now)
}

// Secret returns the key's secret. It makes the key if there is no live one.
func (k OwnKey) Secret(ctx context.Context, s store.KeyStore, self protocol.Self, now time.Time) (string, error) {
	id, err := k.ensure(ctx, s, self, now)
	if err != nil {
		return "", err
	}
	return secretOf(self, id), nil
}

// Is reports whether key is this own key. Another key may have the same name, so the IDs are compared.
func (k OwnKey) Is(ctx context.Context, s store.KeyStore, key store.Key) bool {
	id, err := s.OwnKey(ctx, k.Name)
	return err == nil && id == key.ID
}

// Revoke ends the key, if there is one. Every link that leads to the key ends too.
func (k OwnKey) Revoke(ctx context.Context, s store.KeyStore, now time.Time) error {
	id, err := s.OwnKey(ctx, k.Name)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	return s.RevokeKey(ctx, id, now)
}

// Link returns an address under base that signs one browser in. The address holds a ticket, which works once.
// The ticket is in the fragment, so no server or proxy sees it in the URL, and the copy that stays in the browser's
// history has been spent.
func Link(ctx context.Context, s store.KeyStore, self protocol.Self, base string, now time.Time) (string, error) {
	id, err := OperatorKey.ensure(ctx, s, self, now)
	if err != nil {
		return "", err
	}

	ticket := rand.Text()
	link := strings.TrimRight(base, "/") + Path + "#ticket=" + ticket
	return link, s.AddTicket(ctx, ticket, id, now.Add(LinkLife))
}

// Redeem exchanges a link's ticket for the secret of the operator's key.
// The error is store.ErrNotFound if the ticket has been spent or has expired.
func Redeem(ctx context.Context, s store.KeyStore, self protocol.Self, ticket string, now time.Time) (string, error) {
	id, err := s.SpendTicket(ctx, ticket, now)
	if err != nil {
		return "", err
	}
	return secretOf(self, id), nil
}
