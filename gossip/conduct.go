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
// An act is never an offence if a third party can make an honest peer commit it, as with relaying a flood.
type offence struct {
	what string
	cost int
}

const (
	tolerance          = 1000
	tolerancePerSecond = 100
	banTime            = 10 * time.Minute
)

// How many messages of one kind a peer may send in a second.
const (
	// A miner owes a heartbeat every five seconds, and one for each change of its state.
	heartbeatPace = 10
	// busyPace applies to messages that are sent for each task. It is more than one coordinator can use.
	busyPace = 2000
)

var (
	// No honest peer sends a message that is invalid for everyone. The ninth in a row cuts the peer off.
	// That comes before gossipsub's own score would make this node stop looking at the peer's messages.
	invalid = offence{"invalid messages", 120}
	// An honest peer opens one gossip stream with each connection. A stream that is reset for an oversized
	// message has to be opened again.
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
	banned  map[peer.ID]time.Time // when each ban ends
	copies  map[budget]bool       // the gossip messages that each peer was not the first to bring
}

// budget is the key of something that is counted for each peer, such as the calls of one method.
type budget struct {
	peer peer.ID
	of   string
}

// withRoom returns a table that can take another entry. It makes the table if there is none, and empties a full one.
// Emptying is no loss, because an attacker who can fill the table has new identities to spare anyway.
func withRoom[K comparable, V any](table *map[K]V) map[K]V {
	if *table == nil || len(*table) >= 4*limits.Peers {
		*table = map[K]V{}
	}
	return *table
}

// limiter returns the rate limiter of one of a peer's budgets, and makes it on first use.
func (c *conduct) limiter(p peer.ID, of string, perSecond rate.Limit, burst int) *rate.Limiter {
	c.mu.Lock()
	defer c.mu.Unlock()

	key := budget{p, of}
	l := c.budgets[key]
	if l == nil {
		l = rate.NewLimiter(perSecond, burst)
		withRoom(&c.budgets)[key] = l
	}
	return l
}

// noteCopy notes that a peer sent a copy of a message, and reports whether the peer has sent that copy before.
func (c *conduct) noteCopy(p peer.ID, message string) (seen bool) {
	c.mu.Lock()
	defer c.mu.Unlock()

	key := budget{p, message}
	seen = c.copies[key]
	withRoom(&c.copies)[key] = true
	return seen
}

// forget drops the noted copies, the budgets that have grown back in full, and the bans that have ended.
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

// ban cuts a peer off, and reports false if the peer was banned already.
func (c *conduct) ban(p peer.ID) (fresh bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, banned := c.banned[p]; banned {
		return false
	}
	withRoom(&c.banned)[p] = time.Now().Add(banTime)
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

// trusted reports whether a peer is this node or one that the configuration names.
// The node cannot work without those peers, so they are never charged or paced.
func (n *Node) trusted(p peer.ID) bool {
	return p == n.host.ID() || n.host.ConnManager().IsProtected(p, "kept")
}

// charge counts an offence against a peer. It does not block.
func (n *Node) charge(p peer.ID, o offence) {
	if n.trusted(p) {
		return
	}
	left := n.conduct.limiter(p, "", tolerancePerSecond, tolerance)
	if left.AllowN(time.Now(), o.cost) {
		return
	}

	if fresh := n.conduct.ban(p); !fresh {
		return
	}
	n.log.Warn("cut off a peer", "peer", p, "for", o.what, "during", banTime)
	n.spawn(func() { _ = n.host.Network().ClosePeer(p) })
}
