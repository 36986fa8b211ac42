// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";
import {ERC721URIStorage} from "@openzeppelin/contracts/token/ERC721/extensions/ERC721URIStorage.sol";

/// @title The part of ERC-8004's identity registry that a validator needs, for chains that have none.
contract IdentityRegistry is ERC721URIStorage {
    uint256 private agents;

    event Registered(uint256 indexed agentId, string agentURI, address indexed owner);

    constructor() ERC721("Agent Identity", "AGENT") {}

    function register(string calldata agentURI) external returns (uint256 agentId) {
        agentId = agents++;
        _mint(msg.sender, agentId);
        _setTokenURI(agentId, agentURI);
        emit Registered(agentId, agentURI, msg.sender);
    }
}
