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
	// A call goes over whichever connection libp2p likes best. This protocol is opened on a given one.
	instanceProtocol = "/minerd/1/instance"
	// challengeTime outlasts a slow link, and is what the dead connection of a killed node costs.
	challengeTime = 2 * time.Second
	// mostChallenges bounds the work that one call causes.
	mostChallenges = 8
	instanceBytes  = 256
)

// Process is one run of a node. Two that hold one key at the same time are twins.
type Process struct {
	key  *task.Key
	self protocol.Instance
}

// NewProcess returns the identity of a run that begins now.
func NewProcess(key *task.Key, now time.Time) *Process {
	return &Process{key, protocol.Instance{ID: task.Random(), StartedAt: now.UnixMilli()}}
}

func (p *Process) seal(i protocol.Instance, nonce task.Hash) protocol.Instance {
	i.MAC = p.key.Derive("instance", nonce, i.ID, i.StartedAt)
	return i
}

// Serve answers challenges to this process, and passes on those for the node's peers.
func (p *Process) Serve(n *gossip.Node) {
	n.Host().SetStreamHandler(instanceProtocol, func(s network.Stream) {
		defer s.Close()
		_ = s.SetDeadline(time.Now().Add(challengeTime))
		var nonce task.Hash
		if _, err := io.ReadFull(s, nonce[:]); err == nil && n.Connected(s.Conn().RemotePeer().String()) {
			_, _ = s.Write(codec.MustMarshal(p.seal(p.self, nonce))) // the asker takes silence for absence
		}
	})
	calls.Instances.Serve(n, func(ctx context.Context, _ string, c protocol.Challenge) ([]protocol.Instance, error) {
		if c.Node == n.ID() {
			return []protocol.Instance{p.seal(p.self, c.Nonce)}, nil
		}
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
	})
}

// challenge returns the zero value if the other end does not answer.
func challenge(ctx context.Context, conn network.Conn, nonce task.Hash) (answer protocol.Instance) {
	ctx, cancel := context.WithTimeout(network.WithAllowLimitedConn(ctx, "minerd"), challengeTime)
	defer cancel()
	s, err := conn.NewStream(ctx)
	if err != nil {
		return answer
	}
	context.AfterFunc(ctx, func() { _ = s.Reset() })
	if multistream.SelectProtoOrFail(instanceProtocol, s) != nil {
		return answer
	}
	if _, err := s.Write(nonce[:]); err != nil {
		return answer
	}
	if data, err := io.ReadAll(io.LimitReader(s, instanceBytes)); err != nil || codec.Unmarshal(data, &answer) != nil {
		return protocol.Instance{}
	}
	return answer
}

// Duplicate is another process that holds the same key.
type Duplicate struct {
	StartedAt time.Time
	// Elder says that it has the better claim. Both twins come to the same conclusion, whatever their clocks.
	Elder bool
}

// Duplicate asks a member for a twin of this process, and returns the eldest, or nil.
func (p *Process) Duplicate(ctx context.Context, n *gossip.Node, witness string) (*Duplicate, error) {
	nonce := task.Random()
	instances, err := calls.Instances.Call(ctx, n, witness, protocol.Challenge{Node: p.key.ID(), Nonce: nonce})
	instances = slices.DeleteFunc(instances, func(i protocol.Instance) bool {
		want := p.seal(i, nonce).MAC
		return i.ID == p.self.ID || !hmac.Equal(i.MAC[:], want[:])
	})
	if err != nil || len(instances) == 0 {
		return nil, err
	}
	eldest := slices.MinFunc(instances, byAge)
	return &Duplicate{StartedAt: time.UnixMilli(eldest.StartedAt), Elder: byAge(eldest, p.self) < 0}, nil
}

func byAge(a, b protocol.Instance) int {
	return cmp.Or(cmp.Compare(a.StartedAt, b.StartedAt), bytes.Compare(a.ID[:], b.ID[:]))
}
