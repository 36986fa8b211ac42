package gossip

import (
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/minerd/minerd/internal/base/must"
)

// With the DHT's own refreshing, each node dialled most of the others.
func TestJoiningDialsOnlyNeighbours(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts many nodes")
	}
	t.Parallel()
	const others = 4 * bucketSize
	first, dialled := start(t, Config{}), 0
	var all []*Node
	for range others {
		n := start(t, Config{}, first)
		eventually(t, "the node meets its neighbours", func() bool { return len(n.Peers()) > min(len(all), bucketSize/2) })
		all = append(all, n)
	}
	for _, n := range all {
		dialled += len(n.Peers())
	}
	if each := dialled / others / 2; each > 3*bucketSize/2 {
		t.Errorf("each of %d nodes dialled %d", others, each)
	}
}

// A node behind NAT is in no routing table, so only those that it has called on can tell where it is.
func TestAClientCallsOnLaterNeighbours(t *testing.T) {
	t.Parallel()
	first := start(t, Config{})
	client := start(t, Config{Reachability: "private"}, first)
	meet(t, client, start(t, Config{}, first)) // so it has looked itself up once
	meet(t, client, start(t, Config{}, first))
}

// So a coordinator whose address changes is found again, though it had no peer when it started.
func TestANodeThatLosesAllPeersDialsTheLastOnes(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes two rounds of redialling")
	}
	t.Parallel()
	a, b := start(t, Config{}), start(t, Config{})
	must.Do(a.host.Connect(t.Context(), peer.AddrInfo{ID: b.host.ID(), Addrs: b.host.Addrs()}))
	meet(t, a, b)
	a.sleep(lastRedial + time.Second) // a round, in which each notes its peers
	must.Do(a.host.Network().ClosePeer(b.host.ID()))
	meet(t, a, b)
}

// With a full bucket, its next lookup would otherwise be a minute or more away.
func TestANodeThatMovesCallsOnItsNeighboursAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts many nodes")
	}
	t.Parallel()
	first := start(t, Config{})
	for range bucketSize {
		meet(t, first, start(t, Config{}, first))
	}
	mover := start(t, Config{Reachability: "private"}, first)
	among := func() bool { return len(mover.Peers()) >= bucketSize }
	eventually(t, "it meets its neighbours", among)
	mover.sleep(3 * time.Second) // for the lookup to end
	for _, p := range mover.host.Network().Peers() {
		if p != first.host.ID() {
			must.Do(mover.host.Network().ClosePeer(p))
		}
	}
	must.Do(mover.host.Network().Listen(ma.StringCast(overQUIC)))
	eventually(t, "it meets them again", among)
}
