package attest

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"time"
)

const anchorPath = "metadata.merkle_anchor"

// anchor proves that a receipt is a leaf of a Merkle tree whose leaves are padded to a power of two.
type anchor struct {
	Root        string   `json:"root"`
	Leaf        string   `json:"leaf"`
	Proof       []string `json:"proof"`
	Index       int64    `json:"index"`
	TreeSize    int64    `json:"tree_size"`
	BlockHeight int64    `json:"block_height,omitempty"`
	TxHash      string   `json:"tx_hash,omitempty"`
	AnchoredAt  int64    `json:"anchored_at"`
}

func (r *Receipt) checkAnchor(report *Report, o Options) {
	if r.parts.Metadata.Anchor == nil {
		return
	}
	if o.Profile == ProfileAITBC {
		report.fail(codeAnchor, "%s cannot be inside a receipt of the %s profile, which signs all metadata; "+
			"keep the anchor beside the receipt", anchorPath, ProfileAITBC)
		return
	}
	report.Unsigned = append(report.Unsigned, anchorPath)
	if err := r.verifyAnchor(o); err != nil {
		report.fail(codeAnchor, "%v; ask the issuer for this receipt's own anchor", err)
		return
	}
	report.skip(anchorPath + ": the proof leads to its root, but the root was not looked up on a chain")
}

func (r *Receipt) verifyAnchor(o Options) error {
	var a anchor
	if err := bind(anchorPath, r.parts.Metadata.Anchor, &a); err != nil {
		return err
	}
	digest, err := r.Digest(o.Profile)
	if err != nil {
		return err
	}
	if err := a.includes(digest); err != nil {
		return fmt.Errorf("%s: %w", anchorPath, err)
	}
	if a.AnchoredAt < 0 || a.BlockHeight < 0 {
		return fmt.Errorf("%s: anchored_at and block_height must not be negative", anchorPath)
	}
	if o.MaxAge > 0 && a.AnchoredAt-int64(o.MaxAge/time.Second) > r.fields.CompletedAt {
		return fmt.Errorf("%s: anchored_at is more than the retention period of %v after completed_at", anchorPath, o.MaxAge)
	}
	return nil
}

func (a anchor) includes(digest [32]byte) error {
	if a.Index < 0 || a.Index >= a.TreeSize {
		return fmt.Errorf("index %d is outside a tree of %d leaves", a.Index, a.TreeSize)
	}
	if height := bits.Len64(uint64(a.TreeSize - 1)); len(a.Proof) != height {
		return fmt.Errorf("proof has %d hashes, but a tree of %d leaves needs %d", len(a.Proof), a.TreeSize, height)
	}
	leaf, err := parseHash("leaf", a.Leaf)
	if err != nil {
		return err
	}
	if leaf != digest {
		return fmt.Errorf("leaf is not the receipt's digest, 0x%x", digest)
	}
	node := leaf
	for level, text := range a.Proof {
		sibling, err := parseHash(fmt.Sprintf("proof[%d]", level), text)
		if err != nil {
			return err
		}
		left, right := node, sibling
		if a.Index>>level&1 == 1 {
			left, right = sibling, node
		}
		node = sha256.Sum256(slices.Concat(left[:], right[:]))
	}
	root, err := parseHash("root", a.Root)
	if err != nil {
		return err
	}
	if node != root {
		return errors.New("proof does not lead to root")
	}
	return nil
}

func parseHash(name, text string) ([32]byte, error) {
	data, err := hex.DecodeString(strings.TrimPrefix(text, "0x"))
	if err != nil || len(data) != sha256.Size {
		return [32]byte{}, fmt.Errorf("%s is not 32 bytes in hex", name)
	}
	return [32]byte(data), nil
}
