package selfcheck

import (
	"context"
	"net"
	"net/netip"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
)

// dialBackTime is how long a port has to answer.
const dialBackTime = 4 * time.Second

// ServeProbe tells members the time, and how they look from here.
func ServeProbe(n *gossip.Node) {
	serve := func(ctx context.Context, from string, request protocol.ProbeRequest) (protocol.ProbeReply, error) {
		var reply protocol.ProbeReply
		if ip, ok := addressOf(n, from); ok {
			reply.IP = ip.String()
			// Only the address that the call came from is dialled, so nobody can aim this at a third party.
			if request.Port != 0 {
				reply.Reached = dialBack(ctx, netip.AddrPortFrom(ip, request.Port))
			}
		}

		reply.Now = time.Now().UnixMilli()
		return reply, nil
	}
	calls.Probe.Serve(n, serve)
}

// dialBack reports whether a TCP port answers.
func dialBack(ctx context.Context, address netip.AddrPort) bool {
	dialer := net.Dialer{Timeout: dialBackTime}
	conn, err := dialer.DialContext(ctx, "tcp", address.String())
	if err != nil {
		return false
	}
	_ = conn.Close()
	return true
}

// addressOf returns the IP address of a peer's direct connection. A relayed one would show the relay's.
func addressOf(n *gossip.Node, id string) (netip.Addr, bool) {
	p, err := peer.Decode(id)
	if err != nil {
		return netip.Addr{}, false
	}
	for _, conn := range n.Host().Network().ConnsToPeer(p) {
		if _, err := conn.RemoteMultiaddr().ValueForProtocol(ma.P_CIRCUIT); err == nil {
			continue
		}
		if ip, err := manet.ToIP(conn.RemoteMultiaddr()); err == nil {
			address, ok := netip.AddrFromSlice(ip)
			return address.Unmap(), ok
		}
	}
	return netip.Addr{}, false
}
