package evm

import (
	"errors"
	"fmt"
	"regexp"
	"sync"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/accounts/abi/bind/v2"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/minerd/minerd/internal/chain/evm/bindings"
)

// The contracts' encoders, parsed on first use. Vault's claims are also those of Claims, and Asset serves any token with EIP-3009.
var (
	Anchors    = sync.OnceValue(bindings.NewAnchors)
	Asset      = sync.OnceValue(bindings.NewTestDollar)
	Claims     = sync.OnceValue(bindings.NewClaims)
	Identity   = sync.OnceValue(bindings.NewIdentityRegistry)
	Token      = sync.OnceValue(bindings.NewWorkToken)
	Validation = sync.OnceValue(bindings.NewValidationRegistry)
	Vault      = sync.OnceValue(bindings.NewVault)
)

// Call is what a transaction is to do. Without To, it deploys Data.
type Call struct {
	To   *common.Address `json:"to,omitempty"`
	Data []byte          `json:"data"`
}

// To returns a call of a contract.
func To(contract common.Address, data []byte) Call { return Call{&contract, data} }

// Create returns the call that deploys a contract.
func Create(contract *bind.MetaData, arguments []byte) Call {
	return Call{Data: append(common.FromHex(contract.Bin), arguments...)}
}

// ErrReverted means that the chain refuses a call, as opposed to a node that does not answer.
var ErrReverted = errors.New("the contract refuses")

// failure matches how nodes say that a call's code has failed. Old contracts do so without a revert.
var failure = regexp.MustCompile(`(?i)revert|opcode|invalid ?jump|out ?of ?gas`)

// explain turns a node's report of a revert into an ErrReverted with the error's name.
func explain(err error) error {
	var refusal rpc.Error
	if !errors.As(err, &refusal) || refusal.ErrorCode() != 3 && !failure.MatchString(err.Error()) {
		return err
	}
	var data []byte
	var detailed rpc.DataError
	if errors.As(err, &detailed) {
		text, _ := detailed.ErrorData().(string)
		data = common.FromHex(text)
	}
	if len(data) >= 4 {
		for _, contract := range []abi.ABI{Vault().GetABI(), Asset().GetABI(), Anchors().GetABI(), Token().GetABI(), Validation().GetABI()} {
			if known, err := contract.ErrorByID([4]byte(data)); err == nil {
				return fmt.Errorf("%w: %s", ErrReverted, known.Name)
			}
		}
	}
	return fmt.Errorf("%w: %.200s", ErrReverted, err.Error())
}
