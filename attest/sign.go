package attest

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
)

// Signer is a private key and the identity under which verifiers trust it.
type Signer struct {
	KeyID string // the key's name in trust lists; empty means KeyID of its public half
	ID    string // the signer id; for a miner, it must equal the receipt's provider
	Role  Role
	Key   ed25519.PrivateKey
}

// Sign returns a copy of the receipt with one more signature, whether or not that meets its quorum.
//
// Under [ProfileSpec], a receipt with a quorum collects entries in "signatures", and any other holds one
// "signature". Under [ProfileAITBC] the first signer goes in "signature" and the rest in "attestations".
// Signing twice with one key is an error.
func (r *Receipt) Sign(p Profile, s Signer, at time.Time) (*Receipt, error) {
	if len(s.Key) != ed25519.PrivateKeySize {
		return nil, fmt.Errorf("the signing key has %d bytes; an Ed25519 private key has %d",
			len(s.Key), ed25519.PrivateKeySize)
	}
	message, _, err := r.signedState(p)
	if err != nil {
		return nil, err
	}

	key := ed25519.PublicKey(s.Key[ed25519.SeedSize:])
	sig := ed25519.Sign(s.Key, message)
	return r.add(p, key, signature{
		Alg:      algEd25519,
		KeyID:    cmp.Or(s.KeyID, KeyID(key)),
		Sig:      base64.RawURLEncoding.EncodeToString(sig),
		Role:     s.Role,
		SignerID: s.ID,
		SignedAt: new(at.Unix()),
	})
}

// SignedBy returns nil if the receipt keeps the rules on its fields and carries a good signature by key.
// It looks at neither the quorum nor the entry's key id, role and signer id; [Receipt.Verify] does.
func (r *Receipt) SignedBy(p Profile, key ed25519.PublicKey) error {
	_, err := r.signatureBy(p, key)
	return err
}

// WithSignatureOf returns a copy of the receipt with key's signature from other, which must have the same digest.
func (r *Receipt) WithSignatureOf(p Profile, other *Receipt, key ed25519.PublicKey) (*Receipt, error) {
	entry, err := other.signatureBy(p, key)
	if err != nil {
		return nil, err
	}
	message, _, err := r.signedState(p)
	if err != nil {
		return nil, err
	}

	if !entry.verifies(p, key, message) {
		return nil, errors.New("the two receipts differ in signed content, so a signature cannot move between them")
	}
	return r.add(p, key, entry)
}

// signedState returns the message that signers sign, and the signatures so far. It fails if the receipt breaks a rule.
func (r *Receipt) signedState(p Profile) ([]byte, []signature, error) {
	if err := r.checkRules(); err != nil {
		return nil, nil, err
	}
	message, err := r.message(p)
	if err != nil {
		return nil, nil, err
	}
	entries, err := r.signatures(p)
	return message, entries, err
}

// signatureBy returns the first entry that holds a good signature by key.
func (r *Receipt) signatureBy(p Profile, key ed25519.PublicKey) (signature, error) {
	if len(key) != ed25519.PublicKeySize {
		return signature{}, errKeySize(len(key))
	}
	message, entries, err := r.signedState(p)
	if err != nil {
		return signature{}, err
	}

	for _, s := range entries {
		if s.verifies(p, key, message) {
			return s, nil
		}
	}
	return signature{}, fmt.Errorf("the receipt has no good signature by key %s: "+
		"that key did not sign it, it was changed since, or the profile is wrong", KeyID(key))
}

func errKeySize(n int) error {
	return fmt.Errorf("the public key has %d bytes; an Ed25519 public key has %d", n, ed25519.PublicKeySize)
}

// add returns a copy of the receipt with an entry made by key, in the place where the profile keeps it.
func (r *Receipt) add(p Profile, key ed25519.PublicKey, entry signature) (*Receipt, error) {
	message, entries, err := r.signedState(p)
	if err != nil {
		return nil, err
	}
	for _, s := range entries {
		if s.KeyID == entry.KeyID || s.Sig == entry.Sig || s.madeBy(p, key, message) {
			return nil, fmt.Errorf("key %.64q has already signed this receipt, and a key counts once", entry.KeyID)
		}
	}

	// Only the entries of the signatures array say who signed and when.
	inArray := p != ProfileAITBC && (r.hasQuorum() || r.parts.Signatures != nil)
	if !inArray {
		entry = signature{Alg: entry.Alg, KeyID: entry.KeyID, Sig: entry.Sig}
	}
	tree, err := strict.ToObject(entry)
	if err != nil {
		return nil, err
	}

	// Copies of a receipt share their lists, so each list is clipped before it grows.
	switch {
	case p == ProfileAITBC && len(entries) > 0:
		list, _ := r.parts.Attestations.([]any)
		return r.with("attestations", append(slices.Clip(list), tree))
	case p != ProfileAITBC && (r.parts.Signature != nil || r.parts.Metadata.Signatures != nil):
		return nil, errors.New("the receipt has no signatures array for another signer; issue it with a threshold")
	case inArray:
		return r.with("signatures", append(slices.Clip(r.parts.Signatures), tree))
	default:
		return r.with("signature", tree)
	}
}

// madeBy reports whether an entry holds a good signature by key. An entry whose key id spells another public key is
// passed over without verifying. Such an entry could be key's only if it was named to mislead, and that gains
// nothing, because [Receipt.Verify] counts keys and not names.
func (s signature) madeBy(p Profile, key ed25519.PublicKey, message []byte) bool {
	named, _ := decodeBase64URL(s.KeyID)
	namesAnotherKey := len(named) == len(key) && !bytes.Equal(named, key)
	return !namesAnotherKey && s.verifies(p, key, message)
}
