package format

import (
	"fmt"
	"slices"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
)

// Tree is a root block and every block below it, all checked against their hashes. It is immutable.
type Tree struct {
	blocks []Block // the root first, then level by level
	byCID  map[cid.Cid][]byte
}

// Collect builds the tree under root. get returns the blocks of one level, in any order.
func Collect(root cid.Cid, get func([]cid.Cid) ([]Block, error)) (*Tree, error) {
	if !root.Defined() || root.Prefix() != prefix {
		return nil, fmt.Errorf("%s is not the CID of any evidence", root)
	}

	c := collector{tree: &Tree{byCID: map[cid.Cid][]byte{}}, seen: map[cid.Cid]bool{root: true}}
	for level := []cid.Cid{root}; len(level) > 0; level = c.next {
		got, err := get(level)
		if err != nil {
			return nil, err
		}

		fetched := index(got)
		c.next = nil
		for _, id := range level {
			data, ok := fetched[id]
			if !ok {
				return nil, fmt.Errorf("%w: %s", ErrNotFound, id)
			}
			if err := c.add(Block{CID: id, Data: data}); err != nil {
				return nil, err
			}
		}
	}
	return c.tree, nil
}

// collector is the state of one call of Collect.
type collector struct {
	tree *Tree
	size int              // bytes in the tree so far
	seen map[cid.Cid]bool // the root, and every block that has been linked to
	next []cid.Cid        // the level below the one being added
}

// add checks a block, adds it to the tree, and notes the blocks that it links to.
func (c *collector) add(block Block) error {
	if err := block.Check(); err != nil {
		return err
	}
	links, err := block.links()
	if err != nil {
		return err
	}

	for _, l := range links {
		if !c.seen[l] {
			c.seen[l] = true
			c.next = append(c.next, l)
		}
	}
	c.tree.blocks = append(c.tree.blocks, block)
	c.tree.byCID[block.CID] = block.Data
	c.size += len(block.Data)

	if err := limits.Check("evidence blocks", len(c.seen), limits.TreeBlocks); err != nil {
		return err
	}
	return limits.Check("evidence bytes", c.size, limits.TreeBytes)
}

// Assemble builds the tree under root from blocks at hand. Blocks that are not in that tree are dropped.
func Assemble(root cid.Cid, blocks []Block) (*Tree, error) {
	return assemble(root, index(blocks))
}

// assemble gives Collect only the level that it asks for. If Collect got all the blocks for each level,
// a deep tree would take quadratic time.
func assemble(root cid.Cid, byCID map[cid.Cid][]byte) (*Tree, error) {
	return Collect(root, func(level []cid.Cid) (blocks []Block, _ error) {
		for _, c := range level {
			if data, ok := byCID[c]; ok {
				blocks = append(blocks, Block{CID: c, Data: data})
			}
		}
		return blocks, nil
	})
}

func index(blocks []Block) map[cid.Cid][]byte {
	m := make(map[cid.Cid][]byte, len(blocks))
	for _, b := range blocks {
		m[b.CID] = b.Data
	}
	return m
}

// Root returns the tree's address.
func (t *Tree) Root() cid.Cid { return t.blocks[0].CID }

// Blocks returns every block, the root first.
func (t *Tree) Blocks() []Block { return slices.Clone(t.blocks) }

// Sub returns the tree under one of this tree's blocks.
func (t *Tree) Sub(root cid.Cid) (*Tree, error) { return assemble(root, t.byCID) }

// head begins every root block.
type head struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
}

// Kind says what the tree holds, such as "bundle". It is empty for a tree that minerd did not write.
func (t *Tree) Kind() string {
	var h head
	_ = codec.Unmarshal(t.blocks[0].Data, &h) // a foreign root has no kind
	return h.Kind
}

// decodeRoot decodes the root block into v, after checking the root's kind and version.
func (t *Tree) decodeRoot(kind string, v any) error {
	var h head
	switch err := codec.Unmarshal(t.blocks[0].Data, &h); {
	case err != nil || h.Kind != kind || h.Version < 1:
		return fmt.Errorf("%s is not a %s", t.Root(), kind)
	case h.Version > Version:
		return fmt.Errorf("%s has format version %d; upgrade minerd to read it", t.Root(), h.Version)
	}
	return codec.Unmarshal(t.blocks[0].Data, v)
}

// InlineBytes is the most that a root holds of one blob, so that most trees are a single block.
const InlineBytes = 64 << 10

// blob is bytes of any length: in place when short, otherwise in chunks that are CBOR byte strings.
type blob struct {
	Bytes  []byte `json:"bytes,omitempty"`
	Chunks []link `json:"chunks,omitempty"`
}

// builder gathers the blocks of a new tree.
type builder struct{ blocks []Block }

func (b *builder) blob(data []byte) blob {
	if len(data) <= InlineBytes {
		return blob{Bytes: data}
	}

	var out blob
	for chunk := range slices.Chunk(data, limits.BlockBytes) {
		block := NewBlock(codec.MustMarshal(chunk))
		b.blocks = append(b.blocks, block)
		out.Chunks = append(out.Chunks, link{block.CID})
	}
	return out
}

func (b *builder) finish(root any) (*Tree, error) {
	data, err := codec.Marshal(root)
	if err != nil {
		return nil, err
	}
	block := NewBlock(data)
	return Assemble(block.CID, append(b.blocks, block))
}

// read joins a blob's chunks. A few links can name one large chunk many times, so read stops at a limit.
func (t *Tree) read(what string, b blob, limit int) ([]byte, error) {
	data := b.Bytes
	for _, l := range b.Chunks {
		var chunk []byte
		if err := codec.Unmarshal(t.byCID[l.Cid], &chunk); err != nil {
			return nil, fmt.Errorf("chunk %s: %w", l.Cid, err)
		}
		data = append(data, chunk...)
		if len(data) > limit {
			break
		}
	}
	return data, limits.Check(what, len(data), limit)
}
