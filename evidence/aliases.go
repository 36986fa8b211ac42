// Package evidence stores miners' answers and the cases of tasks, and exchanges them by content address.
//
// Evidence is a [Tree] of DAG-CBOR blocks under CIDv1. A [Bundle] is one miner's answer to one
// task. A [Store] keeps trees on disk and knows who may read them; an [Exchange] serves and
// fetches them over Bitswap. Every block is checked against its hash whenever it is read.
//
// The formats themselves are defined in package [format], and are repeated here.
package evidence

import (
	"io"

	"github.com/ipfs/go-cid"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// The types of package [format].
type (
	// Block is bytes and their address.
	Block = format.Block
	// Tree is a root block and every block below it.
	Tree = format.Tree
	// Bundle is one miner's answer to one task.
	Bundle = format.Bundle
	// Run says what was run, on what, and how it went.
	Run = format.Run
	// Trace is what the model thought at each token of an answer.
	Trace = format.Trace
	// Position is one token of an answer.
	Position = format.Position
	// Candidate is a token that the model could have chosen.
	Candidate = format.Candidate
	// TokenID stands for a token's text.
	TokenID = format.TokenID
)

// The constants of package [format].
const (
	Version    = format.Version
	KindBundle = format.KindBundle
	TraceDepth = format.TraceDepth
)

// The errors of package [format].
var (
	ErrNotFound = format.ErrNotFound
	ErrCorrupt  = format.ErrCorrupt
)

// NewBlock is [format.NewBlock].
func NewBlock(data []byte) Block { return format.NewBlock(data) }

// ParseCID is [format.ParseCID].
func ParseCID(s string) (cid.Cid, error) { return format.ParseCID(s) }

// Collect is [format.Collect].
//
// Deprecated: [Store.Get], [Exchange.Fetch], [Assemble] and [ReadTree] each return a whole tree, so a program need
// not walk one. For another source of blocks, use [format.Collect].
func Collect(root cid.Cid, get func([]cid.Cid) ([]Block, error)) (*Tree, error) {
	return format.Collect(root, get)
}

// Assemble is [format.Assemble].
func Assemble(root cid.Cid, blocks []Block) (*Tree, error) { return format.Assemble(root, blocks) }

// Pack is [format.Pack].
func Pack(kind string, body []byte, children ...*Tree) (*Tree, error) {
	return format.Pack(kind, body, children...)
}

// NewBundle is [format.NewBundle].
func NewBundle(run Run, result *inference.Result) (*Bundle, error) {
	return format.NewBundle(run, result)
}

// TokenOf is [format.TokenOf].
//
// Deprecated: Use [format.TokenOf], or [format.Position.Lists] to look for a token in a trace.
// Only code that builds or compares traces needs a token's ID, and such code needs no store.
func TokenOf(text string) TokenID { return format.TokenOf(text) }

// AppendCandidate is [format.AppendCandidate].
//
// Deprecated: This step of building a trace was exported only for the verdict rules, which now use
// [format.AppendCandidate]. To build a trace, call [NewBundle].
func AppendCandidate(top []Candidate, text string, cost task.Cost, depth int) []Candidate {
	return format.AppendCandidate(top, text, cost, depth)
}

// WriteCAR is [format.WriteCAR].
func WriteCAR(w io.Writer, roots []cid.Cid, blocks []Block) error {
	return format.WriteCAR(w, roots, blocks)
}

// ReadCAR is [format.ReadCAR].
func ReadCAR(r io.Reader) (roots []cid.Cid, blocks []Block, err error) { return format.ReadCAR(r) }

// ReadTree is [format.ReadTree].
func ReadTree(r io.Reader) (*Tree, error) { return format.ReadTree(r) }
