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

// ValidationRegistryMetaData contains all meta data concerning the ValidationRegistry contract.
var ValidationRegistryMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"contractIERC721\",\"name\":\"agents\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[],\"name\":\"NoValidator\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotAgentOwner\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotValidator\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"RequestExists\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"ResponseOver100\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"UnknownRequest\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"validatorAddress\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"uint256\",\"name\":\"agentId\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"string\",\"name\":\"requestURI\",\"type\":\"string\"},{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"requestHash\",\"type\":\"bytes32\"}],\"name\":\"ValidationRequest\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"validatorAddress\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"uint256\",\"name\":\"agentId\",\"type\":\"uint256\"},{\"indexed\":true,\"internalType\":\"bytes32\",\"name\":\"requestHash\",\"type\":\"bytes32\"},{\"indexed\":false,\"internalType\":\"uint8\",\"name\":\"response\",\"type\":\"uint8\"},{\"indexed\":false,\"internalType\":\"string\",\"name\":\"responseURI\",\"type\":\"string\"},{\"indexed\":false,\"internalType\":\"bytes32\",\"name\":\"responseHash\",\"type\":\"bytes32\"},{\"indexed\":false,\"internalType\":\"string\",\"name\":\"tag\",\"type\":\"string\"}],\"name\":\"ValidationResponse\",\"type\":\"event\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"requestHash\",\"type\":\"bytes32\"}],\"name\":\"getValidationStatus\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"validatorAddress\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"agentId\",\"type\":\"uint256\"},{\"internalType\":\"uint8\",\"name\":\"response\",\"type\":\"uint8\"},{\"internalType\":\"bytes32\",\"name\":\"responseHash\",\"type\":\"bytes32\"},{\"internalType\":\"string\",\"name\":\"tag\",\"type\":\"string\"},{\"internalType\":\"uint256\",\"name\":\"lastUpdate\",\"type\":\"uint256\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"validatorAddress\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"agentId\",\"type\":\"uint256\"},{\"internalType\":\"string\",\"name\":\"requestURI\",\"type\":\"string\"},{\"internalType\":\"bytes32\",\"name\":\"requestHash\",\"type\":\"bytes32\"}],\"name\":\"validationRequest\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"requestHash\",\"type\":\"bytes32\"},{\"internalType\":\"uint8\",\"name\":\"response\",\"type\":\"uint8\"},{\"internalType\":\"string\",\"name\":\"responseURI\",\"type\":\"string\"},{\"internalType\":\"bytes32\",\"name\":\"responseHash\",\"type\":\"bytes32\"},{\"internalType\":\"string\",\"name\":\"tag\",\"type\":\"string\"}],\"name\":\"validationResponse\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"}]",
	ID:  "ValidationRegistry",
	Bin: "0x60a0604052348015600e575f5ffd5b50604051610a23380380610a23833981016040819052602b91603b565b6001600160a01b03166080526066565b5f60208284031215604a575f5ffd5b81516001600160a01b0381168114605f575f5ffd5b9392505050565b60805161099761008c5f395f818161019a0152818161024401526102d301526109975ff3fe608060405234801561000f575f5ffd5b506004361061003f575f3560e01c80633d659a9614610043578063aaf400c414610058578063ff2febfc1461006b575b5f5ffd5b6100566100513660046105de565b610099565b005b610056610066366004610683565b610182565b61007e61007936600461070f565b610430565b60405161009096959493929190610754565b60405180910390f35b5f85815260208190526040902080546001600160a01b031633146100d057604051632ec5b44960e01b815260040160405180910390fd5b60648560ff1611156100f55760405163d4ac787f60e01b815260040160405180910390fd5b60028101839055805460ff60a01b1916600160a01b60ff871602178155426004820181905582906003830161012a838261082b565b505050858160010154336001600160a01b03167fafddf629e874ccc3963b6a888c477bd464a6c8525024fc88759ea3b2326349ae8888888860405161017294939291906108ea565b60405180910390a4505050505050565b6040516331a9108f60e11b8152600481018590525f907f00000000000000000000000000000000000000000000000000000000000000006001600160a01b031690636352211e90602401602060405180830381865afa1580156101e7573d5f5f3e3d5ffd5b505050506040513d601f19601f8201168201806040525081019061020b9190610928565b9050336001600160a01b03821614806102ad575060405163e985e9c560e01b81526001600160a01b0382811660048301523360248301527f0000000000000000000000000000000000000000000000000000000000000000169063e985e9c590604401602060405180830381865afa158015610289573d5f5f3e3d5ffd5b505050506040513d601f19601f820116820180604052508101906102ad919061094a565b80610347575060405163020604bf60e21b81526004810186905233906001600160a01b037f0000000000000000000000000000000000000000000000000000000000000000169063081812fc90602401602060405180830381865afa158015610318573d5f5f3e3d5ffd5b505050506040513d601f19601f8201168201806040525081019061033c9190610928565b6001600160a01b0316145b61036457604051630e41dcbf60e21b815260040160405180910390fd5b6001600160a01b03861661038b57604051631ebe247f60e11b815260040160405180910390fd5b5f82815260208190526040902080546001600160a01b0316156103c15760405163756f5c2d60e11b815260040160405180910390fd5b4260048201556001810186905580546001600160a01b0319166001600160a01b0388169081178255604051849188917f530436c3634a98e1e626b0898be2f1e9980cc1bd2a78c07a0aba52d0a48a50599061041f908a908a90610969565b60405180910390a450505050505050565b5f81815260208190526040812080548291829182916060918391906001600160a01b031661047157604051636d08029760e01b815260040160405180910390fd5b80546001820154600283015460048401546003850180546001600160a01b03861695600160a01b900460ff1693929082906104ab9061079c565b80601f01602080910402602001604051908101604052809291908181526020018280546104d79061079c565b80156105225780601f106104f957610100808354040283529160200191610522565b820191905f5260205f20905b81548152906001019060200180831161050557829003601f168201915b505050505091509650965096509650965096505091939550919395565b634e487b7160e01b5f52604160045260245ffd5b5f82601f830112610562575f5ffd5b813567ffffffffffffffff81111561057c5761057c61053f565b604051601f8201601f19908116603f0116810167ffffffffffffffff811182821017156105ab576105ab61053f565b6040528181528382016020018510156105c2575f5ffd5b816020850160208301375f918101602001919091529392505050565b5f5f5f5f5f60a086880312156105f2575f5ffd5b85359450602086013560ff81168114610609575f5ffd5b9350604086013567ffffffffffffffff811115610624575f5ffd5b61063088828901610553565b93505060608601359150608086013567ffffffffffffffff811115610653575f5ffd5b61065f88828901610553565b9150509295509295909350565b6001600160a01b0381168114610680575f5ffd5b50565b5f5f5f5f5f60808688031215610697575f5ffd5b85356106a28161066c565b945060208601359350604086013567ffffffffffffffff8111156106c4575f5ffd5b8601601f810188136106d4575f5ffd5b803567ffffffffffffffff8111156106ea575f5ffd5b8860208284010111156106fb575f5ffd5b959894975060200195606001359392505050565b5f6020828403121561071f575f5ffd5b5035919050565b5f81518084528060208401602086015e5f602082860101526020601f19601f83011685010191505092915050565b60018060a01b038716815285602082015260ff8516604082015283606082015260c060808201525f61078960c0830185610726565b90508260a0830152979650505050505050565b600181811c908216806107b057607f821691505b6020821081036107ce57634e487b7160e01b5f52602260045260245ffd5b50919050565b601f821115610826578282111561082657805f5260205f20601f840160051c60208510156107ff57505f5b90810190601f840160051c035f5b81811015610822575f8382015560010161080d565b5050505b505050565b815167ffffffffffffffff8111156108455761084561053f565b61085981610853845461079c565b846107d4565b6020601f82116001811461088b575f83156108745750848201515b5f19600385901b1c1916600184901b1784556108e3565b5f84815260208120601f198516915b828110156108ba578785015182556020948501946001909201910161089a565b50848210156108d757868401515f19600387901b60f8161c191681555b505060018360011b0184555b5050505050565b60ff85168152608060208201525f6109056080830186610726565b846040840152828103606084015261091d8185610726565b979650505050505050565b5f60208284031215610938575f5ffd5b81516109438161066c565b9392505050565b5f6020828403121561095a575f5ffd5b81518015158114610943575f5ffd5b60208152816020820152818360408301375f818301604090810191909152601f909201601f1916010191905056",
}

