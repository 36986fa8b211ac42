package gossip

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"slices"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify"
)

// ErrStranger means that the other node holds no invite to this network.
var ErrStranger = errors.New("the peer is not a member of this network")

// strangerVisit is how long a stranger may stay connected, to fetch public evidence.
const strangerVisit = 2 * time.Minute

// ticket returns a node's proof of membership: an HMAC of its ID under the join secret.
// A node shows its ticket as the user agent in libp2p's identify exchange. The transport proves the ID,
// and the ticket fits no other ID, so showing it to strangers is harmless.
func (n *Node) ticket(id string) string {
	mac := hmac.New(sha256.New, n.config.Secret)
	mac.Write([]byte("minerd member " + n.config.Network + " " + id))
	return "minerd/1 " + base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:18])
}

// member reports whether a peer has shown its ticket.
func (n *Node) member(p peer.ID) bool {
	n.mu.Lock()
	_, known := n.members[p]
	n.mu.Unlock()
	if known {
		return true
	}

	stored, _ := n.host.Peerstore().Get(p, "AgentVersion")
	shown, _ := stored.(string)
	return hmac.Equal([]byte(shown), []byte(n.ticket(p.String())))
}

// admit reports whether a connection's peer is a member. If need be, it first waits for the identify exchange.
func (n *Node) admit(conn network.Conn) bool {
	if n.member(conn.RemotePeer()) {
		return true
	}

	if h, ok := n.host.(interface{ IDService() identify.IDService }); ok {
		select {
		case <-h.IDService().IdentifyWait(conn): // the exchange has its own time limit
		case <-n.ctx.Done():
		}
	}
	return n.member(conn.RemotePeer())
}

// admitPeer reports whether any connection to a peer is admitted.
func (n *Node) admitPeer(p peer.ID) bool {
	<-n.ready
	return slices.ContainsFunc(n.host.Network().ConnsToPeer(p), n.admit)
}

// OnMember calls fn, which must not block, for each new connection with a member. A member that has
// restarted may connect again before its old connection is found dead.
func (n *Node) OnMember(fn func(id string)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.watchers = append(n.watchers, fn)
}

// watchPeers keeps n.members up to date as peers are identified and disconnect.
func (n *Node) watchPeers() error {
	events, err := n.host.EventBus().Subscribe([]any{
		new(event.EvtPeerIdentificationCompleted),
		new(event.EvtPeerIdentificationFailed),
		new(event.EvtPeerConnectednessChanged),
	})
	if err != nil {
		return err
	}

	n.closers = append(n.closers, events)
	n.spawn(func() {
		for e := range events.Out() {
			switch e := e.(type) {
			case event.EvtPeerIdentificationCompleted:
				n.greet(e.Peer)
			case event.EvtPeerIdentificationFailed:
				n.greet(e.Peer)
			case event.EvtPeerConnectednessChanged:
				if e.Connectedness == network.NotConnected {
					n.mu.Lock()
					delete(n.members, e.Peer)
					n.mu.Unlock()
				}
			}
		}
	})
	return nil
}

// greet handles the end of an identify exchange. If the peer is a member and has a new connection,
// greet tests the peer's older connections and tells the watchers.
func (n *Node) greet(p peer.ID) {
	if !n.member(p) {
		n.log.Debug("a stranger connected", "peer", p)
		n.host.ConnManager().TagPeer(p, "stranger", -100)
		return
	}

	n.mu.Lock()
	var ids []string
	var older []network.Conn
	for _, conn := range n.host.Network().ConnsToPeer(p) {
		ids = append(ids, conn.ID())
		if slices.Contains(n.members[p], conn.ID()) {
			older = append(older, conn)
		}
	}
	if len(older) == len(ids) { // no connection is new
		n.mu.Unlock()
		return
	}
	n.members[p] = ids
	watchers := n.watchers
	n.mu.Unlock()

	for _, conn := range older {
		n.spawn(func() { n.closeIfStale(conn) })
	}
	for _, watcher := range watchers {
		watcher(p.String())
	}
}

func (n *Node) dismissStrangers() {
	for _, conn := range n.host.Network().Conns() {
		if time.Since(conn.Stat().Opened) > strangerVisit && !n.member(conn.RemotePeer()) {
			_ = conn.Close()
		}
	}
}

// gated is the host that gossipsub, the DHT and calls use. It refuses streams to and from strangers.
type gated struct {
	host.Host
	n *Node
}

func (n *Node) gated() gated { return gated{n.host, n} }

func (g gated) guard(handler network.StreamHandler) network.StreamHandler {
	return func(s network.Stream) {
		p := s.Conn().RemotePeer()
		if !g.n.conduct.InterceptPeerDial(p) { // the peer connected just as it was banned
			_ = s.Conn().Close()
			return
		}
		if !g.n.admit(s.Conn()) {
			g.n.charge(p, uninvited)
			_ = s.Reset()
			return
		}

		if slices.Contains(pubsub.GossipSubDefaultProtocols, s.Protocol()) {
			g.n.charge(p, reopened)
		}
		handler(s)
	}
}

func (g gated) SetStreamHandler(id protocol.ID, handler network.StreamHandler) {
	g.Host.SetStreamHandler(id, g.guard(handler))
}

func (g gated) SetStreamHandlerMatch(id protocol.ID, match func(protocol.ID) bool, handler network.StreamHandler) {
	g.Host.SetStreamHandlerMatch(id, match, g.guard(handler))
}

func (g gated) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (network.Stream, error) {
	s, err := g.Host.NewStream(ctx, p, ids...)
	if err == nil && !g.n.admit(s.Conn()) {
		_ = s.Reset()
		return nil, ErrStranger
	}
	return s, err
}
