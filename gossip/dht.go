package gossip

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	dht "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/protocol"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	// bucketSize is Kademlia's k. The usual 20 guards stored records, and this DHT stores none.
	//
	// The size must exceed 10. While the routing table holds 10 peers or fewer, the DHT probes every peer again
	// at each change of the table. In a full bucket each probe is itself a change, so the probing would never end.
	bucketSize = 11
	// refreshTime is how often the routing table is refreshed.
	refreshTime = 10 * time.Minute
)

func (n *Node) newDHT() (err error) {
	n.dht, err = dht.New(n.gated(),
		dht.ProtocolPrefix(protocol.ID("/minerd/"+n.config.Network)), dht.Mode(dht.ModeAutoServer),
		dht.BootstrapPeers(), dht.DisableProviders(), dht.DisableValues(),
		dht.BucketSize(bucketSize), dht.Concurrency(3), dht.DisableAutoRefresh())
	if err == nil {
		n.closers = append(n.closers, n.dht)
	}
	return err
}

// explore has the node look itself up in the DHT, which lets other nodes find it. The node does so when it joins
// or its addresses change, and then at growing intervals. explore also refreshes the routing table.
//
// The DHT's own timer is off. It would walk every bucket twice at the start, just when a whole network may be
// coming back at once.
func (n *Node) explore() {
	var known []ma.Multiaddr
	var nextLookup time.Time
	pause := time.Second
	nextRefresh := time.Now().Add(refreshTime/2 + rand.N(refreshTime/2))

	for wait := firstRedial; n.sleep(wait); {
		alone := n.dht.RoutingTable().Size() == 0 || len(n.host.Network().Conns()) == 0
		addresses := n.host.Addrs()
		moved := !slices.EqualFunc(addresses, known, ma.Multiaddr.Equal)
		if alone || moved {
			known = addresses
			nextLookup = time.Time{}
			pause = time.Second
		}

		wait = time.Second
		switch {
		case alone: // a lookup would only empty the table
			wait = firstRedial
		case time.Now().After(nextLookup):
			ctx, cancel := context.WithTimeout(n.ctx, dialTimeout)
			nearest, _ := n.dht.GetClosestPeers(ctx, string(n.host.ID()))
			cancel()
			if len(nearest) == bucketSize { // the network is not just beginning
				pause = max(pause, time.Minute)
			}
			nextLookup = time.Now().Add(pause)
			pause = min(2*pause, refreshTime)
		case time.Now().After(nextRefresh):
			n.dht.RefreshRoutingTable()
			nextRefresh = time.Now().Add(refreshTime)
		}
	}
}
