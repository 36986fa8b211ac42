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

// ClaimsMetaData contains all meta data concerning the Claims contract.
var ClaimsMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"contractWorkToken\",\"name\":\"token_\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"owner_\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"validator_\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"}],\"name\":\"AlreadyClaimed\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"InvalidProof\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"LengthsDiffer\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotValidator\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"owner\",\"type\":\"address\"}],\"name\":\"OwnableInvalidOwner\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"OwnableUnauthorizedAccount\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"RootNotApproved\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"MerkleRootPublished\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"MerkleRootRevoked\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previousOwner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"OwnershipTransferStarted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previousOwner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"OwnershipTransferred\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"},{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"RewardClaimed\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previous\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"current\",\"type\":\"address\"}],\"name\":\"ValidatorUpdated\",\"type\":\"event\"},{\"inputs\":[],\"name\":\"acceptOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"approvedRoots\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"},{\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"},{\"internalType\":\"bytes32[]\",\"name\":\"proof\",\"type\":\"bytes32[]\"}],\"name\":\"claim\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"},{\"internalType\":\"address[]\",\"name\":\"accounts\",\"type\":\"address[]\"},{\"internalType\":\"uint256[]\",\"name\":\"amounts\",\"type\":\"uint256[]\"},{\"internalType\":\"bytes32[]\",\"name\":\"receiptIds\",\"type\":\"bytes32[]\"},{\"internalType\":\"bytes32[][]\",\"name\":\"proofs\",\"type\":\"bytes32[][]\"}],\"name\":\"claimBatch\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"receiptId\",\"type\":\"bytes32\"}],\"name\":\"claimedReceipts\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"owner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"pendingOwner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"publishRoot\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"renounceOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"root\",\"type\":\"bytes32\"}],\"name\":\"revokeRoot\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"validator_\",\"type\":\"address\"}],\"name\":\"setValidator\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"token\",\"outputs\":[{\"internalType\":\"contractWorkToken\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"transferOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"validator\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"}]",
	ID:  "Claims",
	Bin: "0x60a060405234801561000f575f5ffd5b50604051610bf1380380610bf183398101604081905261002e91610160565b8181816001600160a01b03811661005e57604051631e4fbdf760e01b81525f600482015260240160405180910390fd5b61006781610086565b50610071816100a2565b505050506001600160a01b03166080526101aa565b600180546001600160a01b031916905561009f816100fd565b50565b6002546040516001600160a01b038084169216907fcfac5dc75b8d9a7e074162f59d9adcd33da59f0fe8dfb21580db298fc0fdad0d905f90a3600280546001600160a01b0319166001600160a01b0392909216919091179055565b5f80546001600160a01b038381166001600160a01b0319831681178455604051919092169283917f8be0079c531659141344cd1fd0a4f28419497f9722a3daafe3b4186f6b6457e09190a35050565b6001600160a01b038116811461009f575f5ffd5b5f5f5f60608486031215610172575f5ffd5b835161017d8161014c565b602085015190935061018e8161014c565b604085015190925061019f8161014c565b809150509250925092565b608051610a286101c95f395f818161021701526106c30152610a285ff3fe608060405234801561000f575f5ffd5b50600436106100e5575f3560e01c80638da5cb5b11610088578063c631b2ef11610063578063c631b2ef146101db578063e30c3978146101ee578063f2fde38b146101ff578063fc0c546a14610212575f5ffd5b80638da5cb5b14610196578063b40502eb146101a6578063c56786d8146101c8575f5ffd5b806354e0a794116100c357806354e0a7941461014157806365c6ca3d14610173578063715018a61461018657806379ba50971461018e575f5ffd5b8063121f1c07146100e95780631327d3d8146100fe5780633a5381b514610111575b5f5ffd5b6100fc6100f736600461083e565b610239565b005b6100fc61010c366004610932565b610310565b600254610124906001600160a01b031681565b6040516001600160a01b0390911681526020015b60405180910390f35b61016361014f36600461094b565b60046020525f908152604090205460ff1681565b6040519015158152602001610138565b6100fc610181366004610962565b610324565b6100fc610487565b6100fc61049a565b5f546001600160a01b0316610124565b6101636101b436600461094b565b60036020525f908152604090205460ff1681565b6100fc6101d636600461094b565b6104db565b6100fc6101e936600461094b565b610548565b6001546001600160a01b0316610124565b6100fc61020d366004610932565b61058f565b6101247f000000000000000000000000000000000000000000000000000000000000000081565b86858114801561024857508381145b801561025357508181145b61027057604051631083f70960e01b815260040160405180910390fd5b5f5b81811015610303576102fb8b8b8b84818110610290576102906109ce565b90506020020160208101906102a59190610932565b8a8a858181106102b7576102b76109ce565b905060200201358989868181106102d0576102d06109ce565b905060200201358888878181106102e9576102e96109ce565b905060200281019061018191906109e2565b600101610272565b5050505050505050505050565b6103186105ff565b6103218161062b565b50565b5f8681526003602052604090205460ff16610352576040516322aa25c760e11b815260040160405180910390fd5b5f83815260046020526040902054839060ff161561038f57604051633210992160e21b815260040161038691815260200190565b60405180910390fd5b50604080516001600160a01b0387166020820152908101859052606081018490525f9060800160408051601f19818403018152828252805160209182012090830152016040516020818303038152906040528051906020012090506103f683838984610686565b610413576040516309bde33960e01b815260040160405180910390fd5b5f8481526004602052604090819020805460ff191660011790555187906001600160a01b0388169086907f46576e1a9199047bec4062fac2bbee029256aeeacc3d266871a69816b1312abb9061046c908a815260200190565b60405180910390a461047e868661069d565b50505050505050565b61048f6105ff565b6104985f61071e565b565b60015433906001600160a01b031681146104d25760405163118cdaa760e01b81526001600160a01b0382166004820152602401610386565b6103218161071e565b6002546001600160a01b0316331461050657604051632ec5b44960e01b815260040160405180910390fd5b5f81815260036020526040808220805460ff191660011790555182917f3efc50f485df4539db4524397b867a155bec01e125e79653c4617f33b856367a91a250565b6105506105ff565b5f81815260036020526040808220805460ff191690555182917f8e09236575db9ccc3d3d68a0be746b44d2081de12fc5eb23ee641a1ce31fafaa91a250565b6105976105ff565b600180546001600160a01b0383166001600160a01b031990911681179091556105c75f546001600160a01b031690565b6001600160a01b03167f38d16b8cac22d99fc7c124b9cd0de2d3fa1faef420bfe791d8c362d765e2270060405160405180910390a350565b5f546001600160a01b031633146104985760405163118cdaa760e01b8152336004820152602401610386565b6002546040516001600160a01b038084169216907fcfac5dc75b8d9a7e074162f59d9adcd33da59f0fe8dfb21580db298fc0fdad0d905f90a3600280546001600160a01b0319166001600160a01b0392909216919091179055565b5f82610693868685610737565b1495945050505050565b60405163e08a6adf60e01b81526001600160a01b038381166004830152602482018390527f0000000000000000000000000000000000000000000000000000000000000000169063e08a6adf906044015f604051808303815f87803b158015610704575f5ffd5b505af1158015610716573d5f5f3e3d5ffd5b505050505050565b600180546001600160a01b031916905561032181610778565b5f81815b8481101561076f5761076582878784818110610759576107596109ce565b905060200201356107c7565b915060010161073b565b50949350505050565b5f80546001600160a01b038381166001600160a01b0319831681178455604051919092169283917f8be0079c531659141344cd1fd0a4f28419497f9722a3daafe3b4186f6b6457e09190a35050565b5f8183106107e1575f8281526020849052604090206107ef565b5f8381526020839052604090205b9392505050565b5f5f83601f840112610806575f5ffd5b50813567ffffffffffffffff81111561081d575f5ffd5b6020830191508360208260051b8501011115610837575f5ffd5b9250929050565b5f5f5f5f5f5f5f5f5f60a08a8c031215610856575f5ffd5b8935985060208a013567ffffffffffffffff811115610873575f5ffd5b61087f8c828d016107f6565b90995097505060408a013567ffffffffffffffff81111561089e575f5ffd5b6108aa8c828d016107f6565b90975095505060608a013567ffffffffffffffff8111156108c9575f5ffd5b6108d58c828d016107f6565b90955093505060808a013567ffffffffffffffff8111156108f4575f5ffd5b6109008c828d016107f6565b915080935050809150509295985092959850929598565b80356001600160a01b038116811461092d575f5ffd5b919050565b5f60208284031215610942575f5ffd5b6107ef82610917565b5f6020828403121561095b575f5ffd5b5035919050565b5f5f5f5f5f5f60a08789031215610977575f5ffd5b8635955061098760208801610917565b94506040870135935060608701359250608087013567ffffffffffffffff8111156109b0575f5ffd5b6109bc89828a016107f6565b979a9699509497509295939492505050565b634e487b7160e01b5f52603260045260245ffd5b5f5f8335601e198436030181126109f7575f5ffd5b83018035915067ffffffffffffffff821115610a11575f5ffd5b6020019150600581901b3603821315610837575f5ffd",
}

