package gossip

import (
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/control"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"golang.org/x/time/rate"

	"github.com/minerd/minerd/internal/base/limits"
)

// An offence uses up some of a peer's tolerance, which grows back. A peer that has none left is cut off for banTime.
// Nothing counts that a third party can make an honest peer do, such as to relay a flood.
type offence struct {
	what string
	cost int
}

const (
	tolerance, tolerancePerSecond = 1000, 100
	banTime                       = 10 * time.Minute
)

// How many messages of one kind a peer may send in a second.
const (
	// A miner owes a heartbeat every five seconds, and one for each change of its state.
	heartbeatPace = 10
	// busyPace is for what is sent for each task, and is beyond what one coordinator can use.
	busyPace = 2000
)

var (
	// No honest peer sends what is invalid for everyone. The ninth in a row is the last, before gossipsub stops looking.
	invalid = offence{"invalid messages", 120}
	// An honest peer opens one with each connection. One that is reset for its size has to be opened again.
	reopened = offence{"gossip streams", 8}
	// These happen to honest peers too, but not a hundred times a second.
	repeated  = offence{"replayed messages", 1}
	excessive = offence{"too many messages", 1}
	uninvited = offence{"streams without an invite", 1}
)

// conduct is what a node remembers of its peers' behaviour. It is also the host's connection gater.
type conduct struct {
	mu      sync.Mutex
	budgets map[budget]*rate.Limiter
	banned  map[peer.ID]time.Time // until
	copies  map[budget]bool       // the gossip messages that each peer was not the first to bring
}

type budget struct {
	peer peer.ID
	of   string
}

// room makes a table if need be, and empties a full one. Whoever can fill it has new identities to spare anyway.
func room[K comparable, V any](table *map[K]V) map[K]V {
	if *table == nil || len(*table) >= 4*limits.Peers {
		*table = map[K]V{}
	}
	return *table
}

func (c *conduct) limiter(p peer.ID, of string, perSecond rate.Limit, burst int) *rate.Limiter {
	c.mu.Lock()
	defer c.mu.Unlock()
	l := c.budgets[budget{p, of}]
	if l == nil {
		l = rate.NewLimiter(perSecond, burst)
		room(&c.budgets)[budget{p, of}] = l
	}
	return l
}

// again notes a copy of a message, and reports whether that peer has sent one before.
func (c *conduct) again(p peer.ID, message string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	seen := c.copies[budget{p, message}]
	room(&c.copies)[budget{p, message}] = true
	return seen
}

// forget drops what no longer matters.
func (c *conduct) forget(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.copies = nil
	for key, l := range c.budgets {
		if l.TokensAt(now) >= float64(l.Burst()) {
			delete(c.budgets, key)
		}
	}
	for p, until := range c.banned {
		if now.After(until) {
			delete(c.banned, p)
		}
	}
}

func (c *conduct) ban(p peer.ID) (fresh bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, banned := c.banned[p]; banned {
		return false
	}
	room(&c.banned)[p] = time.Now().Add(banTime)
	return true
}

func (c *conduct) InterceptPeerDial(p peer.ID) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, banned := c.banned[p]
	return !banned
}

func (c *conduct) InterceptSecured(_ network.Direction, p peer.ID, _ network.ConnMultiaddrs) bool {
	return c.InterceptPeerDial(p)
}

func (c *conduct) InterceptUpgraded(conn network.Conn) (bool, control.DisconnectReason) {
	return c.InterceptPeerDial(conn.RemotePeer()), 0
}

func (*conduct) InterceptAddrDial(peer.ID, ma.Multiaddr) bool { return true }
func (*conduct) InterceptAccept(network.ConnMultiaddrs) bool  { return true }

// trusted reports whether a peer is this node or one that its configuration names. It cannot do without those.
func (n *Node) trusted(p peer.ID) bool {
	return p == n.host.ID() || n.host.ConnManager().IsProtected(p, "kept")
}

// charge counts an offence against a peer. It does not block.
func (n *Node) charge(p peer.ID, o offence) {
	if n.trusted(p) || n.conduct.limiter(p, "", tolerancePerSecond, tolerance).AllowN(time.Now(), o.cost) || !n.conduct.ban(p) {
		return
	}
	n.log.Warn("cut off a peer", "peer", p, "for", o.what, "during", banTime)
	n.spawn(func() { _ = n.host.Network().ClosePeer(p) })
}
