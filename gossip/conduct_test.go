package gossip

import (
	"encoding/binary"
	"testing"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

// cutOff repeats a misdeed until a node bans the offender, which must then be disconnected and stay so.
// Its tolerance is lowered and does not grow back, so that the machine's speed has no say.
func cutOff(t *testing.T, offender, n *Node, misdeed func()) {
	t.Helper()
	p := offender.host.ID()
	left := n.conduct.limiter(p, "", tolerancePerSecond, tolerance)
	left.AllowN(time.Now(), tolerance*3/4)
	left.SetLimit(0)
	defer left.SetLimit(tolerancePerSecond)
	eventually(t, "the offender is banned", func() bool {
		misdeed()
		return !n.conduct.InterceptPeerDial(p)
	})
	eventually(t, "it is disconnected", func() bool { return n.host.Network().Connectedness(p) == network.NotConnected })
	if _, err := echo.Call(t.Context(), offender, n.ID(), "x"); err == nil {
		t.Error("the offender was let in again")
	}
}

func heartbeat(key *task.Key) task.Signed {
	return must.Get(task.Sign(key, testNetwork, time.Now(), task.Heartbeat{Name: task.NewID()})).Raw
}

func TestFloodOfValidGossipCutsOffItsAuthorAlone(t *testing.T) {
	t.Parallel()
	a, relay := pair(t)
	flooder, author := start(t, Config{}, a), task.NewKey(task.Random())
	meet(t, a, flooder)

	passed, began := 0, time.Now()
	for i, beat := 0, heartbeat(author); i < 10*tolerance; i++ {
		if a.ration(TopicHeartbeats, relay.host.ID(), beat) == nil {
			passed++
		}
	}
	if most := heartbeatPace * (11 + int(time.Since(began).Seconds())); passed == 0 || passed > most {
		t.Errorf("%d relayed messages passed, of at most %d", passed, most)
	}
	calls(t, relay, a)

	must.Get(a.Subscribe(TopicHeartbeats, func(task.Signed) (func(), error) { return nil, nil }))
	cutOff(t, flooder, a, func() {
		for range 100 {
			_ = flooder.Publish(t.Context(), TopicHeartbeats, heartbeat(flooder.config.Key))
		}
	})
}

func TestOnlyASecondCopyFromOnePeerIsAReplay(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	duplicate := func(id string) {
		tracer{n: a}.DuplicateMessage(&pubsub.Message{Message: new(pb.Message), ID: id, ReceivedFrom: b.host.ID()})
	}
	for range 10 * tolerance {
		duplicate(task.NewID())
	}
	calls(t, b, a)
	cutOff(t, b, a, func() {
		for range 100 {
			duplicate("the same")
		}
	})
}

func TestOversizedGossipAndStrangersStreamsCutAPeerOff(t *testing.T) {
	t.Parallel()
	a := start(t, Config{})
	for _, c := range []Config{{}, {Secret: []byte("another secret")}} {
		offender := start(t, c, a)
		cutOff(t, offender, a, func() {
			for range 50 {
				if s, err := offender.host.NewStream(t.Context(), a.host.ID(), pubsub.GossipSubID_v11); err == nil {
					_, _ = s.Write(binary.AppendUvarint(nil, 1<<30))
					_, _ = s.Read(make([]byte, 1))
					_ = s.Reset()
				}
			}
		})
	}
}

func TestNodeNeverCutsOffThoseThatItKeeps(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	for range 100 {
		b.charge(a.host.ID(), invalid)
	}
	if !b.conduct.InterceptPeerDial(a.host.ID()) {
		t.Error("a bootstrap peer was banned")
	}
}

func TestBanEnds(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	cutOff(t, b, a, func() { a.charge(b.host.ID(), invalid) })
	if err := a.host.Connect(t.Context(), peer.AddrInfo{ID: b.host.ID(), Addrs: b.host.Addrs()}); err == nil {
		t.Errorf("dialling a banned peer: %v", err)
	}
	a.conduct.forget(time.Now().Add(banTime + time.Second))
	eventually(t, "the peer is served again", func() bool {
		_, err := echo.Call(t.Context(), b, a.ID(), "x")
		return err == nil
	})
}
