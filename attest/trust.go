package attest

import (
	"cmp"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/attest/internal/strict"
)

// TrustedKey says that a key speaks for a signer in a role.
type TrustedKey struct {
	KeyID     string // the key's name in receipts; empty means KeyID(PublicKey)
	SignerID  string
	Role      Role
	PublicKey ed25519.PublicKey
}

// Trust is an immutable list of trusted keys. A key may be listed under several roles or names,
// and still counts once in a quorum. A nil or zero Trust trusts no one.
type Trust struct {
	keys []TrustedKey
	byID map[string][]TrustedKey // every listing under one id has the same public key
}

type trustFile struct {
	Keys []trustEntry `json:"keys"`
}

type trustEntry struct {
	KeyID     string `json:"key_id,omitempty"`
	SignerID  string `json:"signer_id"`
	Role      Role   `json:"signer_role"`
	PublicKey string `json:"public_key"`
}

// NewTrust returns a list of the keys, without exact repeats. One key id for two keys is an error.
func NewTrust(keys ...TrustedKey) (*Trust, error) {
	t := &Trust{byID: make(map[string][]TrustedKey, len(keys))}
	for i, k := range keys {
		if err := t.add(k); err != nil {
			return nil, fmt.Errorf("trust list: keys[%d]: %w", i, err)
		}
	}
	return t, nil
}

func (t *Trust) add(k TrustedKey) error {
	if len(k.PublicKey) != ed25519.PublicKeySize {
		return errKeySize(len(k.PublicKey))
	}
	if k.SignerID == "" {
		return errors.New("signer_id is required, but is empty")
	}
	if err := k.Role.validate(); err != nil {
		return err
	}

	k.KeyID = cmp.Or(k.KeyID, KeyID(k.PublicKey))
	k.PublicKey = slices.Clone(k.PublicKey)
	for _, listed := range t.byID[k.KeyID] {
		if !listed.PublicKey.Equal(k.PublicKey) {
			return fmt.Errorf("key_id %.64q already names another key; give each key its own id", k.KeyID)
		}
		if listed.SignerID == k.SignerID && listed.Role == k.Role {
			return nil
		}
	}

	t.keys = append(t.keys, k)
	t.byID[k.KeyID] = append(t.byID[k.KeyID], k)
	return nil
}

// ParseTrust reads {"keys":[{"key_id","signer_id","signer_role","public_key"}]}, with keys in base64url.
func ParseTrust(data []byte) (*Trust, error) {
	root, err := strict.ParseObject(data)
	if err != nil {
		return nil, fmt.Errorf("trust list: %w", err)
	}
	var file trustFile
	if err := strict.Bind("", root, &file); err != nil {
		return nil, fmt.Errorf("trust list: %w", err)
	}

	keys := make([]TrustedKey, len(file.Keys))
	for i, e := range file.Keys {
		key, ok := decodeBase64URL(e.PublicKey)
		if !ok {
			return nil, fmt.Errorf("trust list: keys[%d].public_key is not base64url; write - and _ for + and /", i)
		}
		keys[i] = TrustedKey{KeyID: e.KeyID, SignerID: e.SignerID, Role: e.Role, PublicKey: key}
	}
	return NewTrust(keys...)
}

// MarshalJSON writes the form that [ParseTrust] reads.
func (t Trust) MarshalJSON() ([]byte, error) {
	file := trustFile{Keys: make([]trustEntry, len(t.keys))}
	for i, k := range t.keys {
		file.Keys[i] = trustEntry{KeyID: k.KeyID, SignerID: k.SignerID, Role: k.Role, PublicKey: KeyID(k.PublicKey)}
	}
	return json.Marshal(file)
}

// UnmarshalJSON replaces t with the result of [ParseTrust].
func (t *Trust) UnmarshalJSON(data []byte) error {
	parsed, err := ParseTrust(data)
	if err != nil {
		return err
	}
	*t = *parsed
	return nil
}

// listings returns the entries under a key id: one for each role and signer id that the key has.
func (t *Trust) listings(keyID string) []TrustedKey {
	if t == nil {
		return nil
	}
	return t.byID[keyID]
}
