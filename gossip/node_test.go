package gossip

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/task"
)

func TestMembersTalk(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]Config{
		"TCP":  {Listen: []string{overTCP}},
		"QUIC": {Listen: []string{overQUIC}},
		"open": {Listen: []string{"127.0.0.1:0"}, Secret: []byte{}},
	} {
		t.Run(name, func(t *testing.T) {
			a := start(t, c)
			b := start(t, c, a)
			talk(t, a, b)
			if !slices.Equal(a.Peers(), []string{b.ID()}) || !a.Connected(a.ID()) || a.Dropped() != 0 {
				t.Errorf("peers %q, %d dropped", a.Peers(), a.Dropped())
			}
		})
	}
}

func TestStrangerGetsNothing(t *testing.T) {
	t.Parallel()
	a := start(t, Config{Reachability: "public"})
	b, stranger := start(t, Config{}, a), start(t, Config{Secret: []byte("another secret")}, a)
	// The stranger takes a for a member, so that it is a alone that refuses.
	eventually(t, "the stranger connects", func() bool {
		return stranger.host.Network().Connectedness(a.host.ID()) == network.Connected
	})
	if _, err := echo.Call(t.Context(), stranger, a.ID(), "x"); !errors.Is(err, ErrStranger) {
		t.Errorf("a call to a node of another secret: %v", err)
	}
	stranger.mu.Lock()
	stranger.members[a.host.ID()] = nil
	stranger.mu.Unlock()

	overheard := listen(stranger)
	talk(t, a, b)
	if got, err := echo.Call(t.Context(), stranger, a.ID(), "x"); err == nil {
		t.Errorf("the stranger's call was answered: %q", got)
	}
	if _, err := echo.Call(t.Context(), a, stranger.ID(), "x"); !errors.Is(err, ErrStranger) {
		t.Errorf("a call to the stranger: %v", err)
	}
	for _, id := range []protocol.ID{"/minerd/" + testNetwork + "/kad/1.0.0", "/meshsub/1.1.0"} {
		if !slices.Contains(a.host.Mux().Protocols(), id) {
			t.Fatalf("%s is not served at all", id)
		}
		s, err := stranger.host.NewStream(t.Context(), a.host.ID(), id)
		if err == nil {
			_, err = s.Read(make([]byte, 1))
		}
		if !errors.Is(err, network.ErrReset) {
			t.Errorf("%s: %v", id, err)
		}
	}
	if _, err := client.Reserve(t.Context(), stranger.host, peer.AddrInfo{ID: a.host.ID()}); err == nil ||
		!strings.Contains(err.Error(), "PERMISSION_DENIED") {
		t.Errorf("a relay for the stranger: %v", err)
	}
	if len(overheard) > 0 || len(a.pubsub.ListPeers(a.topicName(TopicFeed))) != 1 {
		t.Error("the stranger is on the topic")
	}
	if a.Connected(stranger.ID()) || len(a.Peers()) != 1 || strings.Contains(strings.Join(a.Hints(), " "), stranger.ID()) {
		t.Errorf("the stranger counts as a peer: %q", a.Peers())
	}
}

func TestKeptPeerIsFoundThroughTheDHT(t *testing.T) {
	t.Parallel()
	hub := start(t, Config{})
	wanted := start(t, Config{Reachability: "private"}, hub) // so in nobody's routing table
	meet(t, hub, wanted)
	talk(t, start(t, Config{Keep: []string{wanted.ID()}}, hub), wanted)
}

func TestHintsStandInForABootstrapPeer(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	meet(t, start(t, Config{Hints: a.Hints()}), b)
}

func TestHintsAreTriedBesideOtherPeers(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	meet(t, start(t, Config{Hints: a.Hints()}, start(t, Config{})), b)
}

func bare(n *Node) []string {
	address, _, _ := strings.Cut(n.Addresses()[0], "/p2p/")
	return []string{address}
}

