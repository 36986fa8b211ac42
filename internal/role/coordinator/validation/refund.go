package validation

import (
	"context"
	"crypto/ed25519"
	"encoding/json"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/minerd/minerd/internal/storage/store"
)

// refundType is the "typ" of a refund token, which keeps it from passing for an attestation.
const refundType = "minerd-refund+jwt"

// RefundToken signs an admission that a client did not get what it asked for. The subject is a job or a task.
func (s *Service) RefundToken(ctx context.Context, client, subject, state string, tasks []string) (string, error) {
	return s.Keys.signJWS(ctx, refundType, map[string]any{
		"version":    formatVersion,
		"iss":        s.Self.ID(),
		"sub":        subject,
		"network_id": s.Self.Network,
		"client":     client,
		"task_ids":   tasks,
		"status":     state,
		"iat":        time.Now().Unix(),
	})
}

var errForeignRefund = invalid("refund_token is not one that this coordinator has signed")

// OpenRefund returns the client of one of this coordinator's refund tokens.
func (s *Service) OpenRefund(ctx context.Context, token string) (client string, _ error) {
	latest, err := store.AttestationKey.Get(ctx, s.Store)
	if err != nil {
		return "", err
	}
	jws, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.EdDSA})
	if err != nil {
		return "", errForeignRefund
	}
	header := jws.Signatures[0].Protected

	// The token may be older than a rotation, so every generation of the key is tried.
	for generation := latest; generation >= 0; generation-- {
		key, err := s.Keys.key(generation)
		if err != nil || key.KeyID != header.KeyID || header.ExtraHeaders[jose.HeaderType] != refundType {
			continue
		}
		payload, err := jws.Verify(key.Key.(ed25519.PrivateKey).Public())
		if err != nil {
			continue
		}

		var claims struct{ Client string }
		if err := json.Unmarshal(payload, &claims); err == nil {
			return claims.Client, nil
		}
	}
	return "", errForeignRefund
}
