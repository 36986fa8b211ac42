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

// VaultMetaData contains all meta data concerning the Vault contract.
var VaultMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"contractIERC20Metadata\",\"name\":\"asset_\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"owner_\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"validator_\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[],\"name\":\"AccountTooLong\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"}],\"name\":\"AlreadyClaimed\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"step\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"most\",\"type\":\"uint256\"}],\"name\":\"AmountOutOfRange\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"AssetTakesFee\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"InvalidProof\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"LengthsDiffer\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotValidator\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"owner\",\"type\":\"address\"}],\"name\":\"OwnableInvalidOwner\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"OwnableUnauthorizedAccount\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"RootNotApproved\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"token\",\"type\":\"address\"}],\"name\":\"SafeERC20FailedOperation\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"uint256\",\"name\":\"number\",\"type\":\"uint256\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"from\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"string\",\"name\":\"account\",\"type\":\"string\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"bool\",\"name\":\"bond\",\"type\":\"bool\"}],\"name\":\"Deposited\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"MerkleRootPublished\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"MerkleRootRevoked\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previousOwner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"OwnershipTransferStarted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previousOwner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"OwnershipTransferred\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"},{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"RewardClaimed\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previous\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"current\",\"type\":\"address\"}],\"name\":\"ValidatorUpdated\",\"type\":\"event\"},{\"inputs\":[],\"name\":\"acceptOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"approvedRoots\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"asset\",\"outputs\":[{\"internalType\":\"contractIERC20Metadata\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"},{\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"},{\"internalType\":\"bytes32[]\",\"name\":\"proof\",\"type\":\"bytes32[]\"}],\"name\":\"claim\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"address[]\",\"name\":\"accounts\",\"type\":\"address[]\"},{\"internalType\":\"uint256[]\",\"name\":\"amounts\",\"type\":\"uint256[]\"},{\"internalType\":\"bytes32[]\",\"name\":\"receiptIds\",\"type\":\"bytes32[]\"},{\"internalType\":\"bytes32[][]\",\"name\":\"proofs\",\"type\":\"bytes32[][]\"}],\"name\":\"claimBatch\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"}],\"name\":\"claimedReceipts\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"string\",\"name\":\"account\",\"type\":\"string\"},{\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"},{\"internalType\":\"bool\",\"name\":\"bond\",\"type\":\"bool\"}],\"name\":\"deposit\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"deposits\",\"outputs\":[{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"owner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"pendingOwner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"publishRoot\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"renounceOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"revokeRoot\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"validator_\",\"type\":\"address\"}],\"name\":\"setValidator\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"transferOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"validator\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"}]",
	ID:  "Vault",
	Bin: "0x60e060405234801561000f575f5ffd5b5060405161136338038061136383398101604081905261002e9161020b565b8181816001600160a01b03811661005e57604051631e4fbdf760e01b81525f600482015260240160405180910390fd5b61006781610131565b506100718161014d565b50505f836001600160a01b031663313ce5676040518163ffffffff1660e01b8152600401602060405180830381865afa1580156100b0573d5f5f3e3d5ffd5b505050506040513d601f19601f820116820180604052508101906100d49190610255565b6001600160a01b03851660805260ff169050600981116100f557600161010b565b610100600982610290565b61010b90600a61038c565b60a052610119816008610397565b61012490600a61038c565b60c052506103aa92505050565b600180546001600160a01b031916905561014a816101a8565b50565b6002546040516001600160a01b038084169216907fcfac5dc75b8d9a7e074162f59d9adcd33da59f0fe8dfb21580db298fc0fdad0d905f90a3600280546001600160a01b0319166001600160a01b0392909216919091179055565b5f80546001600160a01b038381166001600160a01b0319831681178455604051919092169283917f8be0079c531659141344cd1fd0a4f28419497f9722a3daafe3b4186f6b6457e09190a35050565b6001600160a01b038116811461014a575f5ffd5b5f5f5f6060848603121561021d575f5ffd5b8351610228816101f7565b6020850151909350610239816101f7565b604085015190925061024a816101f7565b809150509250925092565b5f60208284031215610265575f5ffd5b815160ff81168114610275575f5ffd5b9392505050565b634e487b7160e01b5f52601160045260245ffd5b818103818111156102a3576102a361027c565b92915050565b6001815b60018411156102e4578085048111156102c8576102c861027c565b60018416156102d657908102905b60019390931c9280026102ad565b935093915050565b5f826102fa575060016102a3565b8161030657505f6102a3565b816001811461031c576002811461032657610342565b60019150506102a3565b60ff8411156103375761033761027c565b50506001821b6102a3565b5060208310610133831016604e8410600b8410161715610365575081810a6102a3565b6103715f1984846102a9565b805f19048211156103845761038461027c565b029392505050565b5f61027583836102ec565b808201808211156102a3576102a361027c565b60805160a05160c051610f656103fe5f395f818161060e015261065401525f81816105de015261063301525f818161014801528181610731015281816107b1015281816107f801526109a90152610f655ff3fe608060405234801561000f575f5ffd5b50600436106100fb575f3560e01c806379ba509711610093578063c631b2ef11610063578063c631b2ef1461022f578063e30c397814610242578063e6b9f19814610253578063f2fde38b14610266575f5ffd5b806379ba5097146101e25780638da5cb5b146101ea578063b40502eb146101fa578063c56786d81461021c575f5ffd5b80633a5381b5116100ce5780633a5381b51461018257806354e0a7941461019557806365c6ca3d146101c7578063715018a6146101da575f5ffd5b8063121f1c07146100ff5780631327d3d814610114578063323a5e0b1461012757806338d52e0f14610143575b5f5ffd5b61011261010d366004610c3b565b610279565b005b610112610122366004610d2f565b610350565b61013060055481565b6040519081526020015b60405180910390f35b61016a7f000000000000000000000000000000000000000000000000000000000000000081565b6040516001600160a01b03909116815260200161013a565b60025461016a906001600160a01b031681565b6101b76101a3366004610d48565b60046020525f908152604090205460ff1681565b604051901515815260200161013a565b6101126101d5366004610d5f565b610364565b6101126104c7565b6101126104da565b5f546001600160a01b031661016a565b6101b7610208366004610d48565b60036020525f908152604090205460ff1681565b61011261022a366004610d48565b61051b565b61011261023d366004610d48565b610588565b6001546001600160a01b031661016a565b610112610261366004610dcb565b6105cf565b610112610274366004610d2f565b61088e565b86858114801561028857508381145b801561029357508181145b6102b057604051631083f70960e01b815260040160405180910390fd5b5f5b818110156103435761033b8b8b8b848181106102d0576102d0610e56565b90506020020160208101906102e59190610d2f565b8a8a858181106102f7576102f7610e56565b9050602002013589898681811061031057610310610e56565b9050602002013588888781811061032957610329610e56565b90506020028101906101d59190610e6a565b6001016102b2565b5050505050505050505050565b6103586108fe565b6103618161092a565b50565b5f8681526003602052604090205460ff16610392576040516322aa25c760e11b815260040160405180910390fd5b5f83815260046020526040902054839060ff16156103cf57604051633210992160e21b81526004016103c691815260200190565b60405180910390fd5b50604080516001600160a01b0387166020820152908101859052606081018490525f9060800160408051601f198184030181528282528051602091820120908301520160405160208183030381529060405280519060200120905061043683838984610985565b610453576040516309bde33960e01b815260040160405180910390fd5b5f8481526004602052604090819020805460ff191660011790555187906001600160a01b0388169086907f46576e1a9199047bec4062fac2bbee029256aeeacc3d266871a69816b1312abb906104ac908a815260200190565b60405180910390a46104be868661099c565b50505050505050565b6104cf6108fe565b6104d85f6109d4565b565b60015433906001600160a01b031681146105125760405163118cdaa760e01b81526001600160a01b03821660048201526024016103c6565b610361816109d4565b6002546001600160a01b0316331461054657604051632ec5b44960e01b815260040160405180910390fd5b5f81815260036020526040808220805460ff191660011790555182917f3efc50f485df4539db4524397b867a155bec01e125e79653c4617f33b856367a91a250565b6105906108fe565b5f81815260036020526040808220805460ff191690555182917f8e09236575db9ccc3d3d68a0be746b44d2081de12fc5eb23ee641a1ce31fafaa91a250565b5f8211801561060557506106037f000000000000000000000000000000000000000000000000000000000000000083610eb0565b155b801561063157507f00000000000000000000000000000000000000000000000000000000000000008211155b7f00000000000000000000000000000000000000000000000000000000000000007f0000000000000000000000000000000000000000000000000000000000000000909161069b576040516326626aa360e11b8152600481019290925260248201526044016103c6565b505060808311156106bf5760405163270bf3d160e11b815260040160405180910390fd5b336001600160a01b031660055f81546106d790610ee3565b9190508190557f02ad900c2986c7df2c7a3b807e68028a26cff82cab44dad7079824ad738edcb8868686866040516107129493929190610efb565b60405180910390a36040516370a0823160e01b81523060048201525f907f00000000000000000000000000000000000000000000000000000000000000006001600160a01b0316906370a0823190602401602060405180830381865afa15801561077e573d5f5f3e3d5ffd5b505050506040513d601f19601f820116820180604052508101906107a29190610f3b565b90506107d96001600160a01b037f0000000000000000000000000000000000000000000000000000000000000000163330866109ed565b6107e38382610f52565b6040516370a0823160e01b81523060048201527f00000000000000000000000000000000000000000000000000000000000000006001600160a01b0316906370a0823190602401602060405180830381865afa158015610845573d5f5f3e3d5ffd5b505050506040513d601f19601f820116820180604052508101906108699190610f3b565b1461088757604051635cfb912960e11b815260040160405180910390fd5b5050505050565b6108966108fe565b600180546001600160a01b0383166001600160a01b031990911681179091556108c65f546001600160a01b031690565b6001600160a01b03167f38d16b8cac22d99fc7c124b9cd0de2d3fa1faef420bfe791d8c362d765e2270060405160405180910390a350565b5f546001600160a01b031633146104d85760405163118cdaa760e01b81523360048201526024016103c6565b6002546040516001600160a01b038084169216907fcfac5dc75b8d9a7e074162f59d9adcd33da59f0fe8dfb21580db298fc0fdad0d905f90a3600280546001600160a01b0319166001600160a01b0392909216919091179055565b5f82610992868685610a29565b1495945050505050565b6109d06001600160a01b037f0000000000000000000000000000000000000000000000000000000000000000168383610a6a565b5050565b600180546001600160a01b031916905561036181610aa4565b6109fb848484846001610af3565b610a2357604051635274afe760e01b81526001600160a01b03851660048201526024016103c6565b50505050565b5f81815b84811015610a6157610a5782878784818110610a4b57610a4b610e56565b90506020020135610b60565b9150600101610a2d565b50949350505050565b610a778383836001610b91565b610a9f57604051635274afe760e01b81526001600160a01b03841660048201526024016103c6565b505050565b5f80546001600160a01b038381166001600160a01b0319831681178455604051919092169283917f8be0079c531659141344cd1fd0a4f28419497f9722a3daafe3b4186f6b6457e09190a35050565b6040516323b872dd60e01b5f8181526001600160a01b038781166004528616602452604485905291602083606481808c5af1925060015f51148316610b4f578383151615610b43573d5f823e3d81fd5b5f883b113d1516831692505b604052505f60605295945050505050565b5f818310610b7a575f828152602084905260409020610b88565b5f8381526020839052604090205b90505b92915050565b60405163a9059cbb60e01b5f8181526001600160a01b038616600452602485905291602083604481808b5af1925060015f51148316610be7578383151615610bdb573d5f823e3d81fd5b5f873b113d1516831692505b60405250949350505050565b5f5f83601f840112610c03575f5ffd5b50813567ffffffffffffffff811115610c1a575f5ffd5b6020830191508360208260051b8501011115610c34575f5ffd5b9250929050565b5f5f5f5f5f5f5f5f5f60a08a8c031215610c53575f5ffd5b8935985060208a013567ffffffffffffffff811115610c70575f5ffd5b610c7c8c828d01610bf3565b90995097505060408a013567ffffffffffffffff811115610c9b575f5ffd5b610ca78c828d01610bf3565b90975095505060608a013567ffffffffffffffff811115610cc6575f5ffd5b610cd28c828d01610bf3565b90955093505060808a013567ffffffffffffffff811115610cf1575f5ffd5b610cfd8c828d01610bf3565b915080935050809150509295985092959850929598565b80356001600160a01b0381168114610d2a575f5ffd5b919050565b5f60208284031215610d3f575f5ffd5b610b8882610d14565b5f60208284031215610d58575f5ffd5b5035919050565b5f5f5f5f5f5f60a08789031215610d74575f5ffd5b86359550610d8460208801610d14565b94506040870135935060608701359250608087013567ffffffffffffffff811115610dad575f5ffd5b610db989828a01610bf3565b979a9699509497509295939492505050565b5f5f5f5f60608587031215610dde575f5ffd5b843567ffffffffffffffff811115610df4575f5ffd5b8501601f81018713610e04575f5ffd5b803567ffffffffffffffff811115610e1a575f5ffd5b876020828401011115610e2b575f5ffd5b602091820195509350850135915060408501358015158114610e4b575f5ffd5b939692955090935050565b634e487b7160e01b5f52603260045260245ffd5b5f5f8335601e19843603018112610e7f575f5ffd5b83018035915067ffffffffffffffff821115610e99575f5ffd5b6020019150600581901b3603821315610c34575f5ffd5b5f82610eca57634e487b7160e01b5f52601260045260245ffd5b500690565b634e487b7160e01b5f52601160045260245ffd5b5f60018201610ef457610ef4610ecf565b5060010190565b60608152836060820152838560808301375f608085830101525f6080601f19601f8701168301019050836020830152821515604083015295945050505050565b5f60208284031215610f4b575f5ffd5b5051919050565b80820180821115610b8b57610b8b610ecf56",
}

