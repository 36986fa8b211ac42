// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @title The token that claims mint. Nothing else can mint it.
contract WorkToken is ERC20 {
    address private immutable DEPLOYER = msg.sender;
    address public emissionController;

    error NotAllowed();

    constructor(string memory name_, string memory symbol_) ERC20(name_, symbol_) {}

    /// @notice Names the claims contract, once. That needs this token's address first.
    function setEmissionController(address controller) external {
        require(msg.sender == DEPLOYER && emissionController == address(0), NotAllowed());
        emissionController = controller;
    }

    function mintUsageReward(address account, uint256 amount) external {
        require(msg.sender == emissionController, NotAllowed());
        _mint(account, amount);
    }
}
