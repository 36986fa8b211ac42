package attest

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math/bits"
	"strings"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
)

const anchorPath = "metadata.merkle_anchor"

// Anchor proves that a receipt is a leaf of a Merkle tree whose leaves are padded to a power of two.
// Hashes are in 0x hex.
type Anchor struct {
	Root        string   `json:"root"`
	Leaf        string   `json:"leaf"`
	Proof       []string `json:"proof"` // the siblings, from the leaf up
	Index       int64    `json:"index"`
	TreeSize    int64    `json:"tree_size"` // the number of receipts, without the padding
	BlockHeight int64    `json:"block_height,omitempty"`
	TxHash      string   `json:"tx_hash,omitempty"`
	AnchoredAt  int64    `json:"anchored_at"` // Unix seconds
}

// WithAnchor returns a copy of the receipt that carries the given anchor in place of any earlier one. Signatures under
// [ProfileSpec] stay good. It is an error if the anchor does not prove this receipt.
func (r *Receipt) WithAnchor(a Anchor) (*Receipt, error) {
	if err := r.checkRules(); err != nil {
		return nil, err
	}
	if err := r.verifyAnchor(a, 0); err != nil {
		return nil, err
	}

	// A tree of one leaf has an empty proof. A nil slice would be written as null, which means absent.
	a.Proof = append([]string{}, a.Proof...)
	return r.withMetadata("merkle_anchor", a)
}

// Anchor returns the receipt's anchor, or false if it has none that is well formed. [Receipt.Verify] checks it.
func (r *Receipt) Anchor() (Anchor, bool) {
	var a Anchor
	if strict.Bind(anchorPath, r.parts.Metadata.Anchor, &a) != nil {
		return Anchor{}, false
	}
	return a, true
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

	a, err := r.verifiedAnchor(o.MaxAge)
	if err != nil {
		report.fail(codeAnchor, "%v; ask the issuer for this receipt's own anchor", err)
		return
	}

	if o.CheckAnchor == nil {
		report.skip(anchorPath + ": the proof leads to its root, but the root was not looked up on a chain")
		return
	}
	if err := o.CheckAnchor(a); err != nil {
		report.fail(codeUnconfirmed, "%s: %v", anchorPath, err)
	}
}

// verifiedAnchor reads the receipt's own anchor and verifies it.
func (r *Receipt) verifiedAnchor(maxAge time.Duration) (Anchor, error) {
	var a Anchor
	if err := strict.Bind(anchorPath, r.parts.Metadata.Anchor, &a); err != nil {
		return Anchor{}, err
	}
	return a, r.verifyAnchor(a, maxAge)
}

// verifyAnchor checks that an anchor proves this receipt. If maxAge is not 0, the anchor must also have been made
// within maxAge of the receipt's completion.
func (r *Receipt) verifyAnchor(a Anchor, maxAge time.Duration) error {
	digest, err := r.Digest(ProfileSpec)
	if err != nil {
		return err
	}
	if err := a.includes(digest); err != nil {
		return fmt.Errorf("%s: %w", anchorPath, err)
	}

	if a.AnchoredAt < 0 || a.BlockHeight < 0 {
		return fmt.Errorf("%s: anchored_at and block_height must not be negative", anchorPath)
	}
	if maxAge > 0 && a.AnchoredAt-int64(maxAge/time.Second) > r.fields.CompletedAt {
		return fmt.Errorf("%s: anchored_at is more than the retention period of %v after completed_at",
			anchorPath, maxAge)
	}
	return nil
}

// includes checks that digest is the anchor's leaf, and that the proof leads from that leaf to the root.
func (a Anchor) includes(digest [32]byte) error {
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
		isRightChild := (a.Index>>level)&1 == 1
		if isRightChild {
			node = parent(sibling, node)
		} else {
			node = parent(node, sibling)
		}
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
