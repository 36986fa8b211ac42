package task

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/minerd/minerd/internal/base/codec"
)

// Version is the version of the envelope and of the messages in it.
const Version = 1

// MaxClockSkew is how far two nodes' clocks may differ before they refuse each other's messages.
const MaxClockSkew = 2 * time.Minute

const signaturePrefix = "minerd message\x00"

var (
	// ErrInvalid marks a message that every node must refuse, whatever its clock, version or settings.
	ErrInvalid = errors.New("invalid message")
	// ErrVersion marks a message from a later release.
	ErrVersion = errors.New("the message is from a later release; upgrade minerd")
	// ErrExpired marks a message that is too old by this node's clock.
	ErrExpired = errors.New("the message has expired; if it is new, check both nodes' clocks")
)

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrInvalid, fmt.Errorf(format, args...))
}

// Message is the body of an envelope.
type Message interface {
	// Kind names the message's type on the wire.
	Kind() string
	// Validate checks the message by itself.
	Validate() error
}

// Signed is an encoded envelope that nobody has checked yet.
type Signed []byte

type envelope struct {
	Payload   []byte `json:"payload"`
	Signature []byte `json:"signature"`
}

type payload struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
	Network string `json:"network"`
	From    string `json:"from"`
	Expires int64  `json:"expires"`
	Body    []byte `json:"body"`
}

// Verified is a valid message with a good signature. It may have expired: see [Verified.Fresh].
type Verified[M Message] struct {
	Body    M
	Network string
	From    string
	Expires time.Time
	// Hash is the SHA-256 of what was signed.
	Hash Hash
	Raw  Signed
}

// Fresh returns ErrExpired if the message should no longer be acted on. It stays good as proof.
func (v *Verified[M]) Fresh(now time.Time) error {
	if now.After(v.Expires.Add(MaxClockSkew)) {
		return ErrExpired
	}
	return nil
}

// Sign validates a message and signs it for one network, until a time.
func Sign[M Message](key *Key, network string, expires time.Time, body M) (*Verified[M], error) {
	if err := body.Validate(); err != nil {
		return nil, invalid("%s: %w", body.Kind(), err)
	}

	encoded, err := codec.Marshal(body)
	if err == nil {
		// The encoder lets through what the decoder refuses, such as text that is not UTF-8.
		// Peers would count such a message against this node.
		err = codec.Unmarshal(encoded, new(M))
	}
	if err != nil {
		return nil, invalid("%s: %w", body.Kind(), err)
	}

	p := codec.MustMarshal(payload{
		Version: Version,
		Kind:    body.Kind(),
		Network: network,
		From:    key.id,
		Expires: expires.UnixMilli(),
		Body:    encoded,
	})
	signature := ed25519.Sign(key.private, signedBytes(p))
	return &Verified[M]{
		Body:    body,
		Network: network,
		From:    key.id,
		Expires: time.UnixMilli(expires.UnixMilli()),
		Hash:    sha256.Sum256(p),
		Raw:     codec.MustMarshal(envelope{Payload: p, Signature: signature}),
	}, nil
}

// signedBytes returns what the signature on an encoded payload covers.
func signedBytes(encoded []byte) []byte { return append([]byte(signaturePrefix), encoded...) }

// Open checks an envelope's signature, network and kind, and validates its message.
func Open[M Message](raw Signed, network string) (*Verified[M], error) {
	e, p, err := raw.split()
	if err != nil {
		return nil, err
	}

	v := &Verified[M]{
		Network: p.Network,
		From:    p.From,
		Expires: time.UnixMilli(p.Expires),
		Hash:    sha256.Sum256(e.Payload),
		Raw:     raw,
	}
	if p.Kind != v.Body.Kind() {
		return nil, invalid("a %.32q where a %s belongs", p.Kind, v.Body.Kind())
	}
	if p.Network != network {
		return nil, invalid("signed for network %.64q, not %s", p.Network, network)
	}

	key, err := PublicKey(p.From)
	if err != nil {
		return nil, invalid("%w", err)
	}
	if !ed25519.Verify(key, signedBytes(e.Payload), e.Signature) {
		return nil, invalid("the signature on a %s is not %s's", p.Kind, p.From)
	}

	if err := codec.Unmarshal(p.Body, &v.Body); err != nil {
		return nil, invalid("%s: %w", p.Kind, err)
	}
	if err := v.Body.Validate(); err != nil {
		return nil, invalid("%s: %w", p.Kind, err)
	}
	return v, nil
}

// OpenFrom is Open for a message that only one node may have signed.
func OpenFrom[M Message](raw Signed, network, signer string) (*Verified[M], error) {
	v, err := Open[M](raw, network)
	if err == nil && v.From != signer {
		return nil, fmt.Errorf("the %s is signed by %s, not by %s", v.Body.Kind(), v.From, signer)
	}
	return v, err
}

// Claim is what an envelope states about itself, unchecked. It has nothing to do with AIPoU's claims for rewards.
type Claim struct{ Kind, Network, From string }

// Peek reads an envelope's kind, network and sender without checking its signature.
func (s Signed) Peek() (Claim, error) {
	_, p, err := s.split()
	return Claim{p.Kind, p.Network, p.From}, err
}

// split decodes an envelope and its payload, and checks their version and encoding.
func (s Signed) split() (e envelope, p payload, err error) {
	if err := codec.Unmarshal(s, &e); err != nil {
		return e, p, invalid("envelope: %w", err)
	}

	if err = codec.Unmarshal(e.Payload, &p); err != nil {
		// A later version may change every other field, and its messages must not seem invalid.
		p.Version = versionOf(e.Payload)
	}
	switch {
	case p.Version > Version:
		return e, p, ErrVersion
	case err != nil:
		return e, p, invalid("payload: %w", err)
	case p.Version < 1:
		return e, p, invalid("no version")
	}

	// Gossip tells messages apart by their bytes. If a message had several encodings, a relay could make
	// endless copies that all seem new.
	if !bytes.Equal(s, codec.MustMarshal(e)) {
		return e, p, invalid("the envelope is not in canonical form")
	}
	return e, p, nil
}

// versionOf reads only the version of an encoded payload. It returns 0 if even that cannot be read.
func versionOf(encoded []byte) int {
	var head struct {
		Version int `json:"version"`
	}
	if err := codec.Unmarshal(encoded, &head); err != nil {
		return 0
	}
	return head.Version
}
