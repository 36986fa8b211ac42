// Package gossip is minerd's libp2p layer: the host, membership, discovery, topics and direct calls.
//
// A node contacts only the hosts that its configuration names, and the peers that it learns of through them.
package gossip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	dht "github.com/libp2p/go-libp2p-kad-dht"
	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/minerd/minerd/task"
)

// Config describes a node's place in one network.
type Config struct {
	Key     *task.Key
	Network string
	// Secret is the join secret. Every node that holds it is a member. It is nil in an open network.
	Secret []byte
	// Listen and Announce are multiaddresses. Announce, if set, replaces the addresses that the node finds for itself.
	Listen, Announce []string
	// Bootstrap are multiaddresses that end in /p2p/ID. The node stays connected to them.
	Bootstrap []string
	// Keep are the IDs of further nodes to find and stay connected to.
	Keep []string
	// Hints are addresses from an earlier run, tried at the start and whenever the node has no peers.
	Hints []string
	// Reachability is "public" or "private" to overrule AutoNAT, or empty.
	Reachability string
	// MDNS finds members on the local network. PortMapping asks the router to forward ports.
	MDNS, PortMapping bool
	// PeersPerAddress is how many nodes may share one IP address. The default is 64.
	PeersPerAddress int
	Logger          *slog.Logger
}

// Node is a running libp2p host that speaks minerd's protocols to members alone.
type Node struct {
	config Config
	log    *slog.Logger
	host   host.Host
	dht    *dht.IpfsDHT
	pubsub *pubsub.PubSub
	drops  atomic.Int64

	conduct conduct
	spares  spares

	ctx     context.Context
	cancel  context.CancelFunc
	wg      sync.WaitGroup
	closers []io.Closer
	ready   chan struct{} // closed once host is set

	joining sync.Mutex
	topics  map[string]*pubsub.Topic

	mu       sync.Mutex
	members  map[peer.ID][]string // for each member, the IDs of the connections that watchers were told of
	methods  map[string]handler
	watchers []func(id string)
	closed   bool
}

// New starts listening. Register calls and topics, then call [Node.Start].
func New(config Config) (_ *Node, err error) {
	config.PeersPerAddress = cmp.Or(config.PeersPerAddress, 64)
	n := &Node{
		config:  config,
		log:     cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
		ready:   make(chan struct{}),
		members: map[peer.ID][]string{},
		topics:  map[string]*pubsub.Topic{},
		methods: map[string]handler{},
	}
	if err := task.CheckID(config.Network); err != nil {
		return nil, fmt.Errorf("network: %w", err)
	}

	n.ctx, n.cancel = context.WithCancel(context.Background())
	defer func() {
		if err != nil {
			err = errors.Join(err, n.Close())
		}
	}()

	if n.host, err = n.newHost(); err != nil {
		return nil, err
	}
	close(n.ready)
	n.closers = append(n.closers, n.host)

	for _, step := range []func() error{n.watchPeers, n.newPubSub, n.newDHT, n.listen} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return n, nil
}

// Close stops the node and waits for its handlers.
func (n *Node) Close() error {
	n.mu.Lock()
	n.closed = true
	n.mu.Unlock()
	n.cancel()

	var errs []error
	for _, c := range slices.Backward(n.closers) {
		errs = append(errs, c.Close())
	}
	n.wg.Wait()
	return errors.Join(errs...)
}

// enter counts a goroutine that Close must wait for. If the node is closing, it counts nothing and reports false.
func (n *Node) enter() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	if !n.closed {
		n.wg.Add(1)
	}
	return !n.closed
}

// spawn runs fn in a goroutine that Close waits for, unless the node is closing.
func (n *Node) spawn(fn func()) {
	if n.enter() {
		go func() {
			defer n.wg.Done()
			fn()
		}()
	}
}

// ID returns the node's peer ID.
func (n *Node) ID() string { return n.config.Key.ID() }

// Host returns the libp2p host. Protocols added to it are open to strangers too.
func (n *Node) Host() host.Host { return n.host }

// Addresses returns where the node can be dialled, each ending in /p2p/ID.
func (n *Node) Addresses() []string { return formatAddresses(n.host.ID(), n.host.Addrs()) }

// Peers returns the IDs of the connected members.
func (n *Node) Peers() []string {
	var ids []string
	for _, p := range n.host.Network().Peers() {
		if n.member(p) {
			ids = append(ids, p.String())
		}
	}
	slices.Sort(ids)
	return ids
}

// Connected reports whether a node is this one or a connected member.
func (n *Node) Connected(id string) bool {
	p, err := peer.Decode(id)
	if err != nil {
		return false
	}
	if p == n.host.ID() {
		return true
	}
	return n.host.Network().Connectedness(p) != network.NotConnected && n.member(p)
}

// Dropped counts gossip messages lost to full queues.
func (n *Node) Dropped() int64 { return n.drops.Load() }
