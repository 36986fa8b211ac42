package selfcheck

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/multiformats/go-multistream"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/task"
)

const (
	// instanceProtocol carries a challenge. A call would go over whichever connection libp2p likes best, but a
	// challenge must go over a given one.
	instanceProtocol = "/minerd/1/instance"
	// challengeTime is long enough for a slow link. It is also the delay that a killed node's dead connection causes.
	challengeTime = 2 * time.Second
	// mostChallenges bounds the work that one call causes.
	mostChallenges = 8
	// instanceBytes bounds the answer to a challenge.
	instanceBytes = 256
)

// Process is one run of a node. Two that hold one key at the same time are duplicates.
type Process struct {
	key  *task.Key
	self protocol.Instance
}

// NewProcess returns the identity of a run that begins now.
func NewProcess(key *task.Key, now time.Time) *Process {
	return &Process{key: key, self: protocol.Instance{ID: task.Random(), StartedAt: now.UnixMilli()}}
}

// withMAC returns an instance with the MAC that answers a nonce.
func (p *Process) withMAC(i protocol.Instance, nonce task.Hash) protocol.Instance {
	i.MAC = p.key.Derive("instance", nonce, i.ID, i.StartedAt)
	return i
}

// Serve answers challenges to this process, and passes on challenges to the node's peers.
func (p *Process) Serve(n *gossip.Node) {
	n.Host().SetStreamHandler(instanceProtocol, func(s network.Stream) { p.answer(n, s) })
	calls.Instances.Serve(n, func(ctx context.Context, _ string, c protocol.Challenge) ([]protocol.Instance, error) {
		if c.Node == n.ID() {
			return []protocol.Instance{p.withMAC(p.self, c.Nonce)}, nil
		}
		return challengeAll(ctx, n, c)
	})
}

// answer answers a member's challenge. The member takes silence for absence, so errors need no handling.
func (p *Process) answer(n *gossip.Node, s network.Stream) {
	defer s.Close()
	_ = s.SetDeadline(time.Now().Add(challengeTime))

	var nonce task.Hash
	if _, err := io.ReadFull(s, nonce[:]); err != nil {
		return
	}
	if n.Connected(s.Conn().RemotePeer().String()) {
		_, _ = s.Write(codec.MustMarshal(p.withMAC(p.self, nonce)))
	}
}

// challengeAll challenges a node on each connection to it, and returns the answers that came.
func challengeAll(ctx context.Context, n *gossip.Node, c protocol.Challenge) ([]protocol.Instance, error) {
	id, err := peer.Decode(c.Node)
	if err != nil {
		return nil, gossip.Refuse(err)
	}
	conns := n.Host().Network().ConnsToPeer(id)
	conns = conns[:min(len(conns), mostChallenges)]

	answers := make([]protocol.Instance, len(conns))
	var wg sync.WaitGroup
	for i, conn := range conns {
		wg.Go(func() { answers[i] = challenge(ctx, conn, c.Nonce) })
	}
	wg.Wait()
	return slices.DeleteFunc(answers, func(i protocol.Instance) bool { return i == protocol.Instance{} }), nil
}

// challenge sends a nonce over one connection. It returns the zero value if the other end does not answer.
func challenge(ctx context.Context, conn network.Conn, nonce task.Hash) protocol.Instance {
	ctx, cancel := context.WithTimeout(network.WithAllowLimitedConn(ctx, "minerd"), challengeTime)
	defer cancel()
	s, err := conn.NewStream(ctx)
	if err != nil {
		return protocol.Instance{}
	}
	context.AfterFunc(ctx, func() { _ = s.Reset() })

	if err := multistream.SelectProtoOrFail(instanceProtocol, s); err != nil {
		return protocol.Instance{}
	}
	if _, err := s.Write(nonce[:]); err != nil {
		return protocol.Instance{}
	}

	data, err := io.ReadAll(io.LimitReader(s, instanceBytes))
	if err != nil {
		return protocol.Instance{}
	}
	var answer protocol.Instance
	if err := codec.Unmarshal(data, &answer); err != nil {
		return protocol.Instance{}
	}
	return answer
}

// Duplicate is another process that holds the same key.
type Duplicate struct {
	StartedAt time.Time
	// Older says that the other process started first. Both processes come to the same conclusion, whatever their
	// clocks say.
	Older bool
}

// Duplicate asks a member whether it is connected to other processes with this key. It returns the oldest, or nil.
func (p *Process) Duplicate(ctx context.Context, n *gossip.Node, member string) (*Duplicate, error) {
	nonce := task.Random()
	instances, err := calls.Instances.Call(ctx, n, member, protocol.Challenge{Node: p.key.ID(), Nonce: nonce})
	if err != nil {
		return nil, err
	}

	// Only a holder of the key can make the MAC, so the member cannot invent a duplicate.
	others := slices.DeleteFunc(instances, func(i protocol.Instance) bool {
		want := p.withMAC(i, nonce).MAC
		return i.ID == p.self.ID || !hmac.Equal(i.MAC[:], want[:])
	})
	if len(others) == 0 {
		return nil, nil
	}

	oldest := slices.MinFunc(others, byAge)
	return &Duplicate{StartedAt: time.UnixMilli(oldest.StartedAt), Older: byAge(oldest, p.self) < 0}, nil
}

// byAge orders instances by when they started, and breaks a tie by their IDs.
func byAge(a, b protocol.Instance) int {
	return cmp.Or(cmp.Compare(a.StartedAt, b.StartedAt), bytes.Compare(a.ID[:], b.ID[:]))
}