// Vault is an auto generated Go binding around an Ethereum contract.
type Vault struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *Vault) GetABI() abi.ABI {
	return c.abi
}

// NewVault creates a new instance of Vault.
func NewVault() *Vault {
	parsed, err := VaultMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &Vault{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *Vault) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address asset_, address owner_, address validator_) returns()
func (vault *Vault) PackConstructor(asset_ common.Address, owner_ common.Address, validator_ common.Address) []byte {
	enc, err := vault.abi.Pack("", asset_, owner_, validator_)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackAcceptOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x79ba5097.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function acceptOwnership() returns()
func (vault *Vault) PackAcceptOwnership() []byte {
	enc, err := vault.abi.Pack("acceptOwnership")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAcceptOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x79ba5097.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function acceptOwnership() returns()
func (vault *Vault) TryPackAcceptOwnership() ([]byte, error) {
	return vault.abi.Pack("acceptOwnership")
}

// PackApprovedRoots is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb40502eb.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function approvedRoots(bytes32 root) view returns(bool)
func (vault *Vault) PackApprovedRoots(root [32]byte) []byte {
	enc, err := vault.abi.Pack("approvedRoots", root)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackApprovedRoots is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb40502eb.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function approvedRoots(bytes32 root) view returns(bool)
func (vault *Vault) TryPackApprovedRoots(root [32]byte) ([]byte, error) {
	return vault.abi.Pack("approvedRoots", root)
}

// UnpackApprovedRoots is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xb40502eb.
//
// Solidity: function approvedRoots(bytes32 root) view returns(bool)
func (vault *Vault) UnpackApprovedRoots(data []byte) (bool, error) {
	out, err := vault.abi.Unpack("approvedRoots", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackAsset is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x38d52e0f.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function asset() view returns(address)
func (vault *Vault) PackAsset() []byte {
	enc, err := vault.abi.Pack("asset")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAsset is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x38d52e0f.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function asset() view returns(address)
func (vault *Vault) TryPackAsset() ([]byte, error) {
	return vault.abi.Pack("asset")
}

// UnpackAsset is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x38d52e0f.
//
// Solidity: function asset() view returns(address)
func (vault *Vault) UnpackAsset(data []byte) (common.Address, error) {
	out, err := vault.abi.Unpack("asset", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackClaim is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x65c6ca3d.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function claim(bytes32 root, address account, uint256 amount, bytes32 receiptId, bytes32[] proof) returns()
func (vault *Vault) PackClaim(root [32]byte, account common.Address, amount *big.Int, receiptId [32]byte, proof [][32]byte) []byte {
	enc, err := vault.abi.Pack("claim", root, account, amount, receiptId, proof)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackClaim is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x65c6ca3d.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function claim(bytes32 root, address account, uint256 amount, bytes32 receiptId, bytes32[] proof) returns()
func (vault *Vault) TryPackClaim(root [32]byte, account common.Address, amount *big.Int, receiptId [32]byte, proof [][32]byte) ([]byte, error) {
	return vault.abi.Pack("claim", root, account, amount, receiptId, proof)
}

// PackClaimBatch is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x121f1c07.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function claimBatch(bytes32 root, address[] accounts, uint256[] amounts, bytes32[] receiptIds, bytes32[][] proofs) returns()
func (vault *Vault) PackClaimBatch(root [32]byte, accounts []common.Address, amounts []*big.Int, receiptIds [][32]byte, proofs [][][32]byte) []byte {
	enc, err := vault.abi.Pack("claimBatch", root, accounts, amounts, receiptIds, proofs)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackClaimBatch is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x121f1c07.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function claimBatch(bytes32 root, address[] accounts, uint256[] amounts, bytes32[] receiptIds, bytes32[][] proofs) returns()
func (vault *Vault) TryPackClaimBatch(root [32]byte, accounts []common.Address, amounts []*big.Int, receiptIds [][32]byte, proofs [][][32]byte) ([]byte, error) {
	return vault.abi.Pack("claimBatch", root, accounts, amounts, receiptIds, proofs)
}

// PackClaimedReceipts is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x54e0a794.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function claimedReceipts(bytes32 receiptId) view returns(bool)
func (vault *Vault) PackClaimedReceipts(receiptId [32]byte) []byte {
	enc, err := vault.abi.Pack("claimedReceipts", receiptId)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackClaimedReceipts is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x54e0a794.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function claimedReceipts(bytes32 receiptId) view returns(bool)
func (vault *Vault) TryPackClaimedReceipts(receiptId [32]byte) ([]byte, error) {
	return vault.abi.Pack("claimedReceipts", receiptId)
}

// UnpackClaimedReceipts is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x54e0a794.
//
// Solidity: function claimedReceipts(bytes32 receiptId) view returns(bool)
func (vault *Vault) UnpackClaimedReceipts(data []byte) (bool, error) {
	out, err := vault.abi.Unpack("claimedReceipts", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackDeposit is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe6b9f198.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function deposit(string account, uint256 amount, bool bond) returns()
func (vault *Vault) PackDeposit(account string, amount *big.Int, bond bool) []byte {
	enc, err := vault.abi.Pack("deposit", account, amount, bond)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDeposit is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe6b9f198.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function deposit(string account, uint256 amount, bool bond) returns()
func (vault *Vault) TryPackDeposit(account string, amount *big.Int, bond bool) ([]byte, error) {
	return vault.abi.Pack("deposit", account, amount, bond)
}

// PackDeposits is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x323a5e0b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function deposits() view returns(uint256)
func (vault *Vault) PackDeposits() []byte {
	enc, err := vault.abi.Pack("deposits")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDeposits is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x323a5e0b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function deposits() view returns(uint256)
func (vault *Vault) TryPackDeposits() ([]byte, error) {
	return vault.abi.Pack("deposits")
}

// UnpackDeposits is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x323a5e0b.
//
// Solidity: function deposits() view returns(uint256)
func (vault *Vault) UnpackDeposits(data []byte) (*big.Int, error) {
	out, err := vault.abi.Unpack("deposits", data)
	if err != nil {
		return new(big.Int), err
	}
	out0 := abi.ConvertType(out[0], new(big.Int)).(*big.Int)
	return out0, nil
}

// PackOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8da5cb5b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function owner() view returns(address)
func (vault *Vault) PackOwner() []byte {
	enc, err := vault.abi.Pack("owner")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8da5cb5b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function owner() view returns(address)
func (vault *Vault) TryPackOwner() ([]byte, error) {
	return vault.abi.Pack("owner")
}

// UnpackOwner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8da5cb5b.
//
// Solidity: function owner() view returns(address)
func (vault *Vault) UnpackOwner(data []byte) (common.Address, error) {
	out, err := vault.abi.Unpack("owner", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackPendingOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe30c3978.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function pendingOwner() view returns(address)
func (vault *Vault) PackPendingOwner() []byte {
	enc, err := vault.abi.Pack("pendingOwner")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackPendingOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe30c3978.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function pendingOwner() view returns(address)
func (vault *Vault) TryPackPendingOwner() ([]byte, error) {
	return vault.abi.Pack("pendingOwner")
}

// UnpackPendingOwner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xe30c3978.
//
// Solidity: function pendingOwner() view returns(address)
func (vault *Vault) UnpackPendingOwner(data []byte) (common.Address, error) {
	out, err := vault.abi.Unpack("pendingOwner", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackPublishRoot is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc56786d8.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function publishRoot(bytes32 root) returns()
func (vault *Vault) PackPublishRoot(root [32]byte) []byte {
	enc, err := vault.abi.Pack("publishRoot", root)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackPublishRoot is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc56786d8.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function publishRoot(bytes32 root) returns()
func (vault *Vault) TryPackPublishRoot(root [32]byte) ([]byte, error) {
	return vault.abi.Pack("publishRoot", root)
}

// PackRenounceOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x715018a6.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function renounceOwnership() returns()
func (vault *Vault) PackRenounceOwnership() []byte {
	enc, err := vault.abi.Pack("renounceOwnership")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRenounceOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x715018a6.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function renounceOwnership() returns()
func (vault *Vault) TryPackRenounceOwnership() ([]byte, error) {
	return vault.abi.Pack("renounceOwnership")
}

// PackRevokeRoot is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc631b2ef.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function revokeRoot(bytes32 root) returns()
func (vault *Vault) PackRevokeRoot(root [32]byte) []byte {
	enc, err := vault.abi.Pack("revokeRoot", root)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRevokeRoot is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc631b2ef.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function revokeRoot(bytes32 root) returns()
func (vault *Vault) TryPackRevokeRoot(root [32]byte) ([]byte, error) {
	return vault.abi.Pack("revokeRoot", root)
}

// PackSetValidator is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x1327d3d8.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function setValidator(address validator_) returns()
func (vault *Vault) PackSetValidator(validator common.Address) []byte {
	enc, err := vault.abi.Pack("setValidator", validator)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackSetValidator is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x1327d3d8.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function setValidator(address validator_) returns()
func (vault *Vault) TryPackSetValidator(validator common.Address) ([]byte, error) {
	return vault.abi.Pack("setValidator", validator)
}

// PackTransferOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2fde38b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function transferOwnership(address newOwner) returns()
func (vault *Vault) PackTransferOwnership(newOwner common.Address) []byte {
	enc, err := vault.abi.Pack("transferOwnership", newOwner)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackTransferOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2fde38b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function transferOwnership(address newOwner) returns()
func (vault *Vault) TryPackTransferOwnership(newOwner common.Address) ([]byte, error) {
	return vault.abi.Pack("transferOwnership", newOwner)
}

// PackValidator is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3a5381b5.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function validator() view returns(address)
func (vault *Vault) PackValidator() []byte {
	enc, err := vault.abi.Pack("validator")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackValidator is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3a5381b5.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function validator() view returns(address)
func (vault *Vault) TryPackValidator() ([]byte, error) {
	return vault.abi.Pack("validator")
}

// UnpackValidator is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x3a5381b5.
//
// Solidity: function validator() view returns(address)
func (vault *Vault) UnpackValidator(data []byte) (common.Address, error) {
	out, err := vault.abi.Unpack("validator", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// VaultDeposited represents a Deposited event raised by the Vault contract.
type VaultDeposited struct {
	Number  *big.Int
	From    common.Address
	Account string
	Amount  *big.Int
	Bond    bool
	Raw     *types.Log // Blockchain specific contextual infos
}

const VaultDepositedEventName = "Deposited"

// ContractEventName returns the user-defined event name.
func (VaultDeposited) ContractEventName() string {
	return VaultDepositedEventName
}

// UnpackDepositedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Deposited(uint256 indexed number, address indexed from, string account, uint256 amount, bool bond)
func (vault *Vault) UnpackDepositedEvent(log *types.Log) (*VaultDeposited, error) {
	event := "Deposited"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultDeposited)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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

// VaultMerkleRootPublished represents a MerkleRootPublished event raised by the Vault contract.
type VaultMerkleRootPublished struct {
	Root [32]byte
	Raw  *types.Log // Blockchain specific contextual infos
}

const VaultMerkleRootPublishedEventName = "MerkleRootPublished"

// ContractEventName returns the user-defined event name.
func (VaultMerkleRootPublished) ContractEventName() string {
	return VaultMerkleRootPublishedEventName
}

// UnpackMerkleRootPublishedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event MerkleRootPublished(bytes32 indexed root)
func (vault *Vault) UnpackMerkleRootPublishedEvent(log *types.Log) (*VaultMerkleRootPublished, error) {
	event := "MerkleRootPublished"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultMerkleRootPublished)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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

// VaultMerkleRootRevoked represents a MerkleRootRevoked event raised by the Vault contract.
type VaultMerkleRootRevoked struct {
	Root [32]byte
	Raw  *types.Log // Blockchain specific contextual infos
}

const VaultMerkleRootRevokedEventName = "MerkleRootRevoked"

// ContractEventName returns the user-defined event name.
func (VaultMerkleRootRevoked) ContractEventName() string {
	return VaultMerkleRootRevokedEventName
}

// UnpackMerkleRootRevokedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event MerkleRootRevoked(bytes32 indexed root)
func (vault *Vault) UnpackMerkleRootRevokedEvent(log *types.Log) (*VaultMerkleRootRevoked, error) {
	event := "MerkleRootRevoked"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultMerkleRootRevoked)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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

// VaultOwnershipTransferStarted represents a OwnershipTransferStarted event raised by the Vault contract.
type VaultOwnershipTransferStarted struct {
	PreviousOwner common.Address
	NewOwner      common.Address
	Raw           *types.Log // Blockchain specific contextual infos
}

const VaultOwnershipTransferStartedEventName = "OwnershipTransferStarted"

// ContractEventName returns the user-defined event name.
func (VaultOwnershipTransferStarted) ContractEventName() string {
	return VaultOwnershipTransferStartedEventName
}

// UnpackOwnershipTransferStartedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnershipTransferStarted(address indexed previousOwner, address indexed newOwner)
func (vault *Vault) UnpackOwnershipTransferStartedEvent(log *types.Log) (*VaultOwnershipTransferStarted, error) {
	event := "OwnershipTransferStarted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultOwnershipTransferStarted)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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

// VaultOwnershipTransferred represents a OwnershipTransferred event raised by the Vault contract.
type VaultOwnershipTransferred struct {
	PreviousOwner common.Address
	NewOwner      common.Address
	Raw           *types.Log // Blockchain specific contextual infos
}

const VaultOwnershipTransferredEventName = "OwnershipTransferred"

// ContractEventName returns the user-defined event name.
func (VaultOwnershipTransferred) ContractEventName() string {
	return VaultOwnershipTransferredEventName
}

// UnpackOwnershipTransferredEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnershipTransferred(address indexed previousOwner, address indexed newOwner)
func (vault *Vault) UnpackOwnershipTransferredEvent(log *types.Log) (*VaultOwnershipTransferred, error) {
	event := "OwnershipTransferred"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultOwnershipTransferred)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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

// VaultRewardClaimed represents a RewardClaimed event raised by the Vault contract.
type VaultRewardClaimed struct {
	ReceiptId [32]byte
	Account   common.Address
	Amount    *big.Int
	Root      [32]byte
	Raw       *types.Log // Blockchain specific contextual infos
}

const VaultRewardClaimedEventName = "RewardClaimed"

// ContractEventName returns the user-defined event name.
func (VaultRewardClaimed) ContractEventName() string {
	return VaultRewardClaimedEventName
}

// UnpackRewardClaimedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event RewardClaimed(bytes32 indexed receiptId, address indexed account, uint256 amount, bytes32 indexed root)
func (vault *Vault) UnpackRewardClaimedEvent(log *types.Log) (*VaultRewardClaimed, error) {
	event := "RewardClaimed"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultRewardClaimed)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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

// VaultValidatorUpdated represents a ValidatorUpdated event raised by the Vault contract.
type VaultValidatorUpdated struct {
	Previous common.Address
	Current  common.Address
	Raw      *types.Log // Blockchain specific contextual infos
}

const VaultValidatorUpdatedEventName = "ValidatorUpdated"

// ContractEventName returns the user-defined event name.
func (VaultValidatorUpdated) ContractEventName() string {
	return VaultValidatorUpdatedEventName
}

// UnpackValidatorUpdatedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ValidatorUpdated(address indexed previous, address indexed current)
func (vault *Vault) UnpackValidatorUpdatedEvent(log *types.Log) (*VaultValidatorUpdated, error) {
	event := "ValidatorUpdated"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != vault.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(VaultValidatorUpdated)
	if len(log.Data) > 0 {
		if err := vault.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range vault.abi.Events[event].Inputs {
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
func (vault *Vault) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], vault.abi.Errors["AccountTooLong"].ID.Bytes()[:4]) {
		return vault.UnpackAccountTooLongError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["AlreadyClaimed"].ID.Bytes()[:4]) {
		return vault.UnpackAlreadyClaimedError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["AmountOutOfRange"].ID.Bytes()[:4]) {
		return vault.UnpackAmountOutOfRangeError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["AssetTakesFee"].ID.Bytes()[:4]) {
		return vault.UnpackAssetTakesFeeError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["InvalidProof"].ID.Bytes()[:4]) {
		return vault.UnpackInvalidProofError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["LengthsDiffer"].ID.Bytes()[:4]) {
		return vault.UnpackLengthsDifferError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["NotValidator"].ID.Bytes()[:4]) {
		return vault.UnpackNotValidatorError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["OwnableInvalidOwner"].ID.Bytes()[:4]) {
		return vault.UnpackOwnableInvalidOwnerError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["OwnableUnauthorizedAccount"].ID.Bytes()[:4]) {
		return vault.UnpackOwnableUnauthorizedAccountError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["RootNotApproved"].ID.Bytes()[:4]) {
		return vault.UnpackRootNotApprovedError(raw[4:])
	}
	if bytes.Equal(raw[:4], vault.abi.Errors["SafeERC20FailedOperation"].ID.Bytes()[:4]) {
		return vault.UnpackSafeERC20FailedOperationError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// VaultAccountTooLong represents a AccountTooLong error raised by the Vault contract.
type VaultAccountTooLong struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AccountTooLong()
func VaultAccountTooLongErrorID() common.Hash {
	return common.HexToHash("0x4e17e7a23b3b690c804835f4120124caccc29c5ae6867198d4c48762d9d50ded")
}

// UnpackAccountTooLongError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AccountTooLong()
func (vault *Vault) UnpackAccountTooLongError(raw []byte) (*VaultAccountTooLong, error) {
	out := new(VaultAccountTooLong)
	if err := vault.abi.UnpackIntoInterface(out, "AccountTooLong", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultAlreadyClaimed represents a AlreadyClaimed error raised by the Vault contract.
type VaultAlreadyClaimed struct {
	ReceiptId [32]byte
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AlreadyClaimed(bytes32 receiptId)
func VaultAlreadyClaimedErrorID() common.Hash {
	return common.HexToHash("0xc842648490cc51188535862204e42a629795f8186ccc73d6de558559a23ee12f")
}

// UnpackAlreadyClaimedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AlreadyClaimed(bytes32 receiptId)
func (vault *Vault) UnpackAlreadyClaimedError(raw []byte) (*VaultAlreadyClaimed, error) {
	out := new(VaultAlreadyClaimed)
	if err := vault.abi.UnpackIntoInterface(out, "AlreadyClaimed", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultAmountOutOfRange represents a AmountOutOfRange error raised by the Vault contract.
type VaultAmountOutOfRange struct {
	Step *big.Int
	Most *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AmountOutOfRange(uint256 step, uint256 most)
func VaultAmountOutOfRangeErrorID() common.Hash {
	return common.HexToHash("0x4cc4d546fd1059b833a120e16addcefe46ab45c4a4c6fd45d8919a5d2e169d34")
}

// UnpackAmountOutOfRangeError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AmountOutOfRange(uint256 step, uint256 most)
func (vault *Vault) UnpackAmountOutOfRangeError(raw []byte) (*VaultAmountOutOfRange, error) {
	out := new(VaultAmountOutOfRange)
	if err := vault.abi.UnpackIntoInterface(out, "AmountOutOfRange", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultAssetTakesFee represents a AssetTakesFee error raised by the Vault contract.
type VaultAssetTakesFee struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AssetTakesFee()
func VaultAssetTakesFeeErrorID() common.Hash {
	return common.HexToHash("0xb9f72252e051d4db434ecf83c2eb24d7748ce1ab93597e79a61b1ec7030a9615")
}

// UnpackAssetTakesFeeError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AssetTakesFee()
func (vault *Vault) UnpackAssetTakesFeeError(raw []byte) (*VaultAssetTakesFee, error) {
	out := new(VaultAssetTakesFee)
	if err := vault.abi.UnpackIntoInterface(out, "AssetTakesFee", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultInvalidProof represents a InvalidProof error raised by the Vault contract.
type VaultInvalidProof struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InvalidProof()
func VaultInvalidProofErrorID() common.Hash {
	return common.HexToHash("0x09bde339c6b182be216ee7ef8ccff6338c6ef7993445216112ae575c5438fd27")
}

// UnpackInvalidProofError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InvalidProof()
func (vault *Vault) UnpackInvalidProofError(raw []byte) (*VaultInvalidProof, error) {
	out := new(VaultInvalidProof)
	if err := vault.abi.UnpackIntoInterface(out, "InvalidProof", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultLengthsDiffer represents a LengthsDiffer error raised by the Vault contract.
type VaultLengthsDiffer struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error LengthsDiffer()
func VaultLengthsDifferErrorID() common.Hash {
	return common.HexToHash("0x1083f70995e52aa6eadd8e78b01552af3bdce1e96f03bae604a49b57ccab1ca5")
}

// UnpackLengthsDifferError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error LengthsDiffer()
func (vault *Vault) UnpackLengthsDifferError(raw []byte) (*VaultLengthsDiffer, error) {
	out := new(VaultLengthsDiffer)
	if err := vault.abi.UnpackIntoInterface(out, "LengthsDiffer", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultNotValidator represents a NotValidator error raised by the Vault contract.
type VaultNotValidator struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotValidator()
func VaultNotValidatorErrorID() common.Hash {
	return common.HexToHash("0x2ec5b449e1d63fa34c160c67ce2d5826d939017f27bc0c78ef142b8357c69f9e")
}

// UnpackNotValidatorError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotValidator()
func (vault *Vault) UnpackNotValidatorError(raw []byte) (*VaultNotValidator, error) {
	out := new(VaultNotValidator)
	if err := vault.abi.UnpackIntoInterface(out, "NotValidator", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultOwnableInvalidOwner represents a OwnableInvalidOwner error raised by the Vault contract.
type VaultOwnableInvalidOwner struct {
	Owner common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnableInvalidOwner(address owner)
func VaultOwnableInvalidOwnerErrorID() common.Hash {
	return common.HexToHash("0x1e4fbdf7f3ef8bcaa855599e3abf48b232380f183f08f6f813d9ffa5bd585188")
}

// UnpackOwnableInvalidOwnerError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnableInvalidOwner(address owner)
func (vault *Vault) UnpackOwnableInvalidOwnerError(raw []byte) (*VaultOwnableInvalidOwner, error) {
	out := new(VaultOwnableInvalidOwner)
	if err := vault.abi.UnpackIntoInterface(out, "OwnableInvalidOwner", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultOwnableUnauthorizedAccount represents a OwnableUnauthorizedAccount error raised by the Vault contract.
type VaultOwnableUnauthorizedAccount struct {
	Account common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnableUnauthorizedAccount(address account)
func VaultOwnableUnauthorizedAccountErrorID() common.Hash {
	return common.HexToHash("0x118cdaa7a341953d1887a2245fd6665d741c67c8c50581daa59e1d03373fa188")
}

// UnpackOwnableUnauthorizedAccountError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnableUnauthorizedAccount(address account)
func (vault *Vault) UnpackOwnableUnauthorizedAccountError(raw []byte) (*VaultOwnableUnauthorizedAccount, error) {
	out := new(VaultOwnableUnauthorizedAccount)
	if err := vault.abi.UnpackIntoInterface(out, "OwnableUnauthorizedAccount", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultRootNotApproved represents a RootNotApproved error raised by the Vault contract.
type VaultRootNotApproved struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error RootNotApproved()
func VaultRootNotApprovedErrorID() common.Hash {
	return common.HexToHash("0x45544b8e084c8186f5272661d1834b2e8661264ec3ab885bc70979eccc05a36d")
}

// UnpackRootNotApprovedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error RootNotApproved()
func (vault *Vault) UnpackRootNotApprovedError(raw []byte) (*VaultRootNotApproved, error) {
	out := new(VaultRootNotApproved)
	if err := vault.abi.UnpackIntoInterface(out, "RootNotApproved", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// VaultSafeERC20FailedOperation represents a SafeERC20FailedOperation error raised by the Vault contract.
type VaultSafeERC20FailedOperation struct {
	Token common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error SafeERC20FailedOperation(address token)
func VaultSafeERC20FailedOperationErrorID() common.Hash {
	return common.HexToHash("0x5274afe73c98b4749fc91ffae6b7b574e7842cb2144a159e9377a5f20b32edf9")
}

// UnpackSafeERC20FailedOperationError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error SafeERC20FailedOperation(address token)
func (vault *Vault) UnpackSafeERC20FailedOperationError(raw []byte) (*VaultSafeERC20FailedOperation, error) {
	out := new(VaultSafeERC20FailedOperation)
	if err := vault.abi.UnpackIntoInterface(out, "SafeERC20FailedOperation", raw); err != nil {
		return nil, err
	}
	return out, nil
}
