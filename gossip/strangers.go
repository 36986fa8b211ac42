package gossip

import (
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// These limit how much a stranger may send. A stranger needs only to ask for blocks. Each request takes about
// 45 bytes and costs this node a look-up. The burst is enough to ask for the largest tree twice.
const (
	strangerBytesPerSecond = 32 << 10
	strangerBurst          = 384 << 10
)

var (
	greedy    = offence{"too many requests without an invite", 120}
	errGreedy = errors.New(greedy.what)
)

// open is the host that Bitswap uses. It serves strangers too, but limits how much they send.
type open struct {
	host.Host
	n *Node
}

// OpenHost returns the host for a protocol in which strangers may make small requests.
// A stranger that sends too much is cut off.
func (n *Node) OpenHost() host.Host { return open{n.host, n} }

func (o open) SetStreamHandler(id protocol.ID, handler network.StreamHandler) {
	o.Host.SetStreamHandler(id, func(s network.Stream) {
		if !o.n.admit(s.Conn()) {
			s = metered{s, o.n}
		}
		handler(s)
	})
}

// metered is a stranger's stream. What is read from it counts against the stranger's budget.
type metered struct {
	network.Stream
	n *Node
}

func (m metered) Read(p []byte) (int, error) {
	size, err := m.Stream.Read(p)

	from := m.Conn().RemotePeer()
	allowance := m.n.conduct.limiter(from, "bytes", strangerBytesPerSecond, strangerBurst)
	if !allowance.AllowN(time.Now(), size) {
		m.n.charge(from, greedy)
		return 0, errGreedy
	}
	return size, err
}
