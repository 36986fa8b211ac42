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
	compact := ecdsa.SignCompact(secp256k1.PrivKeyFromBytes(k[:]), digest, false) // v comes first
	return "0x" + hex.EncodeToString(compact[1:]) + hex.EncodeToString(compact[:1]), nil
}

// Signer returns the address that made a signature. Like most contracts, it refuses the twin with a high s.
func (d TypedData) Signer(signature string) (string, error) {
	digest, err := d.Digest()
	if err != nil {
		return "", err
	}
	var s secp256k1.ModNScalar
	data, ok := unhex(signature, 65)
	if !ok || data[64] != 27 && data[64] != 28 || s.SetByteSlice(data[32:64]) || s.IsOverHalfOrder() {
		return "", errors.New("the signature is not 65 bytes in hex, with a low s and a v of 27 or 28")
	}
	key, _, err := ecdsa.RecoverCompact(append([]byte{data[64]}, data[:64]...), digest)
	if err != nil {
		return "", err
	}
	return address(key), nil
}

func address(key *secp256k1.PublicKey) string {
	return Checksummed([20]byte(Keccak(key.SerializeUncompressed()[1:])[12:]))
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
