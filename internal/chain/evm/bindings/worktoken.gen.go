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

// WorkTokenMetaData contains all meta data concerning the WorkToken contract.
var WorkTokenMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"string\",\"name\":\"name_\",\"type\":\"string\"},{\"internalType\":\"string\",\"name\":\"symbol_\",\"type\":\"string\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"spender\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"allowance\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"needed\",\"type\":\"uint256\"}],\"name\":\"ERC20InsufficientAllowance\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"sender\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"balance\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"needed\",\"type\":\"uint256\"}],\"name\":\"ERC20InsufficientBalance\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"approver\",\"type\":\"address\"}],\"name\":\"ERC20InvalidApprover\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"receiver\",\"type\":\"address\"}],\"name\":\"ERC20InvalidReceiver\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"sender\",\"type\":\"address\"}],\"name\":\"ERC20InvalidSender\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"spender\",\"type\":\"address\"}],\"name\":\"ERC20InvalidSpender\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotAllowed\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"owner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"spender\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"Approval\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"from\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"Transfer\",\"type\":\"event\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"owner\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"spender\",\"type\":\"address\"}],\"name\":\"allowance\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"spender\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"approve\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"balanceOf\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"decimals\",\"outputs\":[{\"internalType\":\"uint8\",\"name\":\"\",\"type\":\"uint8\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"emissionController\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"name\":\"mintUsageReward\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"name\",\"outputs\":[{\"internalType\":\"string\",\"name\":\"\",\"type\":\"string\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"controller\",\"type\":\"address\"}],\"name\":\"setEmissionController\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"symbol\",\"outputs\":[{\"internalType\":\"string\",\"name\":\"\",\"type\":\"string\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"totalSupply\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"transfer\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"from\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"transferFrom\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"}]",
	ID:  "WorkToken",
	Bin: "0x60a060405233608052348015610013575f5ffd5b50604051610acd380380610acd833981016040819052610032916100f4565b8181600361004083826101e8565b50600461004d82826101e8565b50505050506102a6565b634e487b7160e01b5f52604160045260245ffd5b5f82601f83011261007a575f5ffd5b81516001600160401b0381111561009357610093610057565b604051601f8201601f19908116603f011681016001600160401b03811182821017156100c1576100c1610057565b6040528181528382016020018510156100d8575f5ffd5b8160208501602083015e5f918101602001919091529392505050565b5f5f60408385031215610105575f5ffd5b82516001600160401b0381111561011a575f5ffd5b6101268582860161006b565b602085015190935090506001600160401b03811115610143575f5ffd5b61014f8582860161006b565b9150509250929050565b600181811c9082168061016d57607f821691505b60208210810361018b57634e487b7160e01b5f52602260045260245ffd5b50919050565b601f8211156101e357828211156101e357805f5260205f20601f840160051c60208510156101bc57505f5b90810190601f840160051c035f5b818110156101df575f838201556001016101ca565b5050505b505050565b81516001600160401b0381111561020157610201610057565b6102158161020f8454610159565b84610191565b6020601f821160018114610247575f83156102305750848201515b5f19600385901b1c1916600184901b17845561029f565b5f84815260208120601f198516915b828110156102765787850151825560209485019460019092019101610256565b508482101561029357868401515f19600387901b60f8161c191681555b505060018360011b0184555b5050505050565b60805161080f6102be5f395f6102eb015261080f5ff3fe608060405234801561000f575f5ffd5b50600436106100b1575f3560e01c806370a082311161006e57806370a082311461015557806395d89b411461017d578063a9059cbb14610185578063b641522e14610198578063dd62ed3e146101ad578063e08a6adf146101e5575f5ffd5b806306fdde03146100b5578063095ea7b3146100d357806318160ddd146100f657806323b872dd14610108578063313ce5671461011b5780636dee20121461012a575b5f5ffd5b6100bd6101f8565b6040516100ca91906106b5565b60405180910390f35b6100e66100e1366004610705565b610288565b60405190151581526020016100ca565b6002545b6040519081526020016100ca565b6100e661011636600461072d565b6102a1565b604051601281526020016100ca565b60055461013d906001600160a01b031681565b6040516001600160a01b0390911681526020016100ca565b6100fa610163366004610767565b6001600160a01b03165f9081526020819052604090205490565b6100bd6102c4565b6100e6610193366004610705565b6102d3565b6101ab6101a6366004610767565b6102e0565b005b6100fa6101bb366004610787565b6001600160a01b039182165f90815260016020908152604080832093909416825291909152205490565b6101ab6101f3366004610705565b610360565b606060038054610207906107b8565b80601f0160208091040260200160405190810160405280929190818152602001828054610233906107b8565b801561027e5780601f106102555761010080835404028352916020019161027e565b820191905f5260205f20905b81548152906001019060200180831161026157829003601f168201915b5050505050905090565b5f33610295818585610399565b60019150505b92915050565b5f336102ae8582856103ab565b6102b985858561042c565b506001949350505050565b606060048054610207906107b8565b5f3361029581858561042c565b336001600160a01b037f00000000000000000000000000000000000000000000000000000000000000001614801561032157506005546001600160a01b0316155b61033e57604051631eb49d6d60e11b815260040160405180910390fd5b600580546001600160a01b0319166001600160a01b0392909216919091179055565b6005546001600160a01b0316331461038b57604051631eb49d6d60e11b815260040160405180910390fd5b6103958282610489565b5050565b6103a683838360016104bd565b505050565b6001600160a01b038381165f908152600160209081526040808320938616835292905220545f19811015610426578181101561041857604051637dc7a0d960e11b81526001600160a01b038416600482015260248101829052604481018390526064015b60405180910390fd5b61042684848484035f6104bd565b50505050565b6001600160a01b03831661045557604051634b637e8f60e11b81525f600482015260240161040f565b6001600160a01b03821661047e5760405163ec442f0560e01b81525f600482015260240161040f565b6103a683838361058f565b6001600160a01b0382166104b25760405163ec442f0560e01b81525f600482015260240161040f565b6103955f838361058f565b6001600160a01b0384166104e65760405163e602df0560e01b81525f600482015260240161040f565b6001600160a01b03831661050f57604051634a1406b160e11b81525f600482015260240161040f565b6001600160a01b038085165f908152600160209081526040808320938716835292905220829055801561042657826001600160a01b0316846001600160a01b03167f8c5be1e5ebec7d5bd14f71427d1e84f3dd0314c0f7b2291e5b200ac8c7c3b9258460405161058191815260200190565b60405180910390a350505050565b6001600160a01b0383166105b9578060025f8282546105ae91906107f0565b909155506106299050565b6001600160a01b0383165f908152602081905260409020548181101561060b5760405163391434e360e21b81526001600160a01b0385166004820152602481018290526044810183905260640161040f565b6001600160a01b0384165f9081526020819052604090209082900390555b6001600160a01b03821661064557600280548290039055610663565b6001600160a01b0382165f9081526020819052604090208054820190555b816001600160a01b0316836001600160a01b03167fddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef836040516106a891815260200190565b60405180910390a3505050565b602081525f82518060208401528060208501604085015e5f604082850101526040601f19601f83011684010191505092915050565b80356001600160a01b0381168114610700575f5ffd5b919050565b5f5f60408385031215610716575f5ffd5b61071f836106ea565b946020939093013593505050565b5f5f5f6060848603121561073f575f5ffd5b610748846106ea565b9250610756602085016106ea565b929592945050506040919091013590565b5f60208284031215610777575f5ffd5b610780826106ea565b9392505050565b5f5f60408385031215610798575f5ffd5b6107a1836106ea565b91506107af602084016106ea565b90509250929050565b600181811c908216806107cc57607f821691505b6020821081036107ea57634e487b7160e01b5f52602260045260245ffd5b50919050565b8082018082111561029b57634e487b7160e01b5f52601160045260245ffd",
}

