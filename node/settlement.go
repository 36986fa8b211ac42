package node

import (
	"context"

	"github.com/minerd/minerd/internal/miner"
)

// settlement is what a node runs for a chain.
type settlement struct{}

func (n *Node) startSettlement(context.Context, Options) error { return nil }

// honest returns the miner's worker.
func (n *Node) honest() (miner.Honest, error) {
	return miner.Honest{Self: n.folder.Self(), Engine: n.catalog.engine, GPU: n.gpu}, nil
}
