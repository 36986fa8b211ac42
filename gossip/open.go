package gossip

import (
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// A stranger has only to ask for blocks, at about 45 bytes each, and every one costs a look-up.
// The burst holds the requests for the largest tree twice.
const strangerBytesPerSecond, strangerBurst = 32 << 10, 384 << 10

var (
	greedy    = offence{"too many requests without an invite", 120}
	errGreedy = errors.New(greedy.what)
)

// open is the host as Bitswap sees it: strangers are served, but may say only so much.
type open struct {
	host.Host
	n *Node
}

// OpenHost returns the host for a protocol in which strangers may make small requests. One that sends more is cut off.
func (n *Node) OpenHost() host.Host { return open{n.host, n} }

func (o open) SetStreamHandler(id protocol.ID, handler network.StreamHandler) {
	o.Host.SetStreamHandler(id, func(s network.Stream) {
		if !o.n.admit(s.Conn()) {
			s = metered{s, o.n}
		}
		handler(s)
	})
}

type metered struct {
	network.Stream
	n *Node
}

func (m metered) Read(p []byte) (int, error) {
	size, err := m.Stream.Read(p)
	from := m.Conn().RemotePeer()
	if !m.n.conduct.limiter(from, "bytes", strangerBytesPerSecond, strangerBurst).AllowN(time.Now(), size) {
		m.n.charge(from, greedy)
		return 0, errGreedy
	}
	return size, err
}
