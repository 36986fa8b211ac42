package claims

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/minerd/minerd/internal/base/eip712"
)

// Leaf returns keccak256(keccak256(abi.encode(account, amount, id))), which the claims contract looks for.
func Leaf(account Address, amount *big.Int, id Hash) (Hash, error) {
	if amount == nil || amount.Sign() < 0 || amount.BitLen() > 256 {
		return Hash{}, fmt.Errorf("the amount %v is not a uint256", amount)
	}

	// abi.encode gives each value 32 bytes, with zeros in front.
	accountPadding := make([]byte, 32-len(account))
	amountWord := amount.FillBytes(make([]byte, 32))
	inner := eip712.Keccak(accountPadding, account[:], amountWord, id[:])
	return Hash(eip712.Keccak(inner)), nil
}

// NewTree returns the Merkle root of the leaves, and their proofs in the order of the argument. Leaves and pairs are
// sorted and an odd node moves up unchanged, so the proofs suit OpenZeppelin's MerkleProof.
func NewTree(leaves []Hash) (root Hash, proofs [][]Hash, err error) {
	if len(leaves) == 0 {
		return Hash{}, nil, errors.New("a tree needs at least one leaf")
	}
	sorted := slices.SortedFunc(slices.Values(leaves), compare)
	sorted = slices.Compact(sorted)
	if len(sorted) < len(leaves) {
		return Hash{}, nil, errors.New("a leaf is in the tree twice, but can be claimed once; leave the copy out")
	}

	levels := treeLevels(sorted)
	proofs = make([][]Hash, len(leaves))
	for i, leaf := range leaves {
		index, _ := slices.BinarySearchFunc(sorted, leaf, compare)
		proofs[i] = make([]Hash, 0, len(levels)-1)
		for depth, level := range levels {
			if sibling := (index >> depth) ^ 1; sibling < len(level) {
				proofs[i] = append(proofs[i], level[sibling])
			}
		}
	}
	return levels[len(levels)-1][0], proofs, nil
}

// treeLevels returns every level of a tree, from the leaves up to the root.
func treeLevels(leaves []Hash) [][]Hash {
	levels := [][]Hash{leaves}
	level := leaves
	for len(level) > 1 {
		var parents []Hash
		for pair := range slices.Chunk(level, 2) {
			// An odd node has no sibling, and Root returns it unchanged.
			parents = append(parents, Root(pair[0], pair[1:]))
		}
		levels = append(levels, parents)
		level = parents
	}
	return levels
}

// Root returns the root to which a proof leads from a leaf.
//
// Deprecated: Root is a step of [NewTree], which returns the root with the proofs. The claims contract checks a proof
// when it pays, so a program need not follow one itself.
func Root(leaf Hash, proof []Hash) Hash {
	node := leaf
	for _, sibling := range proof {
		if compare(node, sibling) > 0 {
			node, sibling = sibling, node
		}
		node = Hash(eip712.Keccak(node[:], sibling[:]))
	}
	return node
}

func compare(a, b Hash) int { return bytes.Compare(a[:], b[:]) }
