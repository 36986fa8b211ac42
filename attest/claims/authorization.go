package claims

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/minerd/minerd/internal/base/eip712"
)

// Domain names one deployment of the claims contract.
type Domain struct {
	ChainID  int64
	Contract Address
}

// Authorization is a wallet's EIP-712 signature over a task's nonce, hash, provider and model.
type Authorization struct {
	Wallet    Address `json:"wallet"`
	Signature string  `json:"walletAuthorization"`   // r, s and v in 0x hex
	IssuedAt  int64   `json:"authorizationIssuedAt"` // Unix seconds
	ChainID   int64   `json:"authorizationChainId"`
	Contract  Address `json:"authorizationContract"`
}

// Authorize signs a task with a wallet's secp256k1 key. It reads only w's Nonce, TaskHash, Provider and Model,
// so it can come before the task is run.
func Authorize(w Work, d Domain, key [32]byte, at time.Time) (a Authorization, err error) {
	var scalar secp256k1.ModNScalar
	overflows := scalar.SetBytes(&key) != 0
	if overflows || scalar.IsZero() {
		return a, errors.New("the wallet's key is zero or past the order of secp256k1; draw 32 random bytes")
	}

	wallet := eip712.Key(key)
	a = Authorization{IssuedAt: at.Unix(), ChainID: d.ChainID, Contract: d.Contract}
	if err := a.Wallet.UnmarshalText([]byte(wallet.Address())); err != nil {
		return Authorization{}, err
	}
	if a.Signature, err = wallet.Sign(a.typedData(w)); err != nil {
		return Authorization{}, fmt.Errorf("authorisation: %w", err)
	}
	return a, nil
}

func (a Authorization) typedData(w Work) eip712.TypedData {
	const primary = "TaskAuthorization"
	return eip712.TypedData{
		Domain: map[string]any{
			"name":              "AI Proof of Us",
			"version":           "1",
			"chainId":           strconv.FormatInt(a.ChainID, 10),
			"verifyingContract": a.Contract.String(),
		},
		PrimaryType: primary,
		Types: map[string][]eip712.Field{primary: {
			{Name: "wallet", Type: "address"},
			{Name: "nonce", Type: "bytes32"},
			{Name: "taskHash", Type: "bytes32"},
			{Name: "provider", Type: "string"},
			{Name: "model", Type: "string"},
			{Name: "issuedAt", Type: "uint256"},
		}},
		Message: map[string]any{
			"wallet":   a.Wallet.String(),
			"nonce":    w.Nonce.String(),
			"taskHash": w.TaskHash.String(),
			"provider": w.Provider,
			"model":    w.Model,
			"issuedAt": strconv.FormatInt(a.IssuedAt, 10),
		},
	}
}

func (c *Claim) verifyAuthorization() error {
	a := c.authorization
	signer, err := a.typedData(c.work).Signer(a.Signature)
	switch {
	case err != nil:
		return fmt.Errorf("walletAuthorization: %w", err)
	case signer != a.Wallet.String():
		return fmt.Errorf("walletAuthorization is not the signature of %s over this task", a.Wallet)
	case signer != c.root["wallet"]: // AIPOU's validator compares the text
		return fmt.Errorf("wallet must be written in the mixed case of EIP-55, as %s", signer)
	}
	return nil
}
