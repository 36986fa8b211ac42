// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {RootPayer} from "./RootPayer.sol";
import {WorkToken} from "./WorkToken.sol";

/// @title Mints the reward for each approved receipt, once.
contract Claims is RootPayer {
    WorkToken public immutable token;

    constructor(WorkToken token_, address owner_, address validator_) RootPayer(owner_, validator_) {
        token = token_;
    }

    function _pay(address account, uint256 amount) internal override {
        token.mintUsageReward(account, amount);
    }
}
