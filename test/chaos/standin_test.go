//go:build chaos

package chaos_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/crypto"
	p2phost "github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
)

const meshsub = "/meshsub/1.1.0"

// standIn is a bare libp2p host on the bridge, which writes the protocol's bytes by itself to a node under test.
type standIn struct {
	p2phost.Host
	key    *task.Key
	target *machine
	info   peer.AddrInfo
	sent   atomic.Int64 // messages
}

// newStandIn connects with the ticket that a secret gives.
func newStandIn(target *machine, secret []byte) *standIn {
	t := target.t
	s := &standIn{key: task.NewKey(task.Random()), target: target}
	ticket := hmac.New(sha256.New, secret)
	ticket.Write([]byte("minerd member " + target.Network + " " + s.key.ID()))

	identity := simtest.Must(crypto.UnmarshalEd25519PrivateKey(s.key.Private()))(t)
	s.Host = simtest.Must(libp2p.New(
		libp2p.Identity(identity),
		libp2p.UserAgent("minerd/1 "+base64.RawURLEncoding.EncodeToString(ticket.Sum(nil)[:18])),
		libp2p.Transport(tcp.NewTCPTransport), libp2p.NoListenAddrs, libp2p.DisableMetrics(),
		libp2p.ResourceManager(&p2p.NullResourceManager{}),
	))(t)
	t.Cleanup(func() { _ = s.Close() })

	s.info = *simtest.Must(peer.AddrInfoFromString(target.tcpAddress()))(t)
	check(t, s.Connect(t.Context(), s.info))
	return s
}

func (m *machine) tcpAddress() string {
	return m.Addresses[slices.IndexFunc(m.Addresses, func(a string) bool {
		return strings.HasPrefix(a, "/ip4/"+m.ip+"/tcp/")
	})]
}

func (s *standIn) connected() bool { return s.Network().Connectedness(s.info.ID) == p2p.Connected }

// served reports whether the node answers libp2p's identify request, which needs no invite.
func (s *standIn) served() bool { return len(s.exchange("/ipfs/id/1.0.0")) > 0 }

// send writes on a new stream, which it leaves open. It returns nil if it cannot.
func (s *standIn) send(name string, data ...[]byte) p2p.Stream {
	ctx, cancel := context.WithTimeout(p2p.WithNoDial(s.target.t.Context(), "a cut must show"), 30*time.Second)
	defer cancel()
	stream, err := s.NewStream(ctx, s.info.ID, protocol.ID(name))
	if err != nil {
		return nil
	}

	_ = stream.SetDeadline(time.Now().Add(30 * time.Second))
	for _, piece := range data {
		if _, err := stream.Write(piece); err != nil {
			_ = stream.Reset()
			break
		}
	}
	s.sent.Add(1)
	return stream
}

// exchange is like send, and returns all that comes back.
func (s *standIn) exchange(name string, data ...[]byte) (reply []byte) {
	if stream := s.send(name, data...); stream != nil {
		reply, _ = io.ReadAll(stream) // a reset is one of the answers
		_ = stream.Reset()
	}
	return reply
}

func length(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func (s *standIn) call(method string, request any) []byte {
	body := codec.MustMarshal(request)
	return s.exchange("/minerd/1/"+method, length(len(body)), body)
}

// delimited puts a varint length first, as both protobuf and gossipsub's framing do.
func delimited(parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	return append(binary.AppendUvarint(nil, uint64(len(data))), data...)
}

func field(number byte, parts ...[]byte) []byte {
	return append([]byte{number<<3 | 2}, delimited(parts...)...)
}

func (s *standIn) topic(name string) []byte {
	return []byte("/minerd/1/" + s.target.Network + "/" + name)
}

// subscription and publication are RPCs of gossipsub's.
func (s *standIn) subscription(topic string) []byte {
	return delimited(field(1, []byte{1 << 3, 1}, field(2, s.topic(topic))))
}

func (s *standIn) publication(heartbeat []byte) []byte {
	return delimited(field(2, field(2, heartbeat), field(4, s.topic(gossip.TopicHeartbeats))))
}

// gossip publishes so many messages on the topic of heartbeats.
func (s *standIn) gossip(count int, next func() []byte) {
	stream := s.send(meshsub)
	for i := 0; stream != nil && i < count; i++ {
		if _, err := stream.Write(s.publication(next())); err != nil {
			break
		}
		s.sent.Add(1)
	}
	time.Sleep(100 * time.Millisecond) // a further stream would replace this one before it is read
}

func (s *standIn) heartbeat(models ...string) []byte {
	now := time.Now()
	beat := task.Heartbeat{At: now.UnixMilli(), Name: task.NewID(), Models: models, Slots: 8, Free: 8}
	signed, err := task.Sign(s.key, s.target.Network, now.Add(time.Minute), beat)
	if err != nil {
		panic(err)
	}
	return signed.Raw
}
