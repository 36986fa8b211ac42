package task

import (
	"bytes"
	"crypto/ed25519"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/mr-tron/base58"

	"github.com/minerd/minerd/internal/base/codec"
)

// Key is a node's identity. One key serves for transport, messages and receipts.
type Key struct {
	private ed25519.PrivateKey
	id      string
}

// NewKey derives a key from a 32-byte seed.
func NewKey(seed Hash) *Key {
	private := ed25519.NewKeyFromSeed(seed[:])
	// Neither call can fail on a key of the right length.
	public, _ := crypto.UnmarshalEd25519PublicKey(private[ed25519.SeedSize:])
	id, _ := peer.IDFromPublicKey(public)
	return &Key{private: private, id: id.String()}
}

// ID returns the node's peer ID.
func (k *Key) ID() string { return k.id }

// Private returns the Ed25519 key.
func (k *Key) Private() ed25519.PrivateKey { return k.private }

// Derive returns a secret that only this key can compute, one for each purpose and set of parts.
func (k *Key) Derive(purpose string, parts ...any) Hash {
	mac := hmac.New(sha256.New, k.private.Seed())
	mac.Write(codec.MustMarshal(append([]any{purpose}, parts...)))
	return Hash(mac.Sum(nil))
}

// idPrefix is what comes before the key in a decoded node ID: the headers of an identity multihash
// and of libp2p's protobuf for an Ed25519 key.
var idPrefix = []byte{0x00, 0x24, 0x08, 0x01, 0x12, 0x20}

// PublicKey extracts the Ed25519 key from a node's ID.
func PublicKey(id string) (ed25519.PublicKey, error) {
	// libp2p has other spellings of an ID. They are refused, because one node could otherwise appear as two.
	if len(id) <= 64 {
		data, _ := base58.Decode(id) // nil for other text
		if key, ok := bytes.CutPrefix(data, idPrefix); ok && len(key) == ed25519.PublicKeySize {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%.70q is not a node ID; one begins with 12D3KooW", id)
}

// Random returns 32 random bytes, for a seed, a salt or a secret.
func Random() (h Hash) {
	_, _ = rand.Read(h[:]) // documented never to fail
	return h
}
