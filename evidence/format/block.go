// Package format defines evidence: trees of blocks, the bundles and traces in them, and CAR files.
//
// It neither stores nor fetches, so a program that only reads evidence links no database and no network.
// Package evidence does both, and has every name of this package too.
package format

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fxamacker/cbor/v2"
	"github.com/ipfs/go-cid"
	"github.com/multiformats/go-multihash"

	"github.com/minerd/minerd/internal/base/codec"
)

// Version is the format version of the trees that this package writes.
const Version = 1

var (
	// ErrNotFound means that a block is not at hand.
	ErrNotFound = errors.New("evidence not found")
	// ErrCorrupt means that a block's bytes do not match its CID.
	ErrCorrupt = errors.New("evidence does not match its CID")
)

const linkTag = 42

var prefix = cid.Prefix{Version: 1, Codec: cid.DagCBOR, MhType: multihash.SHA2_256, MhLength: 32}

// Block is bytes and their address.
type Block struct {
	CID  cid.Cid
	Data []byte
}

// NewBlock addresses encoded DAG-CBOR.
func NewBlock(data []byte) Block {
	c, _ := prefix.Sum(data) // SHA-256 is always registered
	return Block{CID: c, Data: data}
}

// Check returns ErrCorrupt unless the data has the hash in the CID.
func (b Block) Check() error {
	c, err := b.CID.Prefix().Sum(b.Data)
	if err != nil || !c.Equals(b.CID) {
		return fmt.Errorf("%w: %s", ErrCorrupt, b.CID)
	}
	return nil
}

// ParseCID reads the address of a piece of evidence.
func ParseCID(s string) (cid.Cid, error) {
	c, err := cid.Decode(s)
	if err != nil || c.Prefix() != prefix {
		return cid.Undef, fmt.Errorf("%.80q is not the CID of any evidence; "+
			"one begins with bafyrei and has 59 characters", s)
	}
	return c, nil
}

// links returns the CIDs that a block refers to, in a fixed order.
func (b Block) links() ([]cid.Cid, error) {
	var root any
	if err := codec.Unmarshal(b.Data, &root); err != nil {
		return nil, fmt.Errorf("block %s is not DAG-CBOR: %w", b.CID, err)
	}
	return appendLinks(nil, root)
}

// appendLinks appends the links in a decoded CBOR value, at any depth.
func appendLinks(found []cid.Cid, value any) ([]cid.Cid, error) {
	var children []any
	var err error
	switch v := value.(type) {
	case cbor.Tag:
		var l link
		err = l.fromTag(v)
		return append(found, l.Cid), err
	case []any:
		children = v
	case map[any]any:
		children, err = nestedFields(v)
		if err != nil {
			return nil, err
		}
	}

	for _, child := range children {
		found, err = appendLinks(found, child)
		if err != nil {
			return found, err
		}
	}
	return found, nil
}

// nestedFields returns the values of a map that are links or may hold links, in the order of their keys.
func nestedFields(fields map[any]any) ([]any, error) {
	var names []string
	for key, field := range fields {
		name, ok := key.(string)
		if !ok {
			return nil, errors.New("a DAG-CBOR map has a key that is not text")
		}
		switch field.(type) {
		case cbor.Tag, []any, map[any]any:
			names = append(names, name)
		}
	}
	slices.Sort(names)

	values := make([]any, len(names))
	for i, name := range names {
		values[i] = fields[name]
	}
	return values, nil
}

// link is a CID as DAG-CBOR writes one.
type link struct{ cid.Cid }

func (l link) MarshalCBOR() ([]byte, error) {
	return codec.Marshal(cbor.Tag{Number: linkTag, Content: append([]byte{0}, l.Bytes()...)})
}

func (l *link) UnmarshalCBOR(data []byte) error {
	var tag cbor.Tag
	if err := codec.Unmarshal(data, &tag); err != nil {
		return err
	}
	return l.fromTag(tag)
}

func (l *link) fromTag(tag cbor.Tag) (err error) {
	content, _ := tag.Content.([]byte)
	if tag.Number != linkTag || len(content) == 0 || content[0] != 0 {
		return errors.New("a CBOR tag that is not a link")
	}

	l.Cid, err = cid.Cast(content[1:])
	if err != nil {
		return err
	}
	if l.Prefix() != prefix {
		return errors.New("a link to something other than DAG-CBOR under SHA-256")
	}
	return nil
}
