package validation

import (
	"context"
	"crypto"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"

	"github.com/go-jose/go-jose/v4"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/eip712"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// Keyring is a coordinator's attestation keys. All derive from its node key, so there is nothing more to back up.
type Keyring struct {
	Node  *task.Key
	Store Store
}

// KeySet is a JWK Set, with two members of minerd's own.
type KeySet struct {
	Keys    []json.RawMessage `json:"keys" doc:"Ed25519 keys as JWKs, the one in use first."`
	Issuer  string            `json:"issuer" doc:"The iss of every attestation."`
	Address string            `json:"eip712_signer" doc:"The Ethereum address behind every EIP-712 signature."`
}

// SignedAttestation is an attestation as its client gets it.
type SignedAttestation struct {
	Format    string              `json:"format" enum:"JWS,EIP-712"`
	Payload   *attest.Attestation `json:"payload" doc:"A copy of what is signed."`
	Signature string              `json:"signature" doc:"The compact JWS."`
	Typed     *TypedSignature     `json:"eip712,omitempty"`
}

// TypedSignature is an attestation in EIP-712.
type TypedSignature struct {
	eip712.TypedData
	Signer    string `json:"signer"`
	Signature string `json:"signature"`
}

// key derives the JWS key of a generation. Each rotation starts a new generation.
func (k Keyring) key(generation int) (jose.JSONWebKey, error) {
	seed := k.Node.Derive("attestation key", generation)
	key := jose.JSONWebKey{Key: ed25519.NewKeyFromSeed(seed[:]), Algorithm: string(jose.EdDSA), Use: "sig"}
	thumbprint, err := key.Thumbprint(crypto.SHA256)
	key.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
	return key, err
}

// ethereum returns the key for EIP-712 signatures. Contracts pin its address, so it is not rotated.
func (k Keyring) ethereum() eip712.Key { return eip712.Key(k.Node.Derive("attestation eip712 key")) }

// Public returns every key that has ever signed.
func (k Keyring) Public(ctx context.Context) (*KeySet, error) {
	generation, err := store.AttestationKey.Get(ctx, k.Store)
	if err != nil {
		return nil, err
	}

	set := &KeySet{Issuer: k.Node.ID(), Address: k.ethereum().Address()}
	for ; generation >= 0; generation-- {
		key, err := k.key(generation)
		if err != nil {
			return nil, err
		}
		public, err := key.Public().MarshalJSON()
		if err != nil {
			return nil, err
		}
		set.Keys = append(set.Keys, public)
	}
	return set, nil
}

// signJWS signs with the present key. Another process may have rotated the key, so the generation is read each time.
func (k Keyring) signJWS(ctx context.Context, kind string, claims any) (string, error) {
	generation, err := store.AttestationKey.Get(ctx, k.Store)
	if err != nil {
		return "", err
	}
	key, err := k.key(generation)
	if err != nil {
		return "", err
	}
	options := new(jose.SignerOptions).WithType(jose.ContentType(kind))
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.EdDSA, Key: key}, options)
	if err != nil {
		return "", err
	}

	payload, err := json.Marshal(claims)
	if err != nil {
		return "", err
	}
	jws, err := signer.Sign(payload)
	if err != nil {
		return "", err
	}
	return jws.CompactSerialize()
}

// sign signs an attestation as a JWS and, if the format asks for it, by EIP-712 too.
func (k Keyring) sign(ctx context.Context, a *attest.Attestation, format string) (*SignedAttestation, error) {
	jws, err := k.signJWS(ctx, attest.AttestationType, a)
	signed := &SignedAttestation{Format: format, Payload: a, Signature: jws}
	if err != nil || format == FormatJWS {
		return signed, err
	}

	typed, err := a.TypedData()
	if err != nil {
		return nil, err
	}
	signed.Typed = &TypedSignature{Signer: k.ethereum().Address()}
	if err := json.Unmarshal(typed, &signed.Typed.TypedData); err != nil {
		return nil, err
	}
	signed.Typed.Signature, err = k.ethereum().Sign(signed.Typed.TypedData)
	return signed, err
}
