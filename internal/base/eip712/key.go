package eip712

import (
	"encoding/hex"
	"errors"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
)

// Key is a secp256k1 private key.
type Key [32]byte

// Address returns the key's Ethereum address, with the checksum of EIP-55.
func (k Key) Address() string { return address(secp256k1.PrivKeyFromBytes(k[:]).PubKey()) }

// Sign returns r, s and v in hex.
func (k Key) Sign(d TypedData) (string, error) {
	digest, err := d.Digest()
	if err != nil {
		return "", err
	}

	// The library puts v first, and Ethereum puts it last.
	compact := ecdsa.SignCompact(secp256k1.PrivKeyFromBytes(k[:]), digest, false)
	return "0x" + hex.EncodeToString(compact[1:]) + hex.EncodeToString(compact[:1]), nil
}

// Signer returns the address that made a signature. Anyone can turn a signature into a second valid one with a high s,
// so Signer refuses that form, as most contracts do.
func (d TypedData) Signer(signature string) (string, error) {
	digest, err := d.Digest()
	if err != nil {
		return "", err
	}

	data, ok := unhex(signature, 65)
	if !ok || !isCanonical(data) {
		return "", errors.New("the signature is not 65 bytes in hex, with a low s and a v of 27 or 28")
	}

	compact := append([]byte{data[64]}, data[:64]...)
	key, _, err := ecdsa.RecoverCompact(compact, digest)
	if err != nil {
		return "", err
	}
	return address(key), nil
}

// isCanonical reports whether the 65 bytes of r, s and v have a low s, and a v of 27 or 28.
func isCanonical(signature []byte) bool {
	if v := signature[64]; v != 27 && v != 28 {
		return false
	}

	var s secp256k1.ModNScalar
	overflows := s.SetByteSlice(signature[32:64])
	return !overflows && !s.IsOverHalfOrder()
}

func address(key *secp256k1.PublicKey) string {
	coordinates := key.SerializeUncompressed()[1:] // the first byte only names the format
	hash := Keccak(coordinates)
	return Checksummed([20]byte(hash[12:]))
}

// Checksummed writes an address in the mixed case of EIP-55.
func Checksummed(address [20]byte) string {
	digits := []byte(hex.EncodeToString(address[:]))
	checksum := hex.EncodeToString(Keccak(digits))
	for i, c := range digits {
		if c >= 'a' && checksum[i] >= '8' {
			digits[i] -= 'a' - 'A'
		}
	}
	return "0x" + string(digits)
}
