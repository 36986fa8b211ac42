// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

/// @title A public record of the roots of one coordinator's receipts.
contract Anchors {
    address public immutable publisher;
    /// @notice The block in which a root was first published, or 0.
    mapping(bytes32 root => uint256 blockNumber) public anchoredIn;

    event Anchored(bytes32 indexed root, uint256 treeSize);

    error NotPublisher();

    constructor(address publisher_) {
        publisher = publisher_;
    }

    function anchor(bytes32 root, uint256 treeSize) external {
        require(msg.sender == publisher, NotPublisher());
        if (anchoredIn[root] == 0) anchoredIn[root] = block.number;
        emit Anchored(root, treeSize);
    }
}
