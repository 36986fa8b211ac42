// Package auditor is the role that follows coordinators' feeds and ledgers, and recomputes them.
//
// feed.go fetches records, audit.go checks each one, and ledger.go replays the ledger. gossip.go handles what other
// nodes publish, and faults.go proves and announces what is found.
package auditor

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
)

const (
	// pollInterval bounds how long a record that gossip lost goes unnoticed.
	pollInterval = 5 * time.Second
	// retryInterval is how long a record whose evidence could not be had waits for another try.
	retryInterval = 10 * time.Minute
	// inboxSize bounds the gossip that waits to be looked at. The feed is polled for what overflows.
	inboxSize = 1024
)

// Config is what an auditor is made of.
type Config struct {
	Self         protocol.Self
	Coordinators []string
	// Tickets admit the auditor to each coordinator's evidence.
	Tickets  map[string][]byte
	Net      *gossip.Node
	Store    Store
	Evidence *evidence.Store
	Exchange *evidence.Exchange
	Log      *slog.Logger
}

// Auditor is a running auditor. Its findings are in the store.
type Auditor struct {
	Config
	group *routine.Group
	views map[string]*coordinatorView
	// inbox holds the gossip that waits to be handled.
	inbox mailbox
	// accusations wait apart. Any member can accuse, and each check takes a fetch, which would hold up the inbox.
	accusations mailbox
}

// Start begins to audit from where the last run stopped.
func Start(c Config) (*Auditor, error) {
	a := &Auditor{
		Config:      c,
		group:       routine.NewGroup(),
		views:       map[string]*coordinatorView{},
		inbox:       make(mailbox, inboxSize),
		accusations: make(mailbox, inboxSize),
	}
	for _, id := range c.Coordinators {
		a.views[id] = &coordinatorView{coordinator: id}
	}

	if _, err := c.Net.Subscribe(gossip.TopicFeed, a.validate); err != nil {
		return nil, err
	}
	calls.Unlock.Serve(c.Net, a.serveUnlock)
	c.Net.OnMember(func(id string) {
		if f := a.views[id]; f != nil {
			f.wake.Raise()
		}
	})

	for _, f := range a.views {
		a.group.Every(pollInterval, &f.wake, func(ctx context.Context) { a.poll(ctx, f) })
	}
	a.group.Go(a.inbox.work)
	a.group.Go(a.accusations.work)
	return a, nil
}

// Close stops the auditor.
func (a *Auditor) Close() { a.group.Stop() }

// CatchUp returns once every record that the coordinators have published has been audited.
func (a *Auditor) CatchUp(ctx context.Context) error {
	var errs []error
	for _, id := range a.Coordinators {
		if err := a.catchUp(ctx, a.views[id]); err != nil {
			errs = append(errs, fmt.Errorf("coordinator %s: %w", id, err))
		}
	}
	return errors.Join(errs...)
}

// Behind returns how many of a coordinator's records were waiting when its feed was last read.
func (a *Auditor) Behind(coordinator string) int64 { return a.views[coordinator].behind.Load() }

// Barred reports whether a coordinator is known to keep its evidence from the auditor.
func (a *Auditor) Barred(coordinator string) bool { return a.views[coordinator].barred.Load() }
