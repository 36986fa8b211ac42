// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.28;

import {IERC721} from "@openzeppelin/contracts/token/ERC721/IERC721.sol";

/// @title The requests and responses of ERC-8004's validation registry, for chains that have none.
contract ValidationRegistry {
    struct Status {
        address validator;
        uint8 response;
        uint256 agentId;
        bytes32 responseHash;
        string tag;
        uint256 lastUpdate;
    }

    IERC721 private immutable AGENTS;
    mapping(bytes32 requestHash => Status) private statuses;

    event ValidationRequest(
        address indexed validatorAddress, uint256 indexed agentId, string requestURI, bytes32 indexed requestHash
    );
    event ValidationResponse(
        address indexed validatorAddress,
        uint256 indexed agentId,
        bytes32 indexed requestHash,
        uint8 response,
        string responseURI,
        bytes32 responseHash,
        string tag
    );

    error NotAgentOwner();
    error NoValidator();
    error RequestExists();
    error UnknownRequest();
    error NotValidator();
    error ResponseOver100();

    constructor(IERC721 agents) {
        AGENTS = agents;
    }

    function validationRequest(address validatorAddress, uint256 agentId, string calldata requestURI, bytes32 requestHash) external {
        address owner = AGENTS.ownerOf(agentId);
        require(
            msg.sender == owner || AGENTS.isApprovedForAll(owner, msg.sender) || AGENTS.getApproved(agentId) == msg.sender,
            NotAgentOwner()
        );
        require(validatorAddress != address(0), NoValidator());
        Status storage status = statuses[requestHash];
        require(status.validator == address(0), RequestExists());
        (status.validator, status.agentId, status.lastUpdate) = (validatorAddress, agentId, block.timestamp);
        emit ValidationRequest(validatorAddress, agentId, requestURI, requestHash);
    }

    function validationResponse(
        bytes32 requestHash,
        uint8 response,
        string memory responseURI,
        bytes32 responseHash,
        string memory tag
    ) external {
        Status storage status = statuses[requestHash];
        require(msg.sender == status.validator, NotValidator());
        require(response <= 100, ResponseOver100());
        (status.response, status.responseHash) = (response, responseHash);
        (status.tag, status.lastUpdate) = (tag, block.timestamp);
        emit ValidationResponse(msg.sender, status.agentId, requestHash, response, responseURI, responseHash, tag);
    }

    function getValidationStatus(bytes32 requestHash)
        external
        view
        returns (address validatorAddress, uint256 agentId, uint8 response, bytes32 responseHash, string memory tag, uint256 lastUpdate)
    {
        Status storage status = statuses[requestHash];
        require(status.validator != address(0), UnknownRequest());
        return (status.validator, status.agentId, status.response, status.responseHash, status.tag, status.lastUpdate);
    }
}
