// Package node reads a node's settings, keeps its data folder, and runs its roles.
//
// A program gets settings from [LoadConfig], creates the data folder once with [Init] or [Join],
// and then calls [Start].
package node

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/role/auditor"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
)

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
	started time.Time
	// closers undo the steps of the start, and run in reverse order.
	closers []func() error
	// close runs closeParts once, however often it is called.
	close func() error
	// halted receives the reason for which the node has closed itself.
	halted chan error

	// runsRoles is false for a node that connects only to carry out one command.
	runsRoles bool
	// ranBefore is set if the folder shows an earlier run, even if that run's database is gone.
	ranBefore bool
	process   *selfcheck.Process

	folder   *datadir.Folder
	store    *store.Store
	evidence *evidence.Store
	net      *gossip.Node
	exchange *evidence.Exchange
	gpu      *gpu.Monitor
	catalog  *catalog

	// A role that the node does not run is nil.
	coordinator *coordinator.Coordinator
	miner       *miner.Miner
	auditor     *auditor.Auditor

	ledgerDB      *ledgerdb.DB
	settlement    settlementState
	accountRoutes map[string]http.Handler // by coordinator
	apiURL        string

	// assembled is set once all the fields above have their values. Callbacks that can run earlier check it first.
	assembled atomic.Bool
}

// Close stops the node. Unfinished tasks are on disk, and resume at the next start.
func (n *Node) Close() error { return n.close() }

// Halted delivers an error if the node closes itself: its key is in use elsewhere, or [ErrFork].
func (n *Node) Halted() <-chan error { return n.halted }

func (n *Node) closeParts() error {
	n.group.Stop()

	var errs []error
	for _, closer := range slices.Backward(n.closers) {
		errs = append(errs, closer())
	}
	return errors.Join(errs...)
}

// halt closes the node from one of its own goroutines. Only the first reason is kept.
func (n *Node) halt(reason error) {
	select {
	case n.halted <- reason:
	default:
	}
	// Closing waits for the caller's goroutine to end, so it needs another goroutine. Close returns the error later.
	go func() { _ = n.close() }()
}

// Drain makes the node begin no more tasks, and waits until those under way are done or ctx ends.
func (n *Node) Drain(ctx context.Context) {
	// The coordinator's tasks may need the node's own miner, so the coordinator drains first.
	if n.coordinator != nil {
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
