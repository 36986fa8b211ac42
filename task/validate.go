package task

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/internal/base/limits"
)

// The Validate methods of this package pass their checks to cmp.Or, which returns the first error among them.

// isHex reports whether s is exactly so many lower-case hex digits.
func isHex(s string, digits int) bool {
	return len(s) == digits && strings.Trim(s, "0123456789abcdef") == ""
}

// NewID returns a random identifier for a task or a network.
func NewID() string { return Random().String()[:32] }

// CheckID returns an error unless id has the form that NewID gives.
func CheckID(id string) error {
	if !isHex(id, 32) {
		return fmt.Errorf("%.40q is not an ID of 32 hex digits", id)
	}
	return nil
}

func checkDigest(digest string) error {
	if hash, ok := strings.CutPrefix(digest, "sha256:"); !ok || !isHex(hash, 64) {
		return fmt.Errorf("%.80q is not a model digest (sha256: and 64 hex digits)", digest)
	}
	return nil
}

func checkCID(s string) error {
	c, err := cid.Decode(s)
	if len(s) > limits.NameBytes || err != nil || c.String() != s {
		return fmt.Errorf("%.80q is not a CID", s)
	}
	return nil
}

// CheckLabel returns an error unless s is a short line of text.
func CheckLabel(what, s string) error {
	if !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
		return fmt.Errorf("%s must be one line of UTF-8 text", what)
	}
	return limits.Check(what+" bytes", len(s), limits.NameBytes)
}

func checkRange[T int | int32 | int64 | float64](what string, v, low, high T) error {
	if v >= low && v <= high { // false for NaN
		return nil
	}
	return fmt.Errorf("%s is %v, but must be from %v to %v", what, v, low, high)
}

// checkEach checks that there are at most limit items, and then checks each one.
func checkEach[T any](what string, items []T, limit int, check func(T) error) error {
	if err := limits.Check(what, len(items), limit); err != nil {
		return err
	}
	for _, item := range items {
		if err := check(item); err != nil {
			return err
		}
	}
	return nil
}

func checkNode(id string) error {
	_, err := PublicKey(id)
	return err
}

func checkNodes(what string, ids []string, limit int) error {
	return checkNodesOf(what, ids, limit, func(id string) string { return id })
}

// checkNodesOf checks that each item names a node, and no two the same.
func checkNodesOf[T any](what string, items []T, limit int, node func(T) string) error {
	seen := map[string]bool{}
	return checkEach(what, items, limit, func(item T) error {
		id := node(item)
		if seen[id] {
			return fmt.Errorf("%s lists %s twice", what, id)
		}
		seen[id] = true
		return checkNode(id)
	})
}
