package task

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"

	"golang.org/x/crypto/blake2b"

	"github.com/minerd/minerd/internal/base/codec"
)

// Hash is 32 bytes: a digest, a salt or a secret. It is a byte string in CBOR and hex in JSON.
type Hash [32]byte

// Sum is the protocol's H: SHA-256 of the CBOR array ["minerd/1", purpose, parts...].
// The parts must be encodable, which rules out NaN and the infinities.
func Sum(purpose string, parts ...any) Hash {
	array := append([]any{"minerd/1", purpose}, parts...)
	return sha256.Sum256(codec.MustMarshal(array))
}

// Salted returns BLAKE2b-256 of data followed by salt: a commitment that guessing cannot open.
func Salted(data []byte, salt Hash) Hash {
	h, _ := blake2b.New256(nil) // fails only on a long key
	h.Write(data)
	h.Write(salt[:])
	return Hash(h.Sum(nil))
}

// Unit maps the hash to a number strictly between 0 and 1.
func (h Hash) Unit() float64 {
	// A float64 holds 52 bits and a half exactly, so the result never rounds to 0 or 1.
	top52 := binary.BigEndian.Uint64(h[:]) >> 12
	return (float64(top52) + 0.5) / (1 << 52)
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText returns lower-case hex.
func (h Hash) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalCBOR reads a byte string of exactly 32 bytes. The library by itself would pad or cut any other.
func (h *Hash) UnmarshalCBOR(data []byte) error {
	const byteString = 0x58 // CBOR's mark for a byte string whose length follows in one byte
	content, ok := bytes.CutPrefix(data, []byte{byteString, byte(len(h))})
	if !ok || len(content) != len(h) {
		return errors.New("a hash is a string of 32 bytes")
	}
	*h = Hash(content)
	return nil
}

// UnmarshalText reads 64 hex digits.
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(h)) {
		return errors.New("a hash is 64 hex digits")
	}
	_, err := hex.Decode(h[:], text)
	return err
}
