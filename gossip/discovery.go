package gossip

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/p2p/discovery/mdns"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
)

const (
	dialTimeout = 15 * time.Second
	// A lost peer is redialled after firstRedial, then ever more slowly up to lastRedial.
	firstRedial = 250 * time.Millisecond
	lastRedial  = 10 * time.Second
	// hintedPeers is how many peers are remembered for the next start.
	hintedPeers = 16
	// hintedAddresses is how many addresses of each such peer are remembered.
	hintedAddresses = 8
)

// Start joins the network, and keeps the node joined until it is closed.
func (n *Node) Start() error {
	kept, err := n.keptPeers()
	if err != nil {
		return err
	}
	for _, info := range kept {
		if info.ID != n.host.ID() {
			n.host.Peerstore().AddAddrs(info.ID, info.Addrs, peerstore.PermanentAddrTTL)
			n.host.ConnManager().Protect(info.ID, "kept")
			n.spawn(func() { n.keep(info.ID) })
		}
	}

	n.spawn(n.explore)
	if n.config.MDNS {
		n.startMDNS()
	}

	hints, _ := parsePeers(n.config.Hints) // a bad hint is no reason not to start
	n.spawn(func() { n.maintain(hints) })
	return nil
}

// keptPeers returns the peers to which the node stays connected: those of Config.Bootstrap and Config.Keep.
func (n *Node) keptPeers() ([]peer.AddrInfo, error) {
	kept, err := parsePeers(n.config.Bootstrap)
	if err != nil {
		return nil, err
	}

	for _, id := range n.config.Keep {
		p, err := peer.Decode(id)
		if err != nil {
			return nil, err
		}
		if !containsPeer(kept, p) {
			kept = append(kept, peer.AddrInfo{ID: p})
		}
	}
	return kept, nil
}

func containsPeer(peers []peer.AddrInfo, p peer.ID) bool {
	return slices.ContainsFunc(peers, func(info peer.AddrInfo) bool { return info.ID == p })
}

func (n *Node) startMDNS() {
	service := mdns.NewMdnsService(n.host, "_minerd-"+n.config.Network[:7]+"._udp", neighbours{n})
	if err := service.Start(); err != nil {
		n.log.Warn("mDNS is off: it could not start", "error", err)
		return
	}
	n.closers = append(n.closers, service)
}

// maintain runs until the node closes. In each round it dismisses strangers, forgets old offences,
// and dials the hinted peers if the node has no other.
func (n *Node) maintain(hints []peer.AddrInfo) {
	for first := true; first || n.sleep(lastRedial); first = false {
		n.dismissStrangers()
		n.conduct.forget(time.Now())

		// If this node's address has changed, only this node can tell the others. So the first round always dials.
		if first || len(n.Peers()) == 0 {
			for _, info := range hints {
				neighbours{n}.HandlePeerFound(info)
			}
		}
		hints = n.refreshHints(hints)
	}
}

// sleep waits for d, and reports false if the node closes first.
func (n *Node) sleep(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-n.ctx.Done():
		return false
	}
}

// keep stays connected to a peer, and complains once for each long absence.
func (n *Node) keep(p peer.ID) {
	wait := firstRedial
	warned := false
	for {
		var err error
		if n.host.Network().Connectedness(p) == network.NotConnected {
			err = n.dial(p)
		}
		if err == nil && !n.admitPeer(p) {
			err = ErrStranger
		}

		switch {
		case err == nil:
			if warned {
				n.log.Info("reached a peer again", "peer", p)
			}
			wait = firstRedial
			warned = false
		case wait < lastRedial:
			wait = min(2*wait, lastRedial)
		case !warned && n.ctx.Err() == nil:
			warned = true
			n.log.Warn("cannot reach a peer from the invite; still trying. Is it running, and is its port open?",
				"peer", p, "error", err)
		}

		if !n.sleep(wait + rand.N(wait/2)) {
			return
		}
	}
}

// dial tries a peer's known addresses, then asks the DHT for newer ones.
func (n *Node) dial(p peer.ID) error {
	connect := func(info peer.AddrInfo) error {
		ctx, cancel := context.WithTimeout(n.ctx, dialTimeout)
		defer cancel()
		if s, ok := n.host.Network().(*swarm.Swarm); ok {
			s.Backoff().Clear(p) // libp2p's own back-off grows to minutes
		}
		return n.host.Connect(network.WithAllowLimitedConn(ctx, "minerd"), info)
	}

	err := connect(peer.AddrInfo{ID: p})
	if err == nil {
		return nil
	}

	ctx, cancel := context.WithTimeout(n.ctx, dialTimeout)
	defer cancel()
	info, lookupErr := n.dht.FindPeer(ctx, p)
	if lookupErr != nil {
		return err
	}
	return connect(info)
}

// Connect finds and dials a member, unless it is connected already.
func (n *Node) Connect(id string) error {
	p, err := peer.Decode(id)
	if err != nil || n.Connected(id) {
		return err
	}
	return n.dial(p)
}

// Protect keeps a member's connection from being trimmed while on is true.
func (n *Node) Protect(id string, on bool) {
	p, err := peer.Decode(id)
	if err != nil {
		return
	}

	if on {
		n.host.ConnManager().Protect(p, "working")
	} else {
		n.host.ConnManager().Unprotect(p, "working")
	}
}

// Hints returns addresses of the members that have been connected longest, for [Config.Hints] at the next start.
// Those members are the likeliest to be running then, and the list of them seldom changes.
func (n *Node) Hints() []string {
	conns := n.host.Network().Conns()
	slices.SortFunc(conns, func(a, b network.Conn) int { return a.Stat().Opened.Compare(b.Stat().Opened) })

	var hints []string
	var peers []peer.ID
	for _, conn := range conns {
		p := conn.RemotePeer()
		if len(peers) < hintedPeers && !slices.Contains(peers, p) && n.member(p) {
			addresses := formatAddresses(p, n.host.Peerstore().Addrs(p))
			peers = append(peers, p)
			hints = append(hints, addresses[:min(len(addresses), hintedAddresses)]...)
		}
	}
	return hints
}

// refreshHints puts the present peers before the earlier hints, which may be months old.
func (n *Node) refreshHints(earlier []peer.AddrInfo) []peer.AddrInfo {
	hints, _ := parsePeers(n.Hints())
	for _, old := range earlier {
		if len(hints) < 2*hintedPeers && !containsPeer(hints, old.ID) {
			hints = append(hints, old)
		}
	}
	return hints
}

// neighbours dials, in the background, each peer that mDNS or a hint names.
type neighbours struct{ n *Node }

func (m neighbours) HandlePeerFound(info peer.AddrInfo) {
	m.n.spawn(func() {
		ctx, cancel := context.WithTimeout(m.n.ctx, dialTimeout)
		defer cancel()
		if err := m.n.host.Connect(ctx, info); err != nil {
			m.n.log.Debug("cannot reach a neighbour", "peer", info.ID, "error", err)
		}
	})
}