// WorkToken is an auto generated Go binding around an Ethereum contract.
type WorkToken struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *WorkToken) GetABI() abi.ABI {
	return c.abi
}

// NewWorkToken creates a new instance of WorkToken.
func NewWorkToken() *WorkToken {
	parsed, err := WorkTokenMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &WorkToken{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *WorkToken) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(string name_, string symbol_) returns()
func (workToken *WorkToken) PackConstructor(name_ string, symbol_ string) []byte {
	enc, err := workToken.abi.Pack("", name_, symbol_)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackAllowance is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xdd62ed3e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function allowance(address owner, address spender) view returns(uint256)
func (workToken *WorkToken) PackAllowance(owner common.Address, spender common.Address) []byte {
	enc, err := workToken.abi.Pack("allowance", owner, spender)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAllowance is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xdd62ed3e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function allowance(address owner, address spender) view returns(uint256)
func (workToken *WorkToken) TryPackAllowance(owner common.Address, spender common.Address) ([]byte, error) {
	return workToken.abi.Pack("allowance", owner, spender)
}

// UnpackAllowance is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xdd62ed3e.
//
// Solidity: function allowance(address owner, address spender) view returns(uint256)
func (workToken *WorkToken) UnpackAllowance(data []byte) (*big.Int, error) {
	out, err := workToken.abi.Unpack("allowance", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackApprove is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x095ea7b3.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function approve(address spender, uint256 value) returns(bool)
func (workToken *WorkToken) PackApprove(spender common.Address, value *big.Int) []byte {
	enc, err := workToken.abi.Pack("approve", spender, value)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackApprove is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x095ea7b3.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function approve(address spender, uint256 value) returns(bool)
func (workToken *WorkToken) TryPackApprove(spender common.Address, value *big.Int) ([]byte, error) {
	return workToken.abi.Pack("approve", spender, value)
}

// UnpackApprove is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x095ea7b3.
//
// Solidity: function approve(address spender, uint256 value) returns(bool)
func (workToken *WorkToken) UnpackApprove(data []byte) (bool, error) {
	out, err := workToken.abi.Unpack("approve", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackBalanceOf is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x70a08231.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function balanceOf(address account) view returns(uint256)
func (workToken *WorkToken) PackBalanceOf(account common.Address) []byte {
	enc, err := workToken.abi.Pack("balanceOf", account)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackBalanceOf is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x70a08231.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function balanceOf(address account) view returns(uint256)
func (workToken *WorkToken) TryPackBalanceOf(account common.Address) ([]byte, error) {
	return workToken.abi.Pack("balanceOf", account)
}

// UnpackBalanceOf is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x70a08231.
//
// Solidity: function balanceOf(address account) view returns(uint256)
func (workToken *WorkToken) UnpackBalanceOf(data []byte) (*big.Int, error) {
	out, err := workToken.abi.Unpack("balanceOf", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackDecimals is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x313ce567.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function decimals() view returns(uint8)
func (workToken *WorkToken) PackDecimals() []byte {
	enc, err := workToken.abi.Pack("decimals")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDecimals is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x313ce567.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function decimals() view returns(uint8)
func (workToken *WorkToken) TryPackDecimals() ([]byte, error) {
	return workToken.abi.Pack("decimals")
}

// UnpackDecimals is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x313ce567.
//
// Solidity: function decimals() view returns(uint8)
func (workToken *WorkToken) UnpackDecimals(data []byte) (uint8, error) {
	out, err := workToken.abi.Unpack("decimals", data)
	if err != nil {
		return *new(uint8), err
	}
	out0 := *abi.ConvertType(out[0], new(uint8)).(*uint8)
	return out0, nil
}

// PackEmissionController is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6dee2012.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function emissionController() view returns(address)
func (workToken *WorkToken) PackEmissionController() []byte {
	enc, err := workToken.abi.Pack("emissionController")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackEmissionController is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6dee2012.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function emissionController() view returns(address)
func (workToken *WorkToken) TryPackEmissionController() ([]byte, error) {
	return workToken.abi.Pack("emissionController")
}

// UnpackEmissionController is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x6dee2012.
//
// Solidity: function emissionController() view returns(address)
func (workToken *WorkToken) UnpackEmissionController(data []byte) (common.Address, error) {
	out, err := workToken.abi.Unpack("emissionController", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackMintUsageReward is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe08a6adf.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function mintUsageReward(address account, uint256 amount) returns()
func (workToken *WorkToken) PackMintUsageReward(account common.Address, amount *big.Int) []byte {
	enc, err := workToken.abi.Pack("mintUsageReward", account, amount)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackMintUsageReward is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe08a6adf.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function mintUsageReward(address account, uint256 amount) returns()
func (workToken *WorkToken) TryPackMintUsageReward(account common.Address, amount *big.Int) ([]byte, error) {
	return workToken.abi.Pack("mintUsageReward", account, amount)
}

// PackName is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x06fdde03.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function name() view returns(string)
func (workToken *WorkToken) PackName() []byte {
	enc, err := workToken.abi.Pack("name")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackName is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x06fdde03.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function name() view returns(string)
func (workToken *WorkToken) TryPackName() ([]byte, error) {
	return workToken.abi.Pack("name")
}

// UnpackName is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x06fdde03.
//
// Solidity: function name() view returns(string)
func (workToken *WorkToken) UnpackName(data []byte) (string, error) {
	out, err := workToken.abi.Unpack("name", data)
	if err != nil {
		return *new(string), err
	}
	out0 := *abi.ConvertType(out[0], new(string)).(*string)
	return out0, nil
}

// PackSetEmissionController is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb641522e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function setEmissionController(address controller) returns()
func (workToken *WorkToken) PackSetEmissionController(controller common.Address) []byte {
	enc, err := workToken.abi.Pack("setEmissionController", controller)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackSetEmissionController is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb641522e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function setEmissionController(address controller) returns()
func (workToken *WorkToken) TryPackSetEmissionController(controller common.Address) ([]byte, error) {
	return workToken.abi.Pack("setEmissionController", controller)
}

// PackSymbol is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x95d89b41.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function symbol() view returns(string)
func (workToken *WorkToken) PackSymbol() []byte {
	enc, err := workToken.abi.Pack("symbol")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackSymbol is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x95d89b41.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function symbol() view returns(string)
func (workToken *WorkToken) TryPackSymbol() ([]byte, error) {
	return workToken.abi.Pack("symbol")
}

// UnpackSymbol is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x95d89b41.
//
// Solidity: function symbol() view returns(string)
func (workToken *WorkToken) UnpackSymbol(data []byte) (string, error) {
	out, err := workToken.abi.Unpack("symbol", data)
	if err != nil {
		return *new(string), err
	}
	out0 := *abi.ConvertType(out[0], new(string)).(*string)
	return out0, nil
}

// PackTotalSupply is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x18160ddd.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function totalSupply() view returns(uint256)
func (workToken *WorkToken) PackTotalSupply() []byte {
	enc, err := workToken.abi.Pack("totalSupply")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackTotalSupply is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x18160ddd.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function totalSupply() view returns(uint256)
func (workToken *WorkToken) TryPackTotalSupply() ([]byte, error) {
	return workToken.abi.Pack("totalSupply")
}

// UnpackTotalSupply is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x18160ddd.
//
// Solidity: function totalSupply() view returns(uint256)
func (workToken *WorkToken) UnpackTotalSupply(data []byte) (*big.Int, error) {
	out, err := workToken.abi.Unpack("totalSupply", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackTransfer is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xa9059cbb.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function transfer(address to, uint256 value) returns(bool)
func (workToken *WorkToken) PackTransfer(to common.Address, value *big.Int) []byte {
	enc, err := workToken.abi.Pack("transfer", to, value)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackTransfer is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xa9059cbb.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function transfer(address to, uint256 value) returns(bool)
func (workToken *WorkToken) TryPackTransfer(to common.Address, value *big.Int) ([]byte, error) {
	return workToken.abi.Pack("transfer", to, value)
}

// UnpackTransfer is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xa9059cbb.
//
// Solidity: function transfer(address to, uint256 value) returns(bool)
func (workToken *WorkToken) UnpackTransfer(data []byte) (bool, error) {
	out, err := workToken.abi.Unpack("transfer", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackTransferFrom is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x23b872dd.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function transferFrom(address from, address to, uint256 value) returns(bool)
func (workToken *WorkToken) PackTransferFrom(from common.Address, to common.Address, value *big.Int) []byte {
	enc, err := workToken.abi.Pack("transferFrom", from, to, value)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackTransferFrom is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x23b872dd.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function transferFrom(address from, address to, uint256 value) returns(bool)
func (workToken *WorkToken) TryPackTransferFrom(from common.Address, to common.Address, value *big.Int) ([]byte, error) {
	return workToken.abi.Pack("transferFrom", from, to, value)
}

// UnpackTransferFrom is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x23b872dd.
//
// Solidity: function transferFrom(address from, address to, uint256 value) returns(bool)
func (workToken *WorkToken) UnpackTransferFrom(data []byte) (bool, error) {
	out, err := workToken.abi.Unpack("transferFrom", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// WorkTokenApproval represents a Approval event raised by the WorkToken contract.
type WorkTokenApproval struct {
	Owner   common.Address
	Spender common.Address
	Value   *big.Int
	Raw     *types.Log // Blockchain specific contextual infos
}

const WorkTokenApprovalEventName = "Approval"

// ContractEventName returns the user-defined event name.
func (WorkTokenApproval) ContractEventName() string {
	return WorkTokenApprovalEventName
}

// UnpackApprovalEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Approval(address indexed owner, address indexed spender, uint256 value)
func (workToken *WorkToken) UnpackApprovalEvent(log *types.Log) (*WorkTokenApproval, error) {
	event := "Approval"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != workToken.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(WorkTokenApproval)
	if len(log.Data) > 0 {
		if err := workToken.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range workToken.abi.Events[event].Inputs {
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

// WorkTokenTransfer represents a Transfer event raised by the WorkToken contract.
type WorkTokenTransfer struct {
	From  common.Address
	To    common.Address
	Value *big.Int
	Raw   *types.Log // Blockchain specific contextual infos
}

const WorkTokenTransferEventName = "Transfer"

// ContractEventName returns the user-defined event name.
func (WorkTokenTransfer) ContractEventName() string {
	return WorkTokenTransferEventName
}

// UnpackTransferEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Transfer(address indexed from, address indexed to, uint256 value)
func (workToken *WorkToken) UnpackTransferEvent(log *types.Log) (*WorkTokenTransfer, error) {
	event := "Transfer"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != workToken.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(WorkTokenTransfer)
	if len(log.Data) > 0 {
		if err := workToken.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range workToken.abi.Events[event].Inputs {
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
func (workToken *WorkToken) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], workToken.abi.Errors["ERC20InsufficientAllowance"].ID.Bytes()[:4]) {
		return workToken.UnpackERC20InsufficientAllowanceError(raw[4:])
	}
	if bytes.Equal(raw[:4], workToken.abi.Errors["ERC20InsufficientBalance"].ID.Bytes()[:4]) {
		return workToken.UnpackERC20InsufficientBalanceError(raw[4:])
	}
	if bytes.Equal(raw[:4], workToken.abi.Errors["ERC20InvalidApprover"].ID.Bytes()[:4]) {
		return workToken.UnpackERC20InvalidApproverError(raw[4:])
	}
	if bytes.Equal(raw[:4], workToken.abi.Errors["ERC20InvalidReceiver"].ID.Bytes()[:4]) {
		return workToken.UnpackERC20InvalidReceiverError(raw[4:])
	}
	if bytes.Equal(raw[:4], workToken.abi.Errors["ERC20InvalidSender"].ID.Bytes()[:4]) {
		return workToken.UnpackERC20InvalidSenderError(raw[4:])
	}
	if bytes.Equal(raw[:4], workToken.abi.Errors["ERC20InvalidSpender"].ID.Bytes()[:4]) {
		return workToken.UnpackERC20InvalidSpenderError(raw[4:])
	}
	if bytes.Equal(raw[:4], workToken.abi.Errors["NotAllowed"].ID.Bytes()[:4]) {
		return workToken.UnpackNotAllowedError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// WorkTokenERC20InsufficientAllowance represents a ERC20InsufficientAllowance error raised by the WorkToken contract.
type WorkTokenERC20InsufficientAllowance struct {
	Spender   common.Address
	Allowance *big.Int
	Needed    *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ERC20InsufficientAllowance(address spender, uint256 allowance, uint256 needed)
func WorkTokenERC20InsufficientAllowanceErrorID() common.Hash {
	return common.HexToHash("0xfb8f41b23e99d2101d86da76cdfa87dd51c82ed07d3cb62cbc473e469dbc75c3")
}

// UnpackERC20InsufficientAllowanceError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ERC20InsufficientAllowance(address spender, uint256 allowance, uint256 needed)
func (workToken *WorkToken) UnpackERC20InsufficientAllowanceError(raw []byte) (*WorkTokenERC20InsufficientAllowance, error) {
	out := new(WorkTokenERC20InsufficientAllowance)
	if err := workToken.abi.UnpackIntoInterface(out, "ERC20InsufficientAllowance", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// WorkTokenERC20InsufficientBalance represents a ERC20InsufficientBalance error raised by the WorkToken contract.
type WorkTokenERC20InsufficientBalance struct {
	Sender  common.Address
	Balance *big.Int
	Needed  *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ERC20InsufficientBalance(address sender, uint256 balance, uint256 needed)
func WorkTokenERC20InsufficientBalanceErrorID() common.Hash {
	return common.HexToHash("0xe450d38cd8d9f7d95077d567d60ed49c7254716e6ad08fc9872816c97e0ffec6")
}

// UnpackERC20InsufficientBalanceError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ERC20InsufficientBalance(address sender, uint256 balance, uint256 needed)
func (workToken *WorkToken) UnpackERC20InsufficientBalanceError(raw []byte) (*WorkTokenERC20InsufficientBalance, error) {
	out := new(WorkTokenERC20InsufficientBalance)
	if err := workToken.abi.UnpackIntoInterface(out, "ERC20InsufficientBalance", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// WorkTokenERC20InvalidApprover represents a ERC20InvalidApprover error raised by the WorkToken contract.
type WorkTokenERC20InvalidApprover struct {
	Approver common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ERC20InvalidApprover(address approver)
func WorkTokenERC20InvalidApproverErrorID() common.Hash {
	return common.HexToHash("0xe602df05cc75712490294c6c104ab7c17f4030363910a7a2626411c6d3118847")
}

// UnpackERC20InvalidApproverError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ERC20InvalidApprover(address approver)
func (workToken *WorkToken) UnpackERC20InvalidApproverError(raw []byte) (*WorkTokenERC20InvalidApprover, error) {
	out := new(WorkTokenERC20InvalidApprover)
	if err := workToken.abi.UnpackIntoInterface(out, "ERC20InvalidApprover", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// WorkTokenERC20InvalidReceiver represents a ERC20InvalidReceiver error raised by the WorkToken contract.
type WorkTokenERC20InvalidReceiver struct {
	Receiver common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ERC20InvalidReceiver(address receiver)
func WorkTokenERC20InvalidReceiverErrorID() common.Hash {
	return common.HexToHash("0xec442f055133b72f3b2f9f0bb351c406b178527de2040a7d1feb4e058771f613")
}

// UnpackERC20InvalidReceiverError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ERC20InvalidReceiver(address receiver)
func (workToken *WorkToken) UnpackERC20InvalidReceiverError(raw []byte) (*WorkTokenERC20InvalidReceiver, error) {
	out := new(WorkTokenERC20InvalidReceiver)
	if err := workToken.abi.UnpackIntoInterface(out, "ERC20InvalidReceiver", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// WorkTokenERC20InvalidSender represents a ERC20InvalidSender error raised by the WorkToken contract.
type WorkTokenERC20InvalidSender struct {
	Sender common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ERC20InvalidSender(address sender)
func WorkTokenERC20InvalidSenderErrorID() common.Hash {
	return common.HexToHash("0x96c6fd1edd0cd6ef7ff0ecc0facdf53148dc0048b57fe58af65755250a7a96bd")
}

// UnpackERC20InvalidSenderError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ERC20InvalidSender(address sender)
func (workToken *WorkToken) UnpackERC20InvalidSenderError(raw []byte) (*WorkTokenERC20InvalidSender, error) {
	out := new(WorkTokenERC20InvalidSender)
	if err := workToken.abi.UnpackIntoInterface(out, "ERC20InvalidSender", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// WorkTokenERC20InvalidSpender represents a ERC20InvalidSpender error raised by the WorkToken contract.
type WorkTokenERC20InvalidSpender struct {
	Spender common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ERC20InvalidSpender(address spender)
func WorkTokenERC20InvalidSpenderErrorID() common.Hash {
	return common.HexToHash("0x94280d62c347d8d9f4d59a76ea321452406db88df38e0c9da304f58b57b373a2")
}

// UnpackERC20InvalidSpenderError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ERC20InvalidSpender(address spender)
func (workToken *WorkToken) UnpackERC20InvalidSpenderError(raw []byte) (*WorkTokenERC20InvalidSpender, error) {
	out := new(WorkTokenERC20InvalidSpender)
	if err := workToken.abi.UnpackIntoInterface(out, "ERC20InvalidSpender", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// WorkTokenNotAllowed represents a NotAllowed error raised by the WorkToken contract.
type WorkTokenNotAllowed struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotAllowed()
func WorkTokenNotAllowedErrorID() common.Hash {
	return common.HexToHash("0x3d693ada2b7d6a2edee20ea0cf19d7267a84cc4ae96aafe9d465faf4dde58518")
}

// UnpackNotAllowedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotAllowed()
func (workToken *WorkToken) UnpackNotAllowedError(raw []byte) (*WorkTokenNotAllowed, error) {
	out := new(WorkTokenNotAllowed)
	if err := workToken.abi.UnpackIntoInterface(out, "NotAllowed", raw); err != nil {
		return nil, err
	}
	return out, nil
}
