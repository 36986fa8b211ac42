package gossip

import (
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/host/autorelay"
	rcmgr "github.com/libp2p/go-libp2p/p2p/host/resource-manager"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
	quic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	"github.com/libp2p/go-libp2p/x/rate"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// Above highWater connections, those that are not protected are trimmed to lowWater.
const (
	lowWater  = 256
	highWater = 384
)

func (n *Node) newHost() (host.Host, error) {
	options, err := n.hostOptions()
	if err != nil {
		return nil, err
	}
	resources, err := n.resourceManager()
	if err != nil {
		return nil, err
	}
	connections, err := connmgr.NewConnManager(lowWater, highWater)
	if err != nil {
		return nil, err
	}

	options = append(options, libp2p.ResourceManager(resources), libp2p.ConnectionManager(connections))
	return libp2p.New(options...)
}

// hostOptions sets the host's identity, its transports and its ways through NAT.
func (n *Node) hostOptions() ([]libp2p.Option, error) {
	key, err := crypto.UnmarshalEd25519PrivateKey(n.config.Key.Private())
	if err != nil {
		return nil, err
	}
	announce, err := parseAddresses(n.config.Announce)
	if err != nil {
		return nil, err
	}

	options := []libp2p.Option{
		libp2p.Identity(key),
		libp2p.UserAgent(n.ticket(n.config.Key.ID())),
		libp2p.DisableMetrics(),
		libp2p.ConnectionGater(&n.conduct),
		libp2p.Transport(tcp.NewTCPTransport),
		libp2p.Transport(quic.NewTransport),
		libp2p.NoListenAddrs,
		libp2p.EnableRelay(), // NoListenAddrs alone would turn the relay transport off
		libp2p.EnableNATService(),
		libp2p.EnableAutoNATv2(),
		libp2p.EnableHolePunching(),
		libp2p.EnableRelayService(n.relayOptions()...),
		libp2p.EnableAutoRelayWithPeerSource(n.relayCandidates,
			autorelay.WithMinCandidates(1), autorelay.WithBootDelay(0),
			// A network may have one relay only, which libp2p would shun for an hour after one failure.
			autorelay.WithMinInterval(time.Second), autorelay.WithBackoff(lastRedial)),
	}

	switch n.config.Reachability {
	case "public":
		options = append(options, libp2p.ForceReachabilityPublic())
	case "private":
		options = append(options, libp2p.ForceReachabilityPrivate())
	case "":
	default:
		return nil, fmt.Errorf("reachability %q is neither public nor private", n.config.Reachability)
	}
	if len(announce) > 0 {
		options = append(options, libp2p.AddrsFactory(func([]ma.Multiaddr) []ma.Multiaddr { return announce }))
	}
	if n.config.PortMapping {
		options = append(options, libp2p.NATPortMap())
	}
	return options, nil
}

// listen binds the addresses one at a time. Given them all at once, libp2p would succeed if any one could be bound.
func (n *Node) listen() error {
	addresses, err := parseAddresses(n.config.Listen)
	if err != nil {
		return err
	}

	for _, address := range addresses {
		err := checkPort(address)
		if err == nil {
			err = n.host.Network().Listen(address)
		}
		if err != nil {
			return fmt.Errorf("cannot listen on %s; if another program has the port, change network.listen: %w", address, err)
		}
	}
	return nil
}

// checkPort finds out whether a TCP port is free, by binding it for a moment. For hole punching, libp2p binds with
// SO_REUSEPORT. Without this check, it would share a port with another node and lose half its callers to that node.
func checkPort(address ma.Multiaddr) error {
	if address[len(address)-1].Code() != ma.P_TCP {
		return nil
	}
	listener, err := manet.Listen(address)
	if err != nil {
		return err
	}
	return listener.Close()
}

// resourceManager lifts libp2p's limits for one address, which would lock out a farm behind one router.
func (n *Node) resourceManager() (network.ResourceManager, error) {
	scaling := rcmgr.DefaultLimits
	libp2p.SetDefaultServiceLimits(&scaling)

	// A coordinator holds a connection and a few streams for every miner, however small its machine.
	many := rcmgr.ResourceLimits{Conns: 16384, ConnsInbound: 16384, Streams: 65536, StreamsInbound: 65536}
	transient := rcmgr.ResourceLimits{Conns: 512, ConnsInbound: 512, Streams: 4096, StreamsInbound: 4096, FD: 512}
	limits := rcmgr.PartialLimitConfig{
		System:              many,
		Transient:           transient,
		ProtocolDefault:     rcmgr.ResourceLimits{Streams: 32768, StreamsInbound: 32768},
		ProtocolPeerDefault: rcmgr.ResourceLimits{Streams: 512, StreamsInbound: 256, Memory: 64 << 20},
	}.Build(scaling.AutoScale())

	conns := 4 * n.config.PeersPerAddress // two transports, and a reconnection that overlaps each
	burst := rate.Limit{RPS: float64(conns) / 16, Burst: conns}
	rates := &rate.Limiter{
		NetworkPrefixLimits: []rate.PrefixLimit{
			{Prefix: netip.MustParsePrefix("127.0.0.0/8")},
			{Prefix: netip.MustParsePrefix("::1/128")},
		},
		SubnetRateLimiter: rate.SubnetLimiter{
			IPv4SubnetLimits: []rate.SubnetLimit{{PrefixLength: 32, Limit: burst}},
			IPv6SubnetLimits: []rate.SubnetLimit{{PrefixLength: 56, Limit: burst}},
			GracePeriod:      time.Minute,
		},
	}
	perSubnet := rcmgr.WithLimitPerSubnet(
		[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 32, ConnCount: conns}},
		[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 56, ConnCount: conns}})

	return rcmgr.NewResourceManager(rcmgr.NewFixedLimiter(limits),
		rcmgr.WithMetricsDisabled(), perSubnet, rcmgr.WithConnRateLimiters(rates))
}

// relayOptions apply when the node finds itself publicly reachable.
func (n *Node) relayOptions() []relay.Option {
	resources := relay.DefaultResources()
	resources.MaxReservationsPerIP = n.config.PeersPerAddress
	options := []relay.Option{relay.WithResources(resources), relay.WithACL(relayRule{n})}
	if len(n.config.Secret) > 0 {
		// Gossip and Bitswap ignore a limited circuit. Invited peers can be trusted with a full one.
		options = append(options, relay.WithInfiniteLimits())
	}
	return options
}

// relayRule lets only members use this node as a relay.
type relayRule struct{ n *Node }

func (r relayRule) AllowReserve(p peer.ID, _ ma.Multiaddr) bool { return r.n.admitPeer(p) }

func (r relayRule) AllowConnect(from peer.ID, _ ma.Multiaddr, _ peer.ID) bool {
	return r.n.admitPeer(from)
}

// relayCandidates offers libp2p the connected members as relays.
func (n *Node) relayCandidates(ctx context.Context, want int) <-chan peer.AddrInfo {
	found := make(chan peer.AddrInfo, want)
	defer close(found)

	select {
	case <-n.ready:
	case <-ctx.Done():
		return found
	}

	for _, p := range n.host.Network().Peers() {
		if len(found) < want && n.member(p) {
			found <- n.host.Peerstore().PeerInfo(p)
		}
	}
	return found
}
