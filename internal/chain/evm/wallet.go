package evm

import (
	"crypto/ecdsa"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/minerd/minerd/internal/base/text"
)

// Wallet is a key that signs transactions.
type Wallet struct {
	key     *ecdsa.PrivateKey
	Address common.Address
}

// NewWallet returns the wallet with a private key of 32 bytes.
func NewWallet(secret []byte) (Wallet, error) {
	key, err := crypto.ToECDSA(secret)
	if err != nil {
		return Wallet{}, errors.New("a wallet's private key is 64 hex digits, perhaps after 0x")
	}
	return Wallet{key, crypto.PubkeyToAddress(key.PublicKey)}, nil
}

// ReadWallet reads a private key in hex from a file. No error quotes the key.
func ReadWallet(path string) (Wallet, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return Wallet{}, err
	}

	digits := strings.Join(strings.Fields(string(data)), "")
	digits = strings.TrimPrefix(strings.ToLower(digits), "0x")
	secret, err := hex.DecodeString(digits)
	if err != nil {
		secret = nil // the decoder's error would quote a part of the key, so NewWallet gives the error
	}

	w, err := NewWallet(secret)
	if err != nil {
		return w, fmt.Errorf("%s: %w", path, err)
	}
	return w, nil
}

// Secret returns the private key in hex.
func (w Wallet) Secret() string { return "0x" + hex.EncodeToString(crypto.FromECDSA(w.key)) }

// ParseAddress reads an address that a person gave. An address in mixed case must have the checksum of EIP-55.
func ParseAddress(s string) (common.Address, error) {
	s = strings.TrimSpace(s)
	a := common.HexToAddress(s)
	digits, prefixed := strings.CutPrefix(s, "0x")
	mixedCase := digits != strings.ToLower(digits) && digits != strings.ToUpper(digits)

	switch {
	case len(digits) == 64:
		return a, errors.New("that is the length of a private key, which must stay secret; " +
			"an address is 0x and 40 hex digits")
	case !prefixed || !common.IsHexAddress(s) || a == common.Address{}:
		return a, fmt.Errorf("%.44q is not an address: 0x and 40 hex digits, not all zero", s)
	case mixedCase && s != a.Hex():
		return a, fmt.Errorf("the checksum of %s is wrong, so it has a typing error; copy it again", s)
	}
	return a, nil
}