// Claims is an auto generated Go binding around an Ethereum contract.
type Claims struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *Claims) GetABI() abi.ABI {
	return c.abi
}

// NewClaims creates a new instance of Claims.
func NewClaims() *Claims {
	parsed, err := ClaimsMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &Claims{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *Claims) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address token_, address owner_, address validator_) returns()
func (claims *Claims) PackConstructor(token_ common.Address, owner_ common.Address, validator_ common.Address) []byte {
	enc, err := claims.abi.Pack("", token_, owner_, validator_)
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
func (claims *Claims) PackAcceptOwnership() []byte {
	enc, err := claims.abi.Pack("acceptOwnership")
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
func (claims *Claims) TryPackAcceptOwnership() ([]byte, error) {
	return claims.abi.Pack("acceptOwnership")
}

// PackApprovedRoots is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xb40502eb.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function approvedRoots(bytes32 root) view returns(bool)
func (claims *Claims) PackApprovedRoots(root [32]byte) []byte {
	enc, err := claims.abi.Pack("approvedRoots", root)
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
func (claims *Claims) TryPackApprovedRoots(root [32]byte) ([]byte, error) {
	return claims.abi.Pack("approvedRoots", root)
}

// UnpackApprovedRoots is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xb40502eb.
//
// Solidity: function approvedRoots(bytes32 root) view returns(bool)
func (claims *Claims) UnpackApprovedRoots(data []byte) (bool, error) {
	out, err := claims.abi.Unpack("approvedRoots", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackClaim is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x65c6ca3d.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function claim(bytes32 root, address account, uint256 amount, bytes32 receiptId, bytes32[] proof) returns()
func (claims *Claims) PackClaim(root [32]byte, account common.Address, amount *big.Int, receiptId [32]byte, proof [][32]byte) []byte {
	enc, err := claims.abi.Pack("claim", root, account, amount, receiptId, proof)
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
func (claims *Claims) TryPackClaim(root [32]byte, account common.Address, amount *big.Int, receiptId [32]byte, proof [][32]byte) ([]byte, error) {
	return claims.abi.Pack("claim", root, account, amount, receiptId, proof)
}

// PackClaimBatch is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x121f1c07.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function claimBatch(bytes32 root, address[] accounts, uint256[] amounts, bytes32[] receiptIds, bytes32[][] proofs) returns()
func (claims *Claims) PackClaimBatch(root [32]byte, accounts []common.Address, amounts []*big.Int, receiptIds [][32]byte, proofs [][][32]byte) []byte {
	enc, err := claims.abi.Pack("claimBatch", root, accounts, amounts, receiptIds, proofs)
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
func (claims *Claims) TryPackClaimBatch(root [32]byte, accounts []common.Address, amounts []*big.Int, receiptIds [][32]byte, proofs [][][32]byte) ([]byte, error) {
	return claims.abi.Pack("claimBatch", root, accounts, amounts, receiptIds, proofs)
}

// PackClaimedReceipts is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x54e0a794.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function claimedReceipts(bytes32 receiptId) view returns(bool)
func (claims *Claims) PackClaimedReceipts(receiptId [32]byte) []byte {
	enc, err := claims.abi.Pack("claimedReceipts", receiptId)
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
func (claims *Claims) TryPackClaimedReceipts(receiptId [32]byte) ([]byte, error) {
	return claims.abi.Pack("claimedReceipts", receiptId)
}

// UnpackClaimedReceipts is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x54e0a794.
//
// Solidity: function claimedReceipts(bytes32 receiptId) view returns(bool)
func (claims *Claims) UnpackClaimedReceipts(data []byte) (bool, error) {
	out, err := claims.abi.Unpack("claimedReceipts", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8da5cb5b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function owner() view returns(address)
func (claims *Claims) PackOwner() []byte {
	enc, err := claims.abi.Pack("owner")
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
func (claims *Claims) TryPackOwner() ([]byte, error) {
	return claims.abi.Pack("owner")
}

// UnpackOwner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8da5cb5b.
//
// Solidity: function owner() view returns(address)
func (claims *Claims) UnpackOwner(data []byte) (common.Address, error) {
	out, err := claims.abi.Unpack("owner", data)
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
func (claims *Claims) PackPendingOwner() []byte {
	enc, err := claims.abi.Pack("pendingOwner")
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
func (claims *Claims) TryPackPendingOwner() ([]byte, error) {
	return claims.abi.Pack("pendingOwner")
}

// UnpackPendingOwner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xe30c3978.
//
// Solidity: function pendingOwner() view returns(address)
func (claims *Claims) UnpackPendingOwner(data []byte) (common.Address, error) {
	out, err := claims.abi.Unpack("pendingOwner", data)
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
func (claims *Claims) PackPublishRoot(root [32]byte) []byte {
	enc, err := claims.abi.Pack("publishRoot", root)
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
func (claims *Claims) TryPackPublishRoot(root [32]byte) ([]byte, error) {
	return claims.abi.Pack("publishRoot", root)
}

// PackRenounceOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x715018a6.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function renounceOwnership() returns()
func (claims *Claims) PackRenounceOwnership() []byte {
	enc, err := claims.abi.Pack("renounceOwnership")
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
func (claims *Claims) TryPackRenounceOwnership() ([]byte, error) {
	return claims.abi.Pack("renounceOwnership")
}

// PackRevokeRoot is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xc631b2ef.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function revokeRoot(bytes32 root) returns()
func (claims *Claims) PackRevokeRoot(root [32]byte) []byte {
	enc, err := claims.abi.Pack("revokeRoot", root)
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
func (claims *Claims) TryPackRevokeRoot(root [32]byte) ([]byte, error) {
	return claims.abi.Pack("revokeRoot", root)
}

// PackSetValidator is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x1327d3d8.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function setValidator(address validator_) returns()
func (claims *Claims) PackSetValidator(validator common.Address) []byte {
	enc, err := claims.abi.Pack("setValidator", validator)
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
func (claims *Claims) TryPackSetValidator(validator common.Address) ([]byte, error) {
	return claims.abi.Pack("setValidator", validator)
}

// PackToken is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xfc0c546a.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function token() view returns(address)
func (claims *Claims) PackToken() []byte {
	enc, err := claims.abi.Pack("token")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackToken is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xfc0c546a.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function token() view returns(address)
func (claims *Claims) TryPackToken() ([]byte, error) {
	return claims.abi.Pack("token")
}

// UnpackToken is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xfc0c546a.
//
// Solidity: function token() view returns(address)
func (claims *Claims) UnpackToken(data []byte) (common.Address, error) {
	out, err := claims.abi.Unpack("token", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackTransferOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2fde38b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function transferOwnership(address newOwner) returns()
func (claims *Claims) PackTransferOwnership(newOwner common.Address) []byte {
	enc, err := claims.abi.Pack("transferOwnership", newOwner)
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
func (claims *Claims) TryPackTransferOwnership(newOwner common.Address) ([]byte, error) {
	return claims.abi.Pack("transferOwnership", newOwner)
}

// PackValidator is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3a5381b5.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function validator() view returns(address)
func (claims *Claims) PackValidator() []byte {
	enc, err := claims.abi.Pack("validator")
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
func (claims *Claims) TryPackValidator() ([]byte, error) {
	return claims.abi.Pack("validator")
}

// UnpackValidator is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x3a5381b5.
//
// Solidity: function validator() view returns(address)
func (claims *Claims) UnpackValidator(data []byte) (common.Address, error) {
	out, err := claims.abi.Unpack("validator", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// ClaimsMerkleRootPublished represents a MerkleRootPublished event raised by the Claims contract.
type ClaimsMerkleRootPublished struct {
	Root [32]byte
	Raw  *types.Log // Blockchain specific contextual infos
}

const ClaimsMerkleRootPublishedEventName = "MerkleRootPublished"

// ContractEventName returns the user-defined event name.
func (ClaimsMerkleRootPublished) ContractEventName() string {
	return ClaimsMerkleRootPublishedEventName
}

// UnpackMerkleRootPublishedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event MerkleRootPublished(bytes32 indexed root)
func (claims *Claims) UnpackMerkleRootPublishedEvent(log *types.Log) (*ClaimsMerkleRootPublished, error) {
	event := "MerkleRootPublished"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != claims.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ClaimsMerkleRootPublished)
	if len(log.Data) > 0 {
		if err := claims.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range claims.abi.Events[event].Inputs {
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

// ClaimsMerkleRootRevoked represents a MerkleRootRevoked event raised by the Claims contract.
type ClaimsMerkleRootRevoked struct {
	Root [32]byte
	Raw  *types.Log // Blockchain specific contextual infos
}

const ClaimsMerkleRootRevokedEventName = "MerkleRootRevoked"

// ContractEventName returns the user-defined event name.
func (ClaimsMerkleRootRevoked) ContractEventName() string {
	return ClaimsMerkleRootRevokedEventName
}

// UnpackMerkleRootRevokedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event MerkleRootRevoked(bytes32 indexed root)
func (claims *Claims) UnpackMerkleRootRevokedEvent(log *types.Log) (*ClaimsMerkleRootRevoked, error) {
	event := "MerkleRootRevoked"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != claims.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ClaimsMerkleRootRevoked)
	if len(log.Data) > 0 {
		if err := claims.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range claims.abi.Events[event].Inputs {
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

// ClaimsOwnershipTransferStarted represents a OwnershipTransferStarted event raised by the Claims contract.
type ClaimsOwnershipTransferStarted struct {
	PreviousOwner common.Address
	NewOwner      common.Address
	Raw           *types.Log // Blockchain specific contextual infos
}

const ClaimsOwnershipTransferStartedEventName = "OwnershipTransferStarted"

// ContractEventName returns the user-defined event name.
func (ClaimsOwnershipTransferStarted) ContractEventName() string {
	return ClaimsOwnershipTransferStartedEventName
}

// UnpackOwnershipTransferStartedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnershipTransferStarted(address indexed previousOwner, address indexed newOwner)
func (claims *Claims) UnpackOwnershipTransferStartedEvent(log *types.Log) (*ClaimsOwnershipTransferStarted, error) {
	event := "OwnershipTransferStarted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != claims.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ClaimsOwnershipTransferStarted)
	if len(log.Data) > 0 {
		if err := claims.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range claims.abi.Events[event].Inputs {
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

// ClaimsOwnershipTransferred represents a OwnershipTransferred event raised by the Claims contract.
type ClaimsOwnershipTransferred struct {
	PreviousOwner common.Address
	NewOwner      common.Address
	Raw           *types.Log // Blockchain specific contextual infos
}

const ClaimsOwnershipTransferredEventName = "OwnershipTransferred"

// ContractEventName returns the user-defined event name.
func (ClaimsOwnershipTransferred) ContractEventName() string {
	return ClaimsOwnershipTransferredEventName
}

// UnpackOwnershipTransferredEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnershipTransferred(address indexed previousOwner, address indexed newOwner)
func (claims *Claims) UnpackOwnershipTransferredEvent(log *types.Log) (*ClaimsOwnershipTransferred, error) {
	event := "OwnershipTransferred"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != claims.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ClaimsOwnershipTransferred)
	if len(log.Data) > 0 {
		if err := claims.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range claims.abi.Events[event].Inputs {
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

// ClaimsRewardClaimed represents a RewardClaimed event raised by the Claims contract.
type ClaimsRewardClaimed struct {
	ReceiptId [32]byte
	Account   common.Address
	Amount    *big.Int
	Root      [32]byte
	Raw       *types.Log // Blockchain specific contextual infos
}

const ClaimsRewardClaimedEventName = "RewardClaimed"

// ContractEventName returns the user-defined event name.
func (ClaimsRewardClaimed) ContractEventName() string {
	return ClaimsRewardClaimedEventName
}

// UnpackRewardClaimedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event RewardClaimed(bytes32 indexed receiptId, address indexed account, uint256 amount, bytes32 indexed root)
func (claims *Claims) UnpackRewardClaimedEvent(log *types.Log) (*ClaimsRewardClaimed, error) {
	event := "RewardClaimed"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != claims.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ClaimsRewardClaimed)
	if len(log.Data) > 0 {
		if err := claims.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range claims.abi.Events[event].Inputs {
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

// ClaimsValidatorUpdated represents a ValidatorUpdated event raised by the Claims contract.
type ClaimsValidatorUpdated struct {
	Previous common.Address
	Current  common.Address
	Raw      *types.Log // Blockchain specific contextual infos
}

const ClaimsValidatorUpdatedEventName = "ValidatorUpdated"

// ContractEventName returns the user-defined event name.
func (ClaimsValidatorUpdated) ContractEventName() string {
	return ClaimsValidatorUpdatedEventName
}

// UnpackValidatorUpdatedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ValidatorUpdated(address indexed previous, address indexed current)
func (claims *Claims) UnpackValidatorUpdatedEvent(log *types.Log) (*ClaimsValidatorUpdated, error) {
	event := "ValidatorUpdated"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != claims.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ClaimsValidatorUpdated)
	if len(log.Data) > 0 {
		if err := claims.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range claims.abi.Events[event].Inputs {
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
func (claims *Claims) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], claims.abi.Errors["AlreadyClaimed"].ID.Bytes()[:4]) {
		return claims.UnpackAlreadyClaimedError(raw[4:])
	}
	if bytes.Equal(raw[:4], claims.abi.Errors["InvalidProof"].ID.Bytes()[:4]) {
		return claims.UnpackInvalidProofError(raw[4:])
	}
	if bytes.Equal(raw[:4], claims.abi.Errors["LengthsDiffer"].ID.Bytes()[:4]) {
		return claims.UnpackLengthsDifferError(raw[4:])
	}
	if bytes.Equal(raw[:4], claims.abi.Errors["NotValidator"].ID.Bytes()[:4]) {
		return claims.UnpackNotValidatorError(raw[4:])
	}
	if bytes.Equal(raw[:4], claims.abi.Errors["OwnableInvalidOwner"].ID.Bytes()[:4]) {
		return claims.UnpackOwnableInvalidOwnerError(raw[4:])
	}
	if bytes.Equal(raw[:4], claims.abi.Errors["OwnableUnauthorizedAccount"].ID.Bytes()[:4]) {
		return claims.UnpackOwnableUnauthorizedAccountError(raw[4:])
	}
	if bytes.Equal(raw[:4], claims.abi.Errors["RootNotApproved"].ID.Bytes()[:4]) {
		return claims.UnpackRootNotApprovedError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// ClaimsAlreadyClaimed represents a AlreadyClaimed error raised by the Claims contract.
type ClaimsAlreadyClaimed struct {
	ReceiptId [32]byte
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error AlreadyClaimed(bytes32 receiptId)
func ClaimsAlreadyClaimedErrorID() common.Hash {
	return common.HexToHash("0xc842648490cc51188535862204e42a629795f8186ccc73d6de558559a23ee12f")
}

// UnpackAlreadyClaimedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error AlreadyClaimed(bytes32 receiptId)
func (claims *Claims) UnpackAlreadyClaimedError(raw []byte) (*ClaimsAlreadyClaimed, error) {
	out := new(ClaimsAlreadyClaimed)
	if err := claims.abi.UnpackIntoInterface(out, "AlreadyClaimed", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ClaimsInvalidProof represents a InvalidProof error raised by the Claims contract.
type ClaimsInvalidProof struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InvalidProof()
func ClaimsInvalidProofErrorID() common.Hash {
	return common.HexToHash("0x09bde339c6b182be216ee7ef8ccff6338c6ef7993445216112ae575c5438fd27")
}

// UnpackInvalidProofError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InvalidProof()
func (claims *Claims) UnpackInvalidProofError(raw []byte) (*ClaimsInvalidProof, error) {
	out := new(ClaimsInvalidProof)
	if err := claims.abi.UnpackIntoInterface(out, "InvalidProof", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ClaimsLengthsDiffer represents a LengthsDiffer error raised by the Claims contract.
type ClaimsLengthsDiffer struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error LengthsDiffer()
func ClaimsLengthsDifferErrorID() common.Hash {
	return common.HexToHash("0x1083f70995e52aa6eadd8e78b01552af3bdce1e96f03bae604a49b57ccab1ca5")
}

// UnpackLengthsDifferError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error LengthsDiffer()
func (claims *Claims) UnpackLengthsDifferError(raw []byte) (*ClaimsLengthsDiffer, error) {
	out := new(ClaimsLengthsDiffer)
	if err := claims.abi.UnpackIntoInterface(out, "LengthsDiffer", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ClaimsNotValidator represents a NotValidator error raised by the Claims contract.
type ClaimsNotValidator struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotValidator()
func ClaimsNotValidatorErrorID() common.Hash {
	return common.HexToHash("0x2ec5b449e1d63fa34c160c67ce2d5826d939017f27bc0c78ef142b8357c69f9e")
}

// UnpackNotValidatorError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotValidator()
func (claims *Claims) UnpackNotValidatorError(raw []byte) (*ClaimsNotValidator, error) {
	out := new(ClaimsNotValidator)
	if err := claims.abi.UnpackIntoInterface(out, "NotValidator", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ClaimsOwnableInvalidOwner represents a OwnableInvalidOwner error raised by the Claims contract.
type ClaimsOwnableInvalidOwner struct {
	Owner common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnableInvalidOwner(address owner)
func ClaimsOwnableInvalidOwnerErrorID() common.Hash {
	return common.HexToHash("0x1e4fbdf7f3ef8bcaa855599e3abf48b232380f183f08f6f813d9ffa5bd585188")
}

// UnpackOwnableInvalidOwnerError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnableInvalidOwner(address owner)
func (claims *Claims) UnpackOwnableInvalidOwnerError(raw []byte) (*ClaimsOwnableInvalidOwner, error) {
	out := new(ClaimsOwnableInvalidOwner)
	if err := claims.abi.UnpackIntoInterface(out, "OwnableInvalidOwner", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ClaimsOwnableUnauthorizedAccount represents a OwnableUnauthorizedAccount error raised by the Claims contract.
type ClaimsOwnableUnauthorizedAccount struct {
	Account common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnableUnauthorizedAccount(address account)
func ClaimsOwnableUnauthorizedAccountErrorID() common.Hash {
	return common.HexToHash("0x118cdaa7a341953d1887a2245fd6665d741c67c8c50581daa59e1d03373fa188")
}

// UnpackOwnableUnauthorizedAccountError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnableUnauthorizedAccount(address account)
func (claims *Claims) UnpackOwnableUnauthorizedAccountError(raw []byte) (*ClaimsOwnableUnauthorizedAccount, error) {
	out := new(ClaimsOwnableUnauthorizedAccount)
	if err := claims.abi.UnpackIntoInterface(out, "OwnableUnauthorizedAccount", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ClaimsRootNotApproved represents a RootNotApproved error raised by the Claims contract.
type ClaimsRootNotApproved struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error RootNotApproved()
func ClaimsRootNotApprovedErrorID() common.Hash {
	return common.HexToHash("0x45544b8e084c8186f5272661d1834b2e8661264ec3ab885bc70979eccc05a36d")
}

// UnpackRootNotApprovedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error RootNotApproved()
func (claims *Claims) UnpackRootNotApprovedError(raw []byte) (*ClaimsRootNotApproved, error) {
	out := new(ClaimsRootNotApproved)
	if err := claims.abi.UnpackIntoInterface(out, "RootNotApproved", raw); err != nil {
		return nil, err
	}
	return out, nil
}
