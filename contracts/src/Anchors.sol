// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {RootPayer} from "./RootPayer.sol";

/// @title A public record of the roots of one coordinator's receipts.
contract Anchors {
    /// @notice Its validator is the publisher, so that the owner replaces both at once.
    RootPayer public immutable vault;
    /// @notice The block in which a root was first published, or 0.
    mapping(bytes32 root => uint256 blockNumber) public anchoredIn;

    event Anchored(bytes32 indexed root, uint256 treeSize);

    error NotPublisher();

    constructor(RootPayer vault_) {
        vault = vault_;
    }

    function anchor(bytes32 root, uint256 treeSize) external {
        require(msg.sender == vault.validator(), NotPublisher());
        if (anchoredIn[root] == 0) anchoredIn[root] = block.number;
        emit Anchored(root, treeSize);
    }
}
