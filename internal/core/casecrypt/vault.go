// Package casecrypt encrypts a task's case so that only a majority of custodians can open it.
//
// The case is sealed with XChaCha20-Poly1305. Its key comes from a ristretto255 scalar, which
// Shamir's scheme splits, and each share is sealed to one custodian's node key with HPKE.
package casecrypt

import (
	"bytes"
	"crypto/ecdh"
	"crypto/hpke"
	"crypto/rand"
	"crypto/sha512"
	"errors"
	"fmt"
	"slices"

	"filippo.io/edwards25519"
	"github.com/cloudflare/circl/group"
	"github.com/cloudflare/circl/secretsharing"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
)

const (
	// Kind is the format.Tree.Kind of a vault.
	Kind = "vault"
	// MinCustodians is the fewest among whom a key is split at all.
	MinCustodians = 2
	maxCustodians = 7
)

var field = group.Ristretto255

// Case is an encrypted case.
type Case struct {
	task.Ref
	// Threshold shares open it.
	Threshold int      `json:"threshold"`
	Shares    []Locked `json:"shares"`
	// Ciphertext is the case as a CAR file.
	Ciphertext []byte `json:"ciphertext"`
}

// Locked is a share that only its custodian can read.
type Locked struct {
	Custodian string `json:"custodian"`
	Sealed    []byte `json:"sealed"`
}

// label binds a share to its task, so that a dispute over one task opens no other.
func label(ref task.Ref) []byte { return codec.MustMarshal([]any{"minerd vault", ref}) }

// crypt seals or opens. Each key is used once, so the nonce can be fixed.
func crypt(secret group.Scalar, ref task.Ref, data []byte, seal bool) ([]byte, error) {
	encoded, err := secret.MarshalBinary()
	if err != nil {
		return nil, err
	}
	key := task.Sum("vault key", encoded)
	aead, err := chacha20poly1305.NewX(key[:])
	if err != nil {
		return nil, err
	}
	nonce := make([]byte, aead.NonceSize())
	if seal {
		return aead.Seal(nil, nonce, data, label(ref)), nil
	}
	return aead.Open(nil, nonce, data, label(ref))
}

// Seal encrypts a tree for a majority of up to seven of the candidates. The key is then forgotten.
func Seal(ref task.Ref, tree *format.Tree, candidates []string) (*format.Tree, error) {
	if len(candidates) < MinCustodians {
		return nil, fmt.Errorf("a vault needs %d custodians, and there are %d", MinCustodians, len(candidates))
	}
	var roster task.Roster
	for _, id := range candidates {
		roster = append(roster, task.Candidate{ID: id, Weight: 1})
	}
	custodians := roster.Rank(task.Sum("custodians", ref))[:min(len(roster), maxCustodians)]
	var car bytes.Buffer
	if err := tree.WriteCAR(&car); err != nil {
		return nil, err
	}
	secret := field.RandomScalar(rand.Reader)
	ciphertext, err := crypt(secret, ref, car.Bytes(), true)
	if err != nil {
		return nil, err
	}
	v := Case{Ref: ref, Threshold: len(custodians)/2 + 1, Ciphertext: ciphertext}
	for i, share := range secretsharing.New(rand.Reader, uint(v.Threshold-1), secret).Share(uint(len(custodians))) {
		sealed, err := lock(ref, custodians[i], share.Value)
		if err != nil {
			return nil, fmt.Errorf("custodian %s: %w", custodians[i], err)
		}
		v.Shares = append(v.Shares, Locked{custodians[i], sealed})
	}
	return format.Pack(Kind, codec.MustMarshal(v))
}

// lock seals a share to the X25519 form of a node's Ed25519 key.
func lock(ref task.Ref, custodian string, share group.Scalar) ([]byte, error) {
	key, err := task.PublicKey(custodian)
	if err != nil {
		return nil, err
	}
	point, err := new(edwards25519.Point).SetBytes(key)
	if err != nil {
		return nil, err
	}
	public, err := hpke.DHKEM(ecdh.X25519()).NewPublicKey(point.BytesMontgomery())
	if err != nil {
		return nil, err
	}
	value, err := share.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return hpke.Seal(public, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), label(ref), value)
}

// Unlock is a custodian reading its share.
func Unlock(key *task.Key, ref task.Ref, sealed []byte) ([]byte, error) {
	scalar := sha512.Sum512(key.Private().Seed())
	exchanger, err := ecdh.X25519().NewPrivateKey(scalar[:32])
	if err != nil {
		return nil, err
	}
	private, err := hpke.NewDHKEMPrivateKey(exchanger)
	if err != nil {
		return nil, err
	}
	return hpke.Open(private, hpke.HKDFSHA256(), hpke.ChaCha20Poly1305(), label(ref), sealed)
}

// Load reads a tree that Seal made.
func Load(tree *format.Tree) (*Case, error) {
	body, err := tree.Unpack(Kind)
	if err != nil {
		return nil, err
	}
	v := new(Case)
	if err := codec.Unmarshal(body, v); err != nil {
		return nil, err
	}
	if v.Threshold < 1 || v.Threshold > len(v.Shares) || len(v.Shares) > maxCustodians {
		return nil, errors.New("the vault's shares are malformed")
	}
	return v, nil
}

// Open decrypts the vault with unlocked shares, by custodian. Any right Threshold of them will do,
// so one custodian that lies cannot keep it shut.
func (v *Case) Open(unlocked map[string][]byte) (*format.Tree, error) {
	var shares []secretsharing.Share
	for i, locked := range v.Shares {
		share := secretsharing.Share{ID: field.NewScalar().SetUint64(uint64(i + 1)), Value: field.NewScalar()}
		if data := unlocked[locked.Custodian]; len(data) == int(field.Params().ScalarLength) && share.Value.UnmarshalBinary(data) == nil {
			shares = append(shares, share)
		}
	}
	for subset := range 1 << len(shares) {
		i := -1
		chosen := slices.DeleteFunc(slices.Clone(shares), func(secretsharing.Share) bool { i++; return subset>>i&1 == 0 })
		if len(chosen) != v.Threshold {
			continue
		}
		secret, err := secretsharing.Recover(uint(v.Threshold-1), chosen)
		if err != nil {
			return nil, err
		}
		if car, err := crypt(secret, v.Ref, v.Ciphertext, false); err == nil {
			return format.ReadTree(bytes.NewReader(car))
		}
	}
	return nil, fmt.Errorf("the vault needs %d good shares, and %d custodians gave one", v.Threshold, len(shares))
}