func TestRedialAfterARestart(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{overTCP, overQUIC} {
		c := Config{
			Key: task.NewKey(task.Random()), Listen: []string{strings.Replace(transport, "p/0", "p/"+testenv.Port(t), 1)},
		}
		a := start(t, c)
		b := start(t, Config{Listen: []string{transport}}, a)
		meet(t, a, b)
		must.Do(a.Close())
		eventually(t, "the loss is noticed", func() bool { return !b.Connected(a.ID()) })
		talk(t, start(t, c), b)
	}
}

// After a crash, the old connection lingers until it times out.
func TestOnMemberSeesAConnectionBesideAnOldOne(t *testing.T) {
	t.Parallel()
	a, joined := start(t, Config{}), make(chan string, 8)
	a.OnMember(func(id string) { joined <- id })
	key := task.NewKey(task.Random())
	for range 2 {
		start(t, Config{Key: key}, a)
		if id := receive(t, joined); id != key.ID() {
			t.Errorf("%s joined", id)
		}
	}
}

func TestPrivateNodeIsReachedThroughARelay(t *testing.T) {
	t.Parallel()
	relay := start(t, Config{Reachability: "public"})
	hidden := start(t, Config{Reachability: "private", Listen: []string{}}, relay)
	// libp2p advertises only relays with public addresses, so on loopback the circuit is spelled out.
	circuit := relay.Addresses()[0] + "/p2p-circuit/p2p/" + hidden.ID()
	caller := start(t, Config{Reachability: "private", Listen: []string{}, Bootstrap: []string{circuit}})
	talk(t, caller, hidden)

	// More than libp2p lets through a circuit by default.
	large := Method[[]byte, int]{Name: "large", Large: true}
	large.Serve(hidden, func(_ context.Context, _ string, data []byte) (int, error) { return len(data), nil })
	if got, err := large.Call(t.Context(), caller, hidden.ID(), make([]byte, 1<<20)); err != nil || got != 1<<20 {
		t.Errorf("got %d, %v", got, err)
	}
	// A spare stream would keep later calls on the relay once there is a direct connection.
	busyEcho.Serve(hidden, func(_ context.Context, _, request string) (string, error) { return request, nil })
	callBusy(t, caller, hidden, "relayed")
	if caller.spares.take(spareKey{hidden.host.ID(), busyEcho.protocol()}) != nil {
		t.Error("a relayed stream was kept")
	}
	for _, conn := range caller.host.Network().ConnsToPeer(hidden.host.ID()) {
		if !strings.Contains(conn.RemoteMultiaddr().String(), "p2p-circuit") {
			t.Errorf("a direct connection to %s", conn.RemoteMultiaddr())
		}
	}
}

func TestPortInUseIsAnError(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{overTCP, overQUIC} {
		taken := bare(start(t, Config{Listen: []string{transport}}))
		_, err := New(Config{
			Key: task.NewKey(task.Random()), Network: testNetwork, Listen: append([]string{overTCP}, taken...),
		})
		if err == nil || !strings.Contains(err.Error(), taken[0]) {
			t.Errorf("%s: %v", taken, err)
		}
	}
}

// Hints are stored whenever they change, so a node with many peers must not pick among them anew.
func TestHintsStayTheSameAsMorePeersJoin(t *testing.T) {
	t.Parallel()
	hub := start(t, Config{PeersPerAddress: 4 * hintedPeers})
	join := func(count int) {
		for range count {
			meet(t, hub, start(t, Config{Reachability: "private"}, hub))
		}
	}
	hinted := func() (ids []string) {
		for _, info := range must.Get(parsePeers(hub.Hints())) {
			ids = append(ids, info.ID.String())
		}
		return slices.Sorted(slices.Values(ids))
	}
	join(hintedPeers)
	first := slices.Sorted(slices.Values(hub.Peers()))
	join(4)
	for range 10 {
		if got := hinted(); !slices.Equal(got, first) {
			t.Fatalf("hints name %q, want the first peers, %q", got, first)
		}
	}
}
