package format

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

// noise is a tree around size bytes that no other seed shares.
func noise(seed byte, size int, children ...*Tree) *Tree {
	body := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(body)
	return must.Get(Pack("noise", body, children...))
}

func TestPackedTreesComeApart(t *testing.T) {
	child, body := noise(1, 300<<10), bytes.Repeat([]byte("x"), 3*limits.BlockBytes)
	tree := must.Get(Pack("case", body, child, child))
	if got := len(tree.Blocks()); got != 5 {
		t.Errorf("%d blocks, want two roots and three distinct chunks", got)
	}
	if tree.Kind() != "case" || !bytes.Equal(must.Get(tree.Unpack("case")), body) ||
		len(must.Get(tree.Sub(child.Root())).Blocks()) != 3 {
		t.Error("the parts came back changed")
	}
	if _, err := tree.Bundle(); err == nil || !strings.Contains(err.Error(), "not a bundle") {
		t.Errorf("another kind: %v", err)
	}
	if _, err := child.Sub(tree.Root()); !errors.Is(err, ErrNotFound) {
		t.Errorf("a block from outside: %v", err)
	}
}

func TestAssembleChecksEveryBlock(t *testing.T) {
	tree := noise(1, 300<<10)
	blocks := tree.Blocks()
	if _, err := Assemble(tree.Root(), blocks[:2]); !errors.Is(err, ErrNotFound) {
		t.Errorf("a missing block: %v", err)
	}
	blocks[2].Data = blocks[1].Data
	if _, err := Assemble(tree.Root(), blocks); !errors.Is(err, ErrCorrupt) {
		t.Errorf("a swapped block: %v", err)
	}
}

func TestForeignBlocksAreRefused(t *testing.T) {
	// One byte of hash is easy to collide with.
	weak := must.Get(cid.Prefix{Version: 1, Codec: cid.DagCBOR, MhType: prefix.MhType, MhLength: 1}.Sum([]byte{1}))
	for name, block := range map[string]Block{
		"no root":        {},
		"a weak root":    {weak, []byte{1}},
		"a weak link":    NewBlock(codec.MustMarshal([]link{{weak}})),
		"not CBOR":       NewBlock([]byte{0xff}),
		"another tag":    NewBlock(codec.MustMarshal(cbor.Tag{Number: 43, Content: []byte{0}})),
		"a numbered key": NewBlock(codec.MustMarshal(map[int]int{1: 1})),
	} {
		if _, err := Assemble(block.CID, []Block{block, {weak, []byte{1}}}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	if _, err := ParseCID(weak.String()); err == nil {
		t.Error("a weak CID was parsed")
	}
}

func TestLaterVersionAsksForAnUpgrade(t *testing.T) {
	tree := must.Get(new(builder).finish(head{Version + 1, KindBundle}))
	if _, err := tree.Bundle(); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Error(err)
	}
}

func TestSmallTreesCannotCostMuch(t *testing.T) {
	var b builder
	chunks := b.blob(make([]byte, limits.BlockBytes)).Chunks
	bomb := must.Get(b.finish(bundleRoot{
		head: head{Version, KindBundle}, Output: blob{Chunks: slices.Repeat(chunks, 4000)},
	}))
	var limit *limits.Error
	if _, err := bomb.Bundle(); !errors.As(err, &limit) || limit.Got > limits.OutputBytes+limits.BlockBytes {
		t.Errorf("one chunk named many times: %v", err)
	}
	chain := []Block{NewBlock([]byte{0})}
	for i := range limits.TreeBlocks {
		chain = append(chain, NewBlock(codec.MustMarshal(link{chain[i].CID})))
	}
	if _, err := Assemble(chain[limits.TreeBlocks].CID, chain); !errors.As(err, &limit) {
		t.Errorf("a long chain: %v", err)
	}
}
