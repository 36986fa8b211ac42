package node

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
)

// Start runs the node in c.Dir, which [Init] or [Join] has made.
func Start(ctx context.Context, c Config, o Options) (*Node, error) { return start(ctx, c, o, true) }

func start(ctx context.Context, c Config, o Options, runsRoles bool) (*Node, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}

	n := &Node{
		config:    c,
		log:       cmp.Or(o.Logger, slog.New(slog.DiscardHandler)),
		group:     routine.NewGroup(),
		started:   time.Now(),
		runsRoles: runsRoles,
		halted:    make(chan error, 1),
	}
	n.close = sync.OnceValue(n.closeParts)

	for _, step := range n.startSteps() {
		if err := step(ctx, o); err != nil {
			return nil, errors.Join(err, n.close())
		}
	}
	return n, nil
}

// startStep opens one part of a node. Whatever must be closed later, the step adds to the node's closers.
type startStep func(context.Context, Options) error

// startSteps returns the steps of a start, in order.
func (n *Node) startSteps() []startStep {
	steps := []startStep{n.openFolder, n.checkMoved, n.openNetwork, n.clearDoubt, n.openLedger, n.openEngine}
	if n.runsRoles {
		steps = append(steps, n.startCoordinator, n.startMiner, n.startAuditor, n.startSettlement, n.startAPI)
	}
	return append(steps, n.startLedgerClients, n.begin)
}

// openFolder locks the data folder and the key, and opens the two databases.
func (n *Node) openFolder(ctx context.Context, _ Options) (err error) {
	n.folder, err = datadir.Open(n.config.Dir)
	if err != nil {
		return err
	}

	unlockFolder, err := n.folder.Lock()
	if err != nil {
		return err
	}
	n.closers = append(n.closers, unlockFolder)

	unlockKey, err := n.folder.LockKey()
	if err != nil {
		return err
	}
	n.closers = append(n.closers, unlockKey)
	n.process = selfcheck.NewProcess(n.folder.Key, n.started)

	n.store, err = n.folder.Store(ctx)
	if err != nil {
		return err
	}
	n.closers = append(n.closers, n.store.Close)

	// Opening the evidence store creates its file, so the file is looked for first.
	n.ranBefore = datadir.Exists(n.config.Dir, datadir.EvidenceFile)
	n.evidence, err = evidence.OpenStore(ctx, n.folder.Path(datadir.EvidenceFile), evidence.StoreOptions{
		Retention: time.Duration(n.config.Evidence.Retention),
		Quota:     int64(n.config.Evidence.Quota),
	})
	if err != nil {
		return err
	}
	n.closers = append(n.closers, n.evidence.Close)
	return nil
}

// openNetwork opens the connection to the peers, and serves the calls that every role answers.
func (n *Node) openNetwork(ctx context.Context, _ Options) error {
	hints, err := store.PeerHints.Get(ctx, n.store)
	if err != nil {
		return err
	}

	c := n.config.Network
	membership := n.folder.Membership
	n.net, err = gossip.New(gossip.Config{
		Key:             n.folder.Key,
		Network:         membership.Network,
		Secret:          membership.Secret,
		Listen:          n.config.ListenAddresses(),
		Announce:        c.Announce,
		Bootstrap:       datadir.Union(membership.Bootstrap, c.Bootstrap),
		Keep:            coordinators(n.config, n.folder),
		Hints:           hints,
		Reachability:    strings.TrimPrefix(c.Reachability, "auto"), // Package gossip spells "auto" as "".
		MDNS:            c.MDNS,
		PortMapping:     c.PortMapping,
		PeersPerAddress: c.PeersPerAddress,
		Logger:          n.log,
	})
	if err != nil {
		return err
	}
	n.exchange = evidence.NewExchange(n.net.OpenHost(), n.evidence, n.inGroup)
	n.closers = append(n.closers, n.net.Close, n.exchange.Close)

	n.process.Serve(n.net)
	selfcheck.ServeProbe(n.net)
	selfcheck.ServeRecall(n.net, selfcheck.StoreOf(n.store))
	return nil
}

// inGroup reports whether a peer belongs to a group that evidence is shared with. The only kind of group is a
// coordinator's auditors.
func (n *Node) inGroup(peer, group string) bool {
	if !n.assembled.Load() {
		return false
	}
	if n.coordinator != nil && group == protocol.Auditors(n.ID()) {
		return n.coordinator.IsAuditor(peer)
	}
	if n.miner == nil {
		return false
	}

	return slices.ContainsFunc(n.miner.Coordinators, func(id string) bool {
		policy, _ := n.miner.Policy(id)
		return group == protocol.Auditors(id) && slices.Contains(policy.Auditors, peer)
	})
}

// begin is the last step. It starts the network, the background work and the control port.
func (n *Node) begin(context.Context, Options) error {
	n.assembled.Store(true)
	if err := n.net.Start(); err != nil {
		return err
	}

	n.group.Go(n.watchEngine)
	n.group.Every(upkeepInterval, nil, n.prune)
	n.rememberPeers()
	if err := n.startControl(); err != nil {
		return err
	}

	// These two can close the node, so they come last.
	n.watchForDuplicates()
	if n.coordinator != nil {
		n.watchForForks()
	}
	return nil
}
