// Package node reads a node's settings, keeps its data folder, and runs its roles.
package node

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/auditor"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

// upkeepInterval is how often old data is pruned and peers' addresses are saved.
const upkeepInterval = time.Minute

// release is set by the linker in a packaged build.
var release string

// Version returns the version of the minerd module in this program.
func Version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == "github.com/minerd/minerd" && m.Version != "" {
				return strings.Trim(m.Version, "()")
			}
		}
	}
	return "devel"
}

// Options are the parts of a node that a program can supply.
type Options struct {
	// Logger receives the node's log. Nil discards it.
	Logger *slog.Logger
	// Engine replaces the configured one.
	Engine inference.Engine
	// Conduct wraps the miner's work. It is how minerd's own demo plays a cheat.
	Conduct func(miner.Honest) miner.Worker
	// AcceptFork starts a coordinator in spite of [ErrFork].
	AcceptFork bool
}

// Node is a running node.
type Node struct {
	config  Config
	log     *slog.Logger
	group   *routine.Group
	closers []func() error
	close   func() error
	started time.Time
	// working is false for a node that connects only to carry out one command.
	working bool
	// ranBefore says that the folder shows an earlier run, whatever has become of its database.
	ranBefore bool
	process   *selfcheck.Process
	// halted receives the reason for which the node has closed itself.
	halted chan error

	folder   *datadir.Folder
	store    *store.Store
	evidence *evidence.Store
	net      *gossip.Node
	exchange *evidence.Exchange
	gpu      *gpu.Monitor
	catalog  *catalog

	coordinator *coordinator.Coordinator
	miner       *miner.Miner
	auditor     *auditor.Auditor
	ledgerDB    *ledgerdb.DB
	settlement  settlementState
	desks       map[string]http.Handler // by coordinator
	apiURL      string
	// assembled is set once the fields above are, for the callbacks that can run before.
	assembled atomic.Bool
}

// Start runs the node in c.Dir, which [Init] or [Join] has made.
func Start(ctx context.Context, c Config, o Options) (*Node, error) { return start(ctx, c, o, true) }

func start(ctx context.Context, c Config, o Options, working bool) (*Node, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	n := &Node{config: c, log: cmp.Or(o.Logger, slog.New(slog.DiscardHandler)), group: routine.NewGroup(), started: time.Now()}
	n.working = working
	n.halted = make(chan error, 1)
	n.close = sync.OnceValue(func() error {
		n.group.Stop()
		var errs []error
		for _, closer := range slices.Backward(n.closers) {
			errs = append(errs, closer())
		}
		return errors.Join(errs...)
	})
	steps := []func(context.Context, Options) error{n.openFolder, n.settle, n.openNetwork, n.clearDoubt, n.openBook, n.openEngine}
	if working {
		steps = append(steps, n.startCoordinator, n.startMiner, n.startAuditor, n.startSettlement, n.startAPI)
	}
	for _, step := range append(steps, n.startAgents, n.begin) {
		if err := step(ctx, o); err != nil {
			return nil, errors.Join(err, n.close())
		}
	}
	return n, nil
}

// Close stops the node. Unfinished tasks are on disk, and resume at the next start.
func (n *Node) Close() error { return n.close() }

// Halted delivers an error if the node closes itself: its key is in use elsewhere, or [ErrFork].
func (n *Node) Halted() <-chan error { return n.halted }

func (n *Node) halt(reason error) {
	select {
	case n.halted <- reason:
	default:
	}
	go func() { _ = n.close() }() // it waits for the caller's goroutine, and Close returns its error
}

// Drain makes the node begin no more tasks, and waits until those under way are done or ctx ends.
func (n *Node) Drain(ctx context.Context) {
	if n.coordinator != nil { // first, since its tasks may need its own miner
		n.coordinator.Drain(ctx)
	}
	if n.miner != nil {
		n.miner.Drain(ctx)
	}
}

// ID returns the node's peer ID.
func (n *Node) ID() string { return n.folder.Key.ID() }

func (n *Node) onClose(fn func()) {
	n.closers = append(n.closers, func() error {
		fn()
		return nil
	})
}

