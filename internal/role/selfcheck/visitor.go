// Package selfcheck lets a node ask others about itself: what their clocks say, whether they can reach it,
// whether its key is in use elsewhere, and what they have seen it sign.
//
// An answer that would stop a node is never taken on trust. It must have been made with that node's own key.
package selfcheck

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/task"
)

// NewVisitor returns a member with a throwaway key. It listens nowhere and stores nothing, so it
// disturbs no running node and nobody remembers it. The caller closes it.
func NewVisitor(m datadir.Membership) (*gossip.Node, error) {
	return gossip.New(gossip.Config{Key: task.NewKey(task.Random()), Network: m.Network, Secret: m.Secret})
}

// Peers groups addresses by their node, in the order of the IDs. It leaves out an address that names no node.
func Peers(addresses []string) (peers []peer.AddrInfo) {
	for _, address := range addresses {
		info, err := peer.AddrInfoFromString(address)
		if err != nil {
			continue
		}
		if i := slices.IndexFunc(peers, func(p peer.AddrInfo) bool { return p.ID == info.ID }); i >= 0 {
			peers[i].Addrs = append(peers[i].Addrs, info.Addrs...)
		} else {
			peers = append(peers, *info)
		}
	}
	slices.SortFunc(peers, func(a, b peer.AddrInfo) int { return strings.Compare(a.ID.String(), b.ID.String()) })
	return peers
}

// Reach dials peers side by side, and calls fn with each one's index and outcome. It returns after the last call.
func Reach(ctx context.Context, n *gossip.Node, peers []peer.AddrInfo, fn func(i int, err error)) {
	var wg sync.WaitGroup
	for i, p := range peers {
		wg.Go(func() { fn(i, n.Host().Connect(ctx, p)) })
	}
	wg.Wait()
}
