package gossip

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/protocol/ping"
	"github.com/multiformats/go-multistream"
)

// staleTime is how long a connection has to answer. It outlasts a bad link's round trip and a few losses.
// Closing a live connection by mistake costs little, because calls are repeated and the peer has another connection.
const staleTime = 2 * time.Second

// closeIfStale tests a connection whose peer has made a newer one, and closes it if it is silent.
//
// When a peer is killed or moves, nothing tells this end for 30 seconds. libp2p prefers the connection with
// the most streams, so it would use the dead one all that time.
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
