// Package casecrypt encrypts a task's case so that only a majority of custodians can open it.
//
// The case is encrypted with XChaCha20-Poly1305. Its key comes from a ristretto255 scalar, which
// Shamir's scheme splits, and each share is encrypted to one custodian's node key with HPKE.
package casecrypt

import (
	"bytes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hpke"
	"crypto/rand"
	"crypto/sha512"
	"errors"
	"fmt"

	"filippo.io/edwards25519"
	"github.com/cloudflare/circl/group"
	"github.com/cloudflare/circl/secretsharing"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
)

const (
	// Kind is the format.Tree.Kind of an encrypted case.
	Kind = "vault"
	// MinCustodians is the fewest custodians among whom a key can be split.
	MinCustodians = 2
	maxCustodians = 7
)

var field = group.Ristretto255

// Case is an encrypted case.
type Case struct {
	task.Ref
	// Threshold is how many shares it takes to open the case.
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

// cipherOf returns the cipher and the nonce for a secret. Each key is used once, so the nonce can be all zeros.
func cipherOf(secret group.Scalar) (aead cipher.AEAD, nonce []byte, err error) {
	encoded, err := secret.MarshalBinary()
	if err != nil {
		return nil, nil, err
	}
	key := task.Sum("vault key", encoded)
	aead, err = chacha20poly1305.NewX(key[:])
	if err != nil {
		return nil, nil, err
	}
	return aead, make([]byte, aead.NonceSize()), nil
}

func encrypt(secret group.Scalar, ref task.Ref, plaintext []byte) ([]byte, error) {
	aead, nonce, err := cipherOf(secret)
	if err != nil {
		return nil, err
	}
	return aead.Seal(nil, nonce, plaintext, label(ref)), nil
}

func decrypt(secret group.Scalar, ref task.Ref, ciphertext []byte) ([]byte, error) {
	aead, nonce, err := cipherOf(secret)
	if err != nil {
		return nil, err
	}
	return aead.Open(nil, nonce, ciphertext, label(ref))
}

// Encrypt encrypts a tree. Up to seven of the candidates become custodians, and a majority of them can open the tree.
// The key itself is then forgotten.
func Encrypt(ref task.Ref, tree *format.Tree, candidates []string) (*format.Tree, error) {
	if len(candidates) < MinCustodians {
		return nil, fmt.Errorf("a vault needs %d custodians, and there are %d", MinCustodians, len(candidates))
	}
	custodians := drawCustodians(ref, candidates)

	var car bytes.Buffer
	if err := tree.WriteCAR(&car); err != nil {
		return nil, err
	}
	secret := field.RandomScalar(rand.Reader)
	ciphertext, err := encrypt(secret, ref, car.Bytes())
	if err != nil {
		return nil, err
	}

	c := Case{Ref: ref, Threshold: len(custodians)/2 + 1, Ciphertext: ciphertext}
	sharing := secretsharing.New(rand.Reader, uint(c.Threshold-1), secret)
	for i, share := range sharing.Share(uint(len(custodians))) {
		sealed, err := lock(ref, custodians[i], share.Value)
		if err != nil {
			return nil, fmt.Errorf("custodian %s: %w", custodians[i], err)
		}
		c.Shares = append(c.Shares, Locked{Custodian: custodians[i], Sealed: sealed})
	}
	return format.Pack(Kind, codec.MustMarshal(c))
}

// drawCustodians picks up to maxCustodians of the candidates, by a ranking that depends on the task.
func drawCustodians(ref task.Ref, candidates []string) []string {
	var roster task.Roster
	for _, id := range candidates {
		roster = append(roster, task.Candidate{ID: id, Weight: 1})
	}
	ranked := roster.Rank(task.Sum("custodians", ref))
	return ranked[:min(len(roster), maxCustodians)]
}

// lock encrypts a share to the X25519 form of a node's Ed25519 key.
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

// Unlock decrypts a custodian's share with the X25519 form of the custodian's key.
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

// Load reads a tree that Encrypt made.
func Load(tree *format.Tree) (*Case, error) {
	body, err := tree.Unpack(Kind)
	if err != nil {
		return nil, err
	}

	c := new(Case)
	if err := codec.Unmarshal(body, c); err != nil {
		return nil, err
	}
	if c.Threshold < 1 || c.Threshold > len(c.Shares) || len(c.Shares) > maxCustodians {
		return nil, errors.New("the vault's shares are malformed")
	}
	return c, nil
}

// Open decrypts the case with unlocked shares, which are listed by custodian. It tries every set of Threshold
// shares, so one custodian that lies cannot keep the case shut.
func (c *Case) Open(unlocked map[string][]byte) (*format.Tree, error) {
	shares := c.decodeShares(unlocked)
	for mask := range 1 << len(shares) {
		chosen := subset(shares, mask)
		if len(chosen) != c.Threshold {
			continue
		}

		secret, err := secretsharing.Recover(uint(c.Threshold-1), chosen)
		if err != nil {
			return nil, err
		}
		if car, err := decrypt(secret, c.Ref, c.Ciphertext); err == nil {
			return format.ReadTree(bytes.NewReader(car))
		}
	}
	return nil, fmt.Errorf("the vault needs %d good shares, and %d custodians gave one", c.Threshold, len(shares))
}

// decodeShares returns the unlocked shares that are well formed. A share's ID is its place in c.Shares, from 1.
func (c *Case) decodeShares(unlocked map[string][]byte) []secretsharing.Share {
	var shares []secretsharing.Share
	for i, locked := range c.Shares {
		data := unlocked[locked.Custodian]
		if len(data) != int(field.Params().ScalarLength) {
			continue
		}
		value := field.NewScalar()
		if err := value.UnmarshalBinary(data); err != nil {
			continue
		}
		shares = append(shares, secretsharing.Share{ID: field.NewScalar().SetUint64(uint64(i + 1)), Value: value})
	}
	return shares
}

// subset returns the shares whose bits are set in a mask.
func subset(shares []secretsharing.Share, mask int) []secretsharing.Share {
	var chosen []secretsharing.Share
	for i, share := range shares {
		if mask&(1<<i) != 0 {
			chosen = append(chosen, share)
		}
	}
	return chosen
}
