package x402

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/minerd/minerd/internal/base/eip712"
	"github.com/minerd/minerd/internal/base/limits"
)

var (
	// ErrMalformed means that a header holds no payment at all.
	ErrMalformed = errors.New("the payment is malformed")
	// ErrRefused means that a payment does not pay for the request.
	ErrRefused = errors.New("the payment is refused")
)

// Refuse returns an ErrRefused that begins with one of the protocol's reasons.
func Refuse(reason, format string, args ...any) error {
	return fmt.Errorf("%w: %s: %s", ErrRefused, reason, fmt.Sprintf(format, args...))
}

const (
	// minLife is the least life, in seconds, that a payment must have left to reach a block.
	minLife = 6
	// skew is how far, in seconds, a payer's clock may be ahead.
	skew = 30
)

// Payment is a client's signed authorisation. Nothing about it is checked but its form.
type Payment struct {
	Version                        int
	From, To                       common.Address
	Value, ValidAfter, ValidBefore *big.Int
	Nonce                          common.Hash
	Signature                      []byte

	scheme, network, asset, job string
	raw                         json.RawMessage
}

// Parse reads the value of a payment's header.
func Parse(header string) (*Payment, error) {
	if err := limits.Check("payment bytes", len(header), limits.PaymentBytes); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	data, err := base64.StdEncoding.DecodeString(strings.TrimSpace(header))
	if err != nil {
		return nil, fmt.Errorf("%w: it is not standard base64", ErrMalformed)
	}
	return decode(data)
}

func decode(data []byte) (*Payment, error) {
	var wire struct {
		Version         int `json:"x402Version"`
		Scheme, Network string
		Accepted        Requirements
		Payload         struct {
			Signature     hexutil.Bytes
			Authorization *struct {
				From, To                       common.Address
				Nonce                          common.Hash
				Value, ValidAfter, ValidBefore string
			}
		}
	}
	if err := json.Unmarshal(data, &wire); err != nil {
		return nil, fmt.Errorf("%w: %.200s", ErrMalformed, err.Error())
	}

	if wire.Version != 1 && wire.Version != 2 {
		return nil, fmt.Errorf("%w: x402Version must be 1 or 2", ErrMalformed)
	}
	a := wire.Payload.Authorization
	if a == nil {
		return nil, fmt.Errorf("%w: payload.authorization is missing; only transfers by EIP-3009 are taken",
			ErrMalformed)
	}

	p := &Payment{
		Version:     wire.Version,
		From:        a.From,
		To:          a.To,
		Value:       uint256(a.Value),
		ValidAfter:  uint256(a.ValidAfter),
		ValidBefore: uint256(a.ValidBefore),
		Nonce:       a.Nonce,
		Signature:   wire.Payload.Signature,
		scheme:      wire.Scheme,
		network:     wire.Network,
		raw:         data,
	}
	if p.Value == nil || p.ValidAfter == nil || p.ValidBefore == nil {
		return nil, fmt.Errorf("%w: value, validAfter and validBefore must be decimal numbers in quotes", ErrMalformed)
	}

	// Version 2 repeats the requirements that the client accepted.
	if p.Version == 2 {
		r := wire.Accepted
		p.scheme = r.Scheme
		p.network = r.Network
		p.asset = r.Asset
		p.job = r.Extra.Job
	}
	return p, nil
}

// uint256 reads a decimal number. It returns nil if the text is no uint256.
func uint256(text string) *big.Int {
	n, ok := new(big.Int).SetString(text, 10)
	if !ok || n.Sign() < 0 || n.BitLen() > 256 {
		return nil
	}
	return n
}

// CheckSigned returns an ErrRefused unless its payer has signed the payment for the offer's token and payee.
func (p *Payment) CheckSigned(o Offer) error {
	switch {
	case p.scheme != scheme:
		return Refuse("unsupported_scheme", "the scheme must be %s", scheme)
	case p.network != o.Network(p.Version) && p.network != o.Network(2):
		return Refuse("invalid_network", "the network must be %s", o.Network(p.Version))
	case p.asset != "" && !strings.EqualFold(p.asset, o.Asset):
		return Refuse("invalid_payment_requirements", "the asset must be %s", o.Asset)
	case p.job != "" && p.job != o.Job:
		return Refuse("invalid_payment_requirements",
			"it was made for another request; send the same one again with it")
	case p.To != common.HexToAddress(o.PayTo):
		return Refuse("invalid_exact_evm_payload_recipient_mismatch", "it must go to %s", o.PayTo)
	}

	signer, err := p.TypedData(o).Signer(hexutil.Encode(p.Signature))
	if err != nil || signer != p.From.Hex() {
		return Refuse("invalid_exact_evm_payload_signature",
			"the key of %s did not sign it for this token and chain; contracts cannot pay", p.From)
	}
	return nil
}

// CheckTerms returns an ErrRefused unless the payment covers the offer's price, is valid now, and expires no later
// than the offer allows.
func (p *Payment) CheckTerms(o Offer, now time.Time) error {
	fromNow := func(seconds int64) *big.Int { return big.NewInt(now.Unix() + seconds) }
	switch {
	case p.Value.Cmp(uint256(o.Amount)) < 0:
		return Refuse("invalid_exact_evm_payload_authorization_value_mismatch", "the price is %s", o.Amount)
	case p.ValidAfter.Cmp(fromNow(0)) > 0:
		return Refuse("invalid_exact_evm_payload_authorization_valid_after",
			"it is not valid yet; is the payer's clock right?")
	case p.ValidBefore.Cmp(fromNow(minLife)) < 0 || p.ValidBefore.Cmp(fromNow(Timeout+skew)) > 0:
		return Refuse("invalid_exact_evm_payload_authorization_valid_before",
			"it must expire %d to %d seconds from now; is the payer's clock right?", minLife, Timeout)
	}
	return nil
}

// TypedData returns what the payer signs.
func (p *Payment) TypedData(o Offer) eip712.TypedData {
	const kind = "TransferWithAuthorization"
	return eip712.TypedData{
		Domain: map[string]any{
			"name":              o.Name,
			"version":           o.Version,
			"chainId":           fmt.Sprint(o.ChainID),
			"verifyingContract": o.Asset,
		},
		Types: map[string][]eip712.Field{kind: {
			{Name: "from", Type: "address"},
			{Name: "to", Type: "address"},
			{Name: "value", Type: "uint256"},
			{Name: "validAfter", Type: "uint256"},
			{Name: "validBefore", Type: "uint256"},
			{Name: "nonce", Type: "bytes32"},
		}},
		PrimaryType: kind,
		Message: map[string]any{
			"from":        p.From.Hex(),
			"to":          p.To.Hex(),
			"value":       p.Value.String(),
			"validAfter":  p.ValidAfter.String(),
			"validBefore": p.ValidBefore.String(),
			"nonce":       p.Nonce.Hex(),
		},
	}
}
