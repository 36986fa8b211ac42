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

// The contracts' encoders, parsed on first use. The contracts Vault and Claims pay out through the same functions, so
// Vault's encoder serves both for those. Asset serves any token with EIP-3009.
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

// explain turns a node's report of a revert into an ErrReverted with the name of the contract's error. It returns any
// other error unchanged.
func explain(err error) error {
	var refusal rpc.Error
	if !errors.As(err, &refusal) {
		return err
	}
	if refusal.ErrorCode() != revertCode && !failure.MatchString(err.Error()) {
		return err
	}

	if name, ok := errorName(err); ok {
		return fmt.Errorf("%w: %s", ErrReverted, name)
	}
	return fmt.Errorf("%w: %.200s", ErrReverted, err.Error())
}

// errorName looks a revert's data up among the errors that the contracts declare.
func errorName(revert error) (string, bool) {
	var detailed rpc.DataError
	if !errors.As(revert, &detailed) {
		return "", false
	}
	text, _ := detailed.ErrorData().(string)
	data := common.FromHex(text)
	if len(data) < 4 {
		return "", false
	}

	abis := []abi.ABI{Vault().GetABI(), Asset().GetABI(), Anchors().GetABI(), Token().GetABI(), Validation().GetABI()}
	for _, contract := range abis {
		if known, err := contract.ErrorByID([4]byte(data)); err == nil {
			return known.Name, true
		}
	}
	return "", false
}

// revertCode is the JSON-RPC error code for a call that has reverted.
const revertCode = 3
