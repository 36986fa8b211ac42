package gossip

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/protocol/ping"
	"github.com/multiformats/go-multistream"
)

// staleTime outlasts a bad link's round trip and a few losses. To be wrong costs little: calls are
// repeated, and there is another connection.
const staleTime = 2 * time.Second

// closeIfStale tries a connection whose peer has made a newer one. If the peer was killed, or has moved, nothing
// tells this end for 30 seconds, and all that time libp2p would prefer the dead connection for its many streams.
func (n *Node) closeIfStale(conn network.Conn) {
	ctx, cancel := context.WithTimeout(network.WithAllowLimitedConn(n.ctx, "minerd"), staleTime)
	defer cancel()
	if s, err := conn.NewStream(ctx); err == nil {
		context.AfterFunc(ctx, func() { _ = s.Reset() })
		_ = multistream.SelectProtoOrFail(ping.ID, s) // any answer is a sign of life
	}
	if ctx.Err() != nil {
		_ = conn.Close()
	}
}
