// Code generated via abigen V2 - DO NOT EDIT.
// This file is a generated binding and any manual changes will be lost.

package bindings

import (
	"bytes"
	"errors"
	"math/big"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/accounts/abi/bind/v2"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
)

// Reference imports to suppress errors if they are not otherwise used.
var (
	_ = bytes.Equal
	_ = errors.New
	_ = big.NewInt
	_ = common.Big1
	_ = types.BloomLookup
	_ = abi.ConvertType
)

// AnchorsMetaData contains all meta data concerning the Anchors contract.
var AnchorsMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"contractRootPayer\",\"name\":\"vault_\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[],\"name\":\"NotPublisher\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"treeSize\",\"type\":\"uint256\"}],\"name\":\"Anchored\",\"type\":\"event\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"uint256\",\"name\":\"treeSize\",\"type\":\"uint256\"}],\"name\":\"anchor\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"anchoredIn\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"blockNumber\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"vault\",\"outputs\":[{\"internalType\":\"contractRootPayer\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"}]",
	ID:  "Anchors",
	Bin: "0x60a0604052348015600e575f5ffd5b506040516102c43803806102c4833981016040819052602b91603b565b6001600160a01b03166080526066565b5f60208284031215604a575f5ffd5b81516001600160a01b0381168114605f575f5ffd5b9392505050565b6080516102416100835f395f8181608f015260cb01526102415ff3fe608060405234801561000f575f5ffd5b506004361061003f575f3560e01c8063194af958146100435780638f5bae2e14610075578063fbfa77cf1461008a575b5f5ffd5b6100626100513660046101dd565b5f6020819052908152604090205481565b6040519081526020015b60405180910390f35b6100886100833660046101f4565b6100c9565b005b6100b17f000000000000000000000000000000000000000000000000000000000000000081565b6040516001600160a01b03909116815260200161006c565b7f00000000000000000000000000000000000000000000000000000000000000006001600160a01b0316633a5381b56040518163ffffffff1660e01b8152600401602060405180830381865afa158015610125573d5f5f3e3d5ffd5b505050506040513d601f19601f820116820180604052508101906101499190610214565b6001600160a01b0316336001600160a01b03161461017a57604051633664441d60e11b815260040160405180910390fd5b5f82815260208190526040812054900361019f575f8281526020819052604090204390555b817ffde54488b5523b3abf19b99976dd0e2c531fbcd233d0eb682c96c3a18cf6b3c1826040516101d191815260200190565b60405180910390a25050565b5f602082840312156101ed575f5ffd5b5035919050565b5f5f60408385031215610205575f5ffd5b50508035926020909101359150565b5f60208284031215610224575f5ffd5b81516001600160a01b038116811461023a575f5ffd5b939250505056",
}

// Anchors is an auto generated Go binding around an Ethereum contract.
type Anchors struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *Anchors) GetABI() abi.ABI {
	return c.abi
}

// NewAnchors creates a new instance of Anchors.
func NewAnchors() *Anchors {
	parsed, err := AnchorsMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &Anchors{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *Anchors) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address vault_) returns()
func (anchors *Anchors) PackConstructor(vault_ common.Address) []byte {
	enc, err := anchors.abi.Pack("", vault_)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackAnchor is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8f5bae2e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function anchor(bytes32 root, uint256 treeSize) returns()
func (anchors *Anchors) PackAnchor(root [32]byte, treeSize *big.Int) []byte {
	enc, err := anchors.abi.Pack("anchor", root, treeSize)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAnchor is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8f5bae2e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function anchor(bytes32 root, uint256 treeSize) returns()
func (anchors *Anchors) TryPackAnchor(root [32]byte, treeSize *big.Int) ([]byte, error) {
	return anchors.abi.Pack("anchor", root, treeSize)
}

// PackAnchoredIn is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x194af958.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function anchoredIn(bytes32 root) view returns(uint256 blockNumber)
func (anchors *Anchors) PackAnchoredIn(root [32]byte) []byte {
	enc, err := anchors.abi.Pack("anchoredIn", root)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAnchoredIn is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x194af958.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function anchoredIn(bytes32 root) view returns(uint256 blockNumber)
func (anchors *Anchors) TryPackAnchoredIn(root [32]byte) ([]byte, error) {
	return anchors.abi.Pack("anchoredIn", root)
}

// UnpackAnchoredIn is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x194af958.
//
// Solidity: function anchoredIn(bytes32 root) view returns(uint256 blockNumber)
func (anchors *Anchors) UnpackAnchoredIn(data []byte) (*big.Int, error) {
	out, err := anchors.abi.Unpack("anchoredIn", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackVault is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xfbfa77cf.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function vault() view returns(address)
func (anchors *Anchors) PackVault() []byte {
	enc, err := anchors.abi.Pack("vault")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackVault is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xfbfa77cf.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function vault() view returns(address)
func (anchors *Anchors) TryPackVault() ([]byte, error) {
	return anchors.abi.Pack("vault")
}

// UnpackVault is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xfbfa77cf.
//
// Solidity: function vault() view returns(address)
func (anchors *Anchors) UnpackVault(data []byte) (common.Address, error) {
	out, err := anchors.abi.Unpack("vault", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// AnchorsAnchored represents a Anchored event raised by the Anchors contract.
type AnchorsAnchored struct {
	Root     [32]byte
	TreeSize *big.Int
	Raw      *types.Log // Blockchain specific contextual infos
}

const AnchorsAnchoredEventName = "Anchored"

// ContractEventName returns the user-defined event name.
func (AnchorsAnchored) ContractEventName() string {
	return AnchorsAnchoredEventName
}

// UnpackAnchoredEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Anchored(bytes32 indexed root, uint256 treeSize)
func (anchors *Anchors) UnpackAnchoredEvent(log *types.Log) (*AnchorsAnchored, error) {
	event := "Anchored"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != anchors.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(AnchorsAnchored)
	if len(log.Data) > 0 {
		if err := anchors.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range anchors.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// UnpackError attempts to decode the provided error data using user-defined
// error definitions.
func (anchors *Anchors) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], anchors.abi.Errors["NotPublisher"].ID.Bytes()[:4]) {
		return anchors.UnpackNotPublisherError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// AnchorsNotPublisher represents a NotPublisher error raised by the Anchors contract.
type AnchorsNotPublisher struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotPublisher()
func AnchorsNotPublisherErrorID() common.Hash {
	return common.HexToHash("0x6cc8883ab475c43559283543618b3853c17caef01cd6b37027cde787f60ba6e6")
}

// UnpackNotPublisherError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotPublisher()
func (anchors *Anchors) UnpackNotPublisherError(raw []byte) (*AnchorsNotPublisher, error) {
	out := new(AnchorsNotPublisher)
	if err := anchors.abi.UnpackIntoInterface(out, "NotPublisher", raw); err != nil {
		return nil, err
	}
	return out, nil
}
