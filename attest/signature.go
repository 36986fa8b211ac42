package attest

import (
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/minerd/minerd/attest/internal/strict"
)

const algEd25519 = "Ed25519"

// Role is the capacity in which a key signs.
type Role string

// The values of [Role].
const (
	RoleMiner       Role = "miner"
	RoleCoordinator Role = "coordinator"
	RoleAuditor     Role = "auditor"
)

func (r Role) validate() error {
	if r != RoleMiner && r != RoleCoordinator && r != RoleAuditor {
		return fmt.Errorf("signer_role is %.64q; it must be miner, coordinator or auditor", r)
	}
	return nil
}

// KeyID returns the default name of a key: its unpadded base64url form.
func KeyID(key ed25519.PublicKey) string { return base64.RawURLEncoding.EncodeToString(key) }

// decodeBase64URL accepts exactly two spellings of a value: with padding and without.
func decodeBase64URL(s string) ([]byte, bool) {
	encoding := base64.RawURLEncoding
	if strings.HasSuffix(s, "=") {
		encoding = base64.URLEncoding
	}
	data, err := encoding.DecodeString(s)
	return data, err == nil && encoding.EncodeToString(data) == s
}

// signature is one signer's entry. No signature covers the entry's own members, so anyone could have changed
// its role, signer id and time.
type signature struct {
	Alg      string `json:"alg"`
	KeyID    string `json:"key_id"`
	Sig      string `json:"sig"`
	Role     Role   `json:"signer_role,omitempty"`
	SignerID string `json:"signer_id,omitempty"`
	SignedAt *int64 `json:"signed_at,omitempty"`
}

func (s signature) labelled() bool { return s.Role != "" && s.SignerID != "" && s.SignedAt != nil }

func (s signature) verifies(p Profile, key ed25519.PublicKey, message []byte) bool {
	text := s.Sig
	if p == ProfileAITBC { // AITBC's verifier takes either base64 alphabet
		text = strings.NewReplacer("+", "-", "/", "_").Replace(text)
	}
	sig, ok := decodeBase64URL(text)
	return ok && s.Alg == algEd25519 && ed25519.Verify(key, message, sig)
}

// labelledSignatures reads the top-level array, whose entries must say who signed and when.
func labelledSignatures(list []any) ([]signature, error) {
	var entries []signature
	if err := strict.Bind("signatures", list, &entries); err != nil {
		return nil, err
	}

	for i, s := range entries {
		if !s.labelled() {
			return nil, fmt.Errorf("signatures[%d] needs signer_role, signer_id and signed_at", i)
		}
		if err := s.Role.validate(); err != nil {
			return nil, fmt.Errorf("signatures[%d]: %w", i, err)
		}
	}
	return entries, nil
}

// signatures returns the entries from wherever the profile keeps them.
func (r *Receipt) signatures(p Profile) ([]signature, error) {
	if p == ProfileAITBC {
		return r.attestations()
	}

	single := r.parts.Signature
	array := r.parts.Signatures
	nested := r.parts.Metadata.Signatures
	hasList := array != nil || nested != nil
	hasBothLists := array != nil && nested != nil

	switch {
	case (single != nil && hasList) || hasBothLists:
		return nil, errors.New("the receipt mixes signature, signatures and metadata.signatures; " +
			"it may have only one of them")
	case single != nil:
		return []signature{*single}, nil
	case nested != nil:
		var entries []signature
		err := strict.Bind("metadata.signatures", nested, &entries)
		return entries, err
	default:
		return labelledSignatures(array)
	}
}

// attestations returns the entries under [ProfileAITBC]: the member "signature", and then those of "attestations".
func (r *Receipt) attestations() ([]signature, error) {
	if r.parts.Signatures != nil {
		return nil, fmt.Errorf("the %s profile has no signatures array; use the %s profile", ProfileAITBC, ProfileSpec)
	}

	var more []signature
	if r.parts.Attestations != nil {
		if err := strict.Bind("attestations", r.parts.Attestations, &more); err != nil {
			return nil, err
		}
	}

	if r.parts.Signature != nil {
		return append([]signature{*r.parts.Signature}, more...), nil
	}
	if len(more) > 0 {
		return nil, errors.New("the receipt has attestations but no signature; the first signer belongs in signature")
	}
	return nil, nil
}

// Signers returns the key ids that the receipt lists, in order. It verifies nothing.
func (r *Receipt) Signers() []string {
	// No profile is given, so the entries are looked for in the places of both.
	entries, err := r.signatures(ProfileAITBC)
	if err != nil || len(entries) == 0 {
		if entries, err = r.signatures(ProfileSpec); err != nil {
			return nil
		}
	}

	var ids []string
	for _, s := range entries {
		ids = append(ids, s.KeyID)
	}
	return ids
}