func (n *Node) openFolder(ctx context.Context, _ Options) (err error) {
	if n.folder, err = datadir.Open(n.config.Dir); err != nil {
		return err
	}
	unlock, err := n.folder.Lock()
	if err != nil {
		return err
	}
	n.closers = append(n.closers, unlock)
	if unlock, err = n.folder.LockKey(); err != nil {
		return err
	}
	n.closers, n.process = append(n.closers, unlock), selfcheck.NewProcess(n.folder.Key, n.started)
	if n.store, err = n.folder.Store(ctx); err != nil {
		return err
	}
	n.closers = append(n.closers, n.store.Close)
	n.ranBefore = datadir.Exists(n.config.Dir, datadir.EvidenceFile)
	n.evidence, err = evidence.OpenStore(ctx, n.folder.Path(datadir.EvidenceFile), evidence.StoreOptions{
		Retention: time.Duration(n.config.Evidence.Retention), Quota: int64(n.config.Evidence.Quota),
	})
	if err == nil {
		n.closers = append(n.closers, n.evidence.Close)
	}
	return err
}

func (n *Node) openNetwork(ctx context.Context, _ Options) error {
	hints, err := store.PeerHints.Get(ctx, n.store)
	if err != nil {
		return err
	}
	c := n.config.Network
	m := n.folder.Membership
	n.net, err = gossip.New(gossip.Config{
		Key: n.folder.Key, Network: m.Network, Secret: m.Secret, Listen: n.config.ListenAddresses(), Announce: c.Announce,
		Bootstrap: datadir.Union(m.Bootstrap, c.Bootstrap), Keep: coordinators(n.config, n.folder), Hints: hints,
		Reachability: strings.TrimPrefix(c.Reachability, "auto"), MDNS: c.MDNS, PortMapping: c.PortMapping,
		PeersPerAddress: c.PeersPerAddress, Logger: n.log,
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

// inGroup resolves the one kind of group that evidence is shared with: a coordinator's auditors.
func (n *Node) inGroup(id, group string) bool {
	if !n.assembled.Load() {
		return false
	}
	if n.coordinator != nil && group == protocol.Auditors(n.ID()) {
		return n.coordinator.IsAuditor(id)
	}
	return n.miner != nil && slices.ContainsFunc(n.miner.Coordinators, func(c string) bool {
		policy, _ := n.miner.Policy(c)
		return group == protocol.Auditors(c) && slices.Contains(policy.Auditors, id)
	})
}

func (n *Node) begin(context.Context, Options) error {
	n.assembled.Store(true)
	if err := n.net.Start(); err != nil {
		return err
	}
	n.group.Go(func(ctx context.Context) {
		for routine.Sleep(ctx, catalogInterval) {
			if n.catalog.refresh(ctx) && n.miner != nil {
				n.miner.Refresh()
			}
		}
	})
	n.group.Every(upkeepInterval, nil, n.upkeep)
	n.rememberPeers()
	if err := n.startControl(); err != nil {
		return err
	}
	// These come last, since they can close the node.
	n.watchForTwins()
	if n.coordinator != nil {
		n.watchForForks()
	}
	return nil
}

func (n *Node) upkeep(ctx context.Context) {
	now := time.Now()
	c := n.config.Evidence
	err := errors.Join(n.evidence.Prune(ctx, now), n.store.Prune(ctx, now, time.Duration(c.Retention), int64(c.Quota)/4))
	if err != nil && ctx.Err() == nil {
		n.log.Warn("cannot tidy the data folder; is the disk full?", "error", err)
	}
}

func (n *Node) rememberPeers() {
	var joined routine.Signal
	var saved []string
	n.net.OnMember(func(string) { joined.Raise() })
	n.group.Every(upkeepInterval, &joined, func(ctx context.Context) {
		hints := slices.Sorted(slices.Values(n.net.Hints()))
		if len(hints) > 0 && !slices.Equal(hints, saved) && store.PeerHints.Set(ctx, n.store, hints) == nil { // upkeep reports a full disk
			saved = hints
			routine.Sleep(ctx, time.Second) // members may join by the hundred
		}
	})
}
