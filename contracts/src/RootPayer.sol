// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {Ownable, Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";

/// @title Pays each leaf of a published Merkle tree, once for each ID.
/// @dev Anyone may send a claim, since it can pay only the account in its leaf.
abstract contract RootPayer is Ownable2Step {
    /// @notice The one account that publishes roots.
    address public validator;
    mapping(bytes32 root => bool) public approvedRoots;
    mapping(bytes32 receiptId => bool) public claimedReceipts;

    event MerkleRootPublished(bytes32 indexed root);
    event MerkleRootRevoked(bytes32 indexed root);
    event RewardClaimed(bytes32 indexed receiptId, address indexed account, uint256 amount, bytes32 indexed root);
    event ValidatorUpdated(address indexed previous, address indexed current);

    error NotValidator();
    error RootNotApproved();
    error AlreadyClaimed(bytes32 receiptId);
    error InvalidProof();
    error LengthsDiffer();

    constructor(address owner_, address validator_) Ownable(owner_) {
        _setValidator(validator_);
    }

    function publishRoot(bytes32 root) external {
        require(msg.sender == validator, NotValidator());
        approvedRoots[root] = true;
        emit MerkleRootPublished(root);
    }

    /// @notice Stops the claims against a root that have not been made yet.
    function revokeRoot(bytes32 root) external onlyOwner {
        approvedRoots[root] = false;
        emit MerkleRootRevoked(root);
    }

    function setValidator(address validator_) external onlyOwner {
        _setValidator(validator_);
    }

    function claimBatch(
        bytes32 root,
        address[] calldata accounts,
        uint256[] calldata amounts,
        bytes32[] calldata receiptIds,
        bytes32[][] calldata proofs
    ) external {
        uint256 count = accounts.length;
        require(amounts.length == count && receiptIds.length == count && proofs.length == count, LengthsDiffer());
        for (uint256 i = 0; i < count; ++i) {
            claim(root, accounts[i], amounts[i], receiptIds[i], proofs[i]);
        }
    }

    function claim(bytes32 root, address account, uint256 amount, bytes32 receiptId, bytes32[] calldata proof) public {
        require(approvedRoots[root], RootNotApproved());
        require(!claimedReceipts[receiptId], AlreadyClaimed(receiptId));
        bytes32 leaf = keccak256(bytes.concat(keccak256(abi.encode(account, amount, receiptId))));
        require(MerkleProof.verifyCalldata(proof, root, leaf), InvalidProof());
        claimedReceipts[receiptId] = true;
        emit RewardClaimed(receiptId, account, amount, root);
        _pay(account, amount);
    }

    function _pay(address account, uint256 amount) internal virtual;

    function _setValidator(address validator_) private {
        emit ValidatorUpdated(validator, validator_);
        validator = validator_;
    }
}