// ValidationRegistry is an auto generated Go binding around an Ethereum contract.
type ValidationRegistry struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *ValidationRegistry) GetABI() abi.ABI {
	return c.abi
}

// NewValidationRegistry creates a new instance of ValidationRegistry.
func NewValidationRegistry() *ValidationRegistry {
	parsed, err := ValidationRegistryMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &ValidationRegistry{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *ValidationRegistry) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address agents) returns()
func (validationRegistry *ValidationRegistry) PackConstructor(agents common.Address) []byte {
	enc, err := validationRegistry.abi.Pack("", agents)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackGetValidationStatus is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xff2febfc.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function getValidationStatus(bytes32 requestHash) view returns(address validatorAddress, uint256 agentId, uint8 response, bytes32 responseHash, string tag, uint256 lastUpdate)
func (validationRegistry *ValidationRegistry) PackGetValidationStatus(requestHash [32]byte) []byte {
	enc, err := validationRegistry.abi.Pack("getValidationStatus", requestHash)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackGetValidationStatus is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xff2febfc.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function getValidationStatus(bytes32 requestHash) view returns(address validatorAddress, uint256 agentId, uint8 response, bytes32 responseHash, string tag, uint256 lastUpdate)
func (validationRegistry *ValidationRegistry) TryPackGetValidationStatus(requestHash [32]byte) ([]byte, error) {
	return validationRegistry.abi.Pack("getValidationStatus", requestHash)
}

// GetValidationStatusOutput serves as a container for the return parameters of contract
// method GetValidationStatus.
type GetValidationStatusOutput struct {
	ValidatorAddress common.Address
	AgentId          *big.Int
	Response         uint8
	ResponseHash     [32]byte
	Tag              string
	LastUpdate       *big.Int
}

// UnpackGetValidationStatus is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xff2febfc.
//
// Solidity: function getValidationStatus(bytes32 requestHash) view returns(address validatorAddress, uint256 agentId, uint8 response, bytes32 responseHash, string tag, uint256 lastUpdate)
func (validationRegistry *ValidationRegistry) UnpackGetValidationStatus(data []byte) (GetValidationStatusOutput, error) {
	out, err := validationRegistry.abi.Unpack("getValidationStatus", data)
	outstruct := new(GetValidationStatusOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.ValidatorAddress = *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	outstruct.AgentId = abi.ConvertType(out[1], new(big.Int)).(*big.Int)
	outstruct.Response = *abi.ConvertType(out[2], new(uint8)).(*uint8)
	outstruct.ResponseHash = *abi.ConvertType(out[3], new([32]byte)).(*[32]byte)
	outstruct.Tag = *abi.ConvertType(out[4], new(string)).(*string)
	outstruct.LastUpdate = abi.ConvertType(out[5], new(big.Int)).(*big.Int)
	return *outstruct, nil
}

// PackValidationRequest is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xaaf400c4.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function validationRequest(address validatorAddress, uint256 agentId, string requestURI, bytes32 requestHash) returns()
func (validationRegistry *ValidationRegistry) PackValidationRequest(validatorAddress common.Address, agentId *big.Int, requestURI string, requestHash [32]byte) []byte {
	enc, err := validationRegistry.abi.Pack("validationRequest", validatorAddress, agentId, requestURI, requestHash)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackValidationRequest is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xaaf400c4.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function validationRequest(address validatorAddress, uint256 agentId, string requestURI, bytes32 requestHash) returns()
func (validationRegistry *ValidationRegistry) TryPackValidationRequest(validatorAddress common.Address, agentId *big.Int, requestURI string, requestHash [32]byte) ([]byte, error) {
	return validationRegistry.abi.Pack("validationRequest", validatorAddress, agentId, requestURI, requestHash)
}

// PackValidationResponse is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3d659a96.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function validationResponse(bytes32 requestHash, uint8 response, string responseURI, bytes32 responseHash, string tag) returns()
func (validationRegistry *ValidationRegistry) PackValidationResponse(requestHash [32]byte, response uint8, responseURI string, responseHash [32]byte, tag string) []byte {
	enc, err := validationRegistry.abi.Pack("validationResponse", requestHash, response, responseURI, responseHash, tag)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackValidationResponse is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3d659a96.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function validationResponse(bytes32 requestHash, uint8 response, string responseURI, bytes32 responseHash, string tag) returns()
func (validationRegistry *ValidationRegistry) TryPackValidationResponse(requestHash [32]byte, response uint8, responseURI string, responseHash [32]byte, tag string) ([]byte, error) {
	return validationRegistry.abi.Pack("validationResponse", requestHash, response, responseURI, responseHash, tag)
}

// ValidationRegistryValidationRequest represents a ValidationRequest event raised by the ValidationRegistry contract.
type ValidationRegistryValidationRequest struct {
	ValidatorAddress common.Address
	AgentId          *big.Int
	RequestURI       string
	RequestHash      [32]byte
	Raw              *types.Log // Blockchain specific contextual infos
}

const ValidationRegistryValidationRequestEventName = "ValidationRequest"

// ContractEventName returns the user-defined event name.
func (ValidationRegistryValidationRequest) ContractEventName() string {
	return ValidationRegistryValidationRequestEventName
}

// UnpackValidationRequestEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ValidationRequest(address indexed validatorAddress, uint256 indexed agentId, string requestURI, bytes32 indexed requestHash)
func (validationRegistry *ValidationRegistry) UnpackValidationRequestEvent(log *types.Log) (*ValidationRegistryValidationRequest, error) {
	event := "ValidationRequest"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != validationRegistry.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ValidationRegistryValidationRequest)
	if len(log.Data) > 0 {
		if err := validationRegistry.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range validationRegistry.abi.Events[event].Inputs {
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

// ValidationRegistryValidationResponse represents a ValidationResponse event raised by the ValidationRegistry contract.
type ValidationRegistryValidationResponse struct {
	ValidatorAddress common.Address
	AgentId          *big.Int
	RequestHash      [32]byte
	Response         uint8
	ResponseURI      string
	ResponseHash     [32]byte
	Tag              string
	Raw              *types.Log // Blockchain specific contextual infos
}

const ValidationRegistryValidationResponseEventName = "ValidationResponse"

// ContractEventName returns the user-defined event name.
func (ValidationRegistryValidationResponse) ContractEventName() string {
	return ValidationRegistryValidationResponseEventName
}

// UnpackValidationResponseEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ValidationResponse(address indexed validatorAddress, uint256 indexed agentId, bytes32 indexed requestHash, uint8 response, string responseURI, bytes32 responseHash, string tag)
func (validationRegistry *ValidationRegistry) UnpackValidationResponseEvent(log *types.Log) (*ValidationRegistryValidationResponse, error) {
	event := "ValidationResponse"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != validationRegistry.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(ValidationRegistryValidationResponse)
	if len(log.Data) > 0 {
		if err := validationRegistry.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range validationRegistry.abi.Events[event].Inputs {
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
func (validationRegistry *ValidationRegistry) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], validationRegistry.abi.Errors["NoValidator"].ID.Bytes()[:4]) {
		return validationRegistry.UnpackNoValidatorError(raw[4:])
	}
	if bytes.Equal(raw[:4], validationRegistry.abi.Errors["NotAgentOwner"].ID.Bytes()[:4]) {
		return validationRegistry.UnpackNotAgentOwnerError(raw[4:])
	}
	if bytes.Equal(raw[:4], validationRegistry.abi.Errors["NotValidator"].ID.Bytes()[:4]) {
		return validationRegistry.UnpackNotValidatorError(raw[4:])
	}
	if bytes.Equal(raw[:4], validationRegistry.abi.Errors["RequestExists"].ID.Bytes()[:4]) {
		return validationRegistry.UnpackRequestExistsError(raw[4:])
	}
	if bytes.Equal(raw[:4], validationRegistry.abi.Errors["ResponseOver100"].ID.Bytes()[:4]) {
		return validationRegistry.UnpackResponseOver100Error(raw[4:])
	}
	if bytes.Equal(raw[:4], validationRegistry.abi.Errors["UnknownRequest"].ID.Bytes()[:4]) {
		return validationRegistry.UnpackUnknownRequestError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// ValidationRegistryNoValidator represents a NoValidator error raised by the ValidationRegistry contract.
type ValidationRegistryNoValidator struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NoValidator()
func ValidationRegistryNoValidatorErrorID() common.Hash {
	return common.HexToHash("0x3d7c48fe45ee373e408d6efd08d2112bad68f5496e4ca7a69ee527c8d0ccacf4")
}

// UnpackNoValidatorError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NoValidator()
func (validationRegistry *ValidationRegistry) UnpackNoValidatorError(raw []byte) (*ValidationRegistryNoValidator, error) {
	out := new(ValidationRegistryNoValidator)
	if err := validationRegistry.abi.UnpackIntoInterface(out, "NoValidator", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ValidationRegistryNotAgentOwner represents a NotAgentOwner error raised by the ValidationRegistry contract.
type ValidationRegistryNotAgentOwner struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotAgentOwner()
func ValidationRegistryNotAgentOwnerErrorID() common.Hash {
	return common.HexToHash("0x390772fcbaec6337d9b7085dee1161a4ec22a04efbc91069894e481cba533be4")
}

// UnpackNotAgentOwnerError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotAgentOwner()
func (validationRegistry *ValidationRegistry) UnpackNotAgentOwnerError(raw []byte) (*ValidationRegistryNotAgentOwner, error) {
	out := new(ValidationRegistryNotAgentOwner)
	if err := validationRegistry.abi.UnpackIntoInterface(out, "NotAgentOwner", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ValidationRegistryNotValidator represents a NotValidator error raised by the ValidationRegistry contract.
type ValidationRegistryNotValidator struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotValidator()
func ValidationRegistryNotValidatorErrorID() common.Hash {
	return common.HexToHash("0x2ec5b449e1d63fa34c160c67ce2d5826d939017f27bc0c78ef142b8357c69f9e")
}

// UnpackNotValidatorError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotValidator()
func (validationRegistry *ValidationRegistry) UnpackNotValidatorError(raw []byte) (*ValidationRegistryNotValidator, error) {
	out := new(ValidationRegistryNotValidator)
	if err := validationRegistry.abi.UnpackIntoInterface(out, "NotValidator", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ValidationRegistryRequestExists represents a RequestExists error raised by the ValidationRegistry contract.
type ValidationRegistryRequestExists struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error RequestExists()
func ValidationRegistryRequestExistsErrorID() common.Hash {
	return common.HexToHash("0xeadeb85ae5af8e68994acf1f6e854a52a44c1d54e2962b201181142098dbd436")
}

// UnpackRequestExistsError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error RequestExists()
func (validationRegistry *ValidationRegistry) UnpackRequestExistsError(raw []byte) (*ValidationRegistryRequestExists, error) {
	out := new(ValidationRegistryRequestExists)
	if err := validationRegistry.abi.UnpackIntoInterface(out, "RequestExists", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ValidationRegistryResponseOver100 represents a ResponseOver100 error raised by the ValidationRegistry contract.
type ValidationRegistryResponseOver100 struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ResponseOver100()
func ValidationRegistryResponseOver100ErrorID() common.Hash {
	return common.HexToHash("0xd4ac787fc2a8c3ffeacdbaa368ad70ef50c28d9e007752bebf318d38d969c7f1")
}

// UnpackResponseOver100Error is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ResponseOver100()
func (validationRegistry *ValidationRegistry) UnpackResponseOver100Error(raw []byte) (*ValidationRegistryResponseOver100, error) {
	out := new(ValidationRegistryResponseOver100)
	if err := validationRegistry.abi.UnpackIntoInterface(out, "ResponseOver100", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// ValidationRegistryUnknownRequest represents a UnknownRequest error raised by the ValidationRegistry contract.
type ValidationRegistryUnknownRequest struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error UnknownRequest()
func ValidationRegistryUnknownRequestErrorID() common.Hash {
	return common.HexToHash("0x6d080297e5445bdc9bc11ef22a5fe0978cf1613ad09e7178b40b758b5ff568ad")
}

// UnpackUnknownRequestError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error UnknownRequest()
func (validationRegistry *ValidationRegistry) UnpackUnknownRequestError(raw []byte) (*ValidationRegistryUnknownRequest, error) {
	out := new(ValidationRegistryUnknownRequest)
	if err := validationRegistry.abi.UnpackIntoInterface(out, "UnknownRequest", raw); err != nil {
		return nil, err
	}
	return out, nil
}
