// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {IERC20Metadata} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Metadata.sol";
import {SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {RootPayer} from "./RootPayer.sol";

/// @title Holds the tokens behind a ledger's coins, and pays withdrawals against published roots.
/// @dev One coin is one whole token. The ledger counts up to 1e8 coins, in billionths.
contract Vault is RootPayer {
    using SafeERC20 for IERC20Metadata;

    IERC20Metadata public immutable asset;
    uint256 private immutable STEP;
    uint256 private immutable MOST;
    /// @notice How many deposits there have been. The ledger enters each number once, in order.
    uint256 public deposits;

    event Deposited(uint256 indexed number, address indexed from, string account, uint256 amount, bool bond);

    error AmountOutOfRange(uint256 step, uint256 most);
    error AccountTooLong();
    error AssetTakesFee();

    constructor(IERC20Metadata asset_, address owner_, address validator_) RootPayer(owner_, validator_) {
        uint256 decimals = asset_.decimals();
        asset = asset_;
        STEP = decimals > 9 ? 10 ** (decimals - 9) : 1;
        MOST = 10 ** (decimals + 8);
    }

    /// @notice Funds an account's balance, or its bond. If the ledger has no such account, it pays the sender back.
    function deposit(string calldata account, uint256 amount, bool bond) external {
        require(amount > 0 && amount % STEP == 0 && amount <= MOST, AmountOutOfRange(STEP, MOST));
        require(bytes(account).length <= 128, AccountTooLong());
        emit Deposited(++deposits, msg.sender, account, amount, bond);
        uint256 before = asset.balanceOf(address(this));
        asset.safeTransferFrom(msg.sender, address(this), amount);
        require(asset.balanceOf(address(this)) == before + amount, AssetTakesFee());
    }

    function _pay(address account, uint256 amount) internal override {
        asset.safeTransfer(account, amount);
    }
}
