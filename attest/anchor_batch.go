package attest

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

// NewAnchors builds one Merkle tree over the receipts' digests under [ProfileSpec], sorted by receipt_id, and
// returns their anchors in the order of the argument. The caller fills BlockHeight, TxHash and AnchoredAt.
func NewAnchors(receipts []*Receipt) ([]Anchor, error) {
	if len(receipts) == 0 {
		return nil, errors.New("a batch needs at least one receipt")
	}

	// order[index] is the position in receipts of the tree's leaf at index.
	order := make([]int, len(receipts))
	for i, r := range receipts {
		if err := r.checkRules(); err != nil {
			return nil, fmt.Errorf("receipts[%d]: %w", i, err)
		}
		order[i] = i
	}
	id := func(i int) string { return receipts[i].fields.ReceiptID }
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(id(i), id(j)) })

	height := bits.Len(uint(len(receipts) - 1))
	leaves := make([][32]byte, 1<<height) // the padding stays zero
	anchors := make([]Anchor, len(receipts))
	for index, i := range order {
		if index > 0 && id(i) == id(order[index-1]) {
			return nil, fmt.Errorf("receipt_id %.64q is in the batch twice; anchor each receipt once", id(i))
		}
		digest, err := receipts[i].Digest(ProfileSpec)
		if err != nil {
			return nil, fmt.Errorf("receipts[%d]: %w", i, err)
		}

		leaves[index] = digest
		anchors[i] = Anchor{
			Leaf:     formatHash(digest),
			Proof:    make([]string, height),
			Index:    int64(index),
			TreeSize: int64(len(receipts)),
		}
	}

	fillProofs(anchors, leaves)
	return anchors, nil
}

// fillProofs hashes a tree from its leaves up, and gives each anchor its siblings and the root. It overwrites leaves,
// whose length must be a power of two.
func fillProofs(anchors []Anchor, leaves [][32]byte) {
	level := leaves
	for depth := 0; len(level) > 1; depth++ {
		// Each node is formatted once, so that the proofs share the text.
		texts := make([]string, len(level))
		for i, node := range level {
			texts[i] = formatHash(node)
		}
		for _, a := range anchors {
			sibling := (a.Index >> depth) ^ 1
			a.Proof[depth] = texts[sibling]
		}

		for i := range len(level) / 2 {
			level[i] = parent(level[2*i], level[2*i+1])
		}
		level = level[:len(level)/2]
	}

	root := formatHash(level[0])
	for i := range anchors {
		anchors[i].Root = root
	}
}

func parent(left, right [32]byte) [32]byte { return sha256.Sum256(slices.Concat(left[:], right[:])) }
