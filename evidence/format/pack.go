package format

import (
	"github.com/minerd/minerd/internal/base/limits"
)

// folder is the root of a tree that holds a document and other trees.
type folder struct {
	head
	Body     blob   `json:"body"`
	Children []link `json:"children"`
}

// Pack makes one tree of a document and the trees that it refers to, so that one CID names them all.
func Pack(kind string, body []byte, children ...*Tree) (*Tree, error) {
	var b builder
	root := folder{head: head{Version, kind}, Body: b.blob(body)}
	for _, child := range children {
		b.blocks = append(b.blocks, child.blocks...)
		root.Children = append(root.Children, link{child.Root()})
	}
	return b.finish(root)
}

// Unpack returns the document in a tree that Pack made. [Tree.Sub] gives its children.
func (t *Tree) Unpack(kind string) ([]byte, error) {
	var root folder
	if err := t.decodeRoot(kind, &root); err != nil {
		return nil, err
	}
	return t.read(kind+" bytes", root.Body, limits.TreeBytes)
}
