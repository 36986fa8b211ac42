// Package auditor is the role that follows coordinators' receipt feeds and recomputes them.
package auditor

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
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
	feeds map[string]*feed
	// Any member can accuse, and checking takes a fetch, so accusations must not hold up the inbox.
	inbox, accusations mailbox
}

type mailbox chan func(context.Context)

// feed is one coordinator's.
type feed struct {
	coordinator string
	wake        routine.Signal
	mu          sync.Mutex // held while records are audited
	admitted    bool
	greeted     time.Time
	// ledger is nil until it has been loaded. broken says that the log has an entry which the rules refuse.
	ledger      *ledger.State
	broken      bool
	checkpoints []*task.Verified[ledger.Entry]
	// These can be read while records are audited.
	behind atomic.Int64
	barred atomic.Bool
}

// Start begins to audit from where the last run stopped.
func Start(c Config) (*Auditor, error) {
	a := &Auditor{Config: c, group: routine.NewGroup(), feeds: map[string]*feed{}, inbox: make(mailbox, inboxSize), accusations: make(mailbox, inboxSize)}
	for _, id := range c.Coordinators {
		a.feeds[id] = &feed{coordinator: id}
	}
	if _, err := c.Net.Subscribe(gossip.TopicFeed, a.validate); err != nil {
		return nil, err
	}
	calls.Unlock.Serve(c.Net, a.serveUnlock)
	c.Net.OnMember(func(id string) {
		if f := a.feeds[id]; f != nil {
			f.wake.Raise()
		}
	})
	for _, f := range a.feeds {
		a.group.Every(pollInterval, &f.wake, func(ctx context.Context) {
			if !c.Net.Connected(f.coordinator) {
				return
			}
			if err := errors.Join(a.catchUp(ctx, f), a.retry(ctx, f)); err != nil && ctx.Err() == nil {
				a.Log.Warn("cannot follow a feed; will try again", "coordinator", f.coordinator, "error", err)
			}
		})
	}
	a.group.Go(a.inbox.work)
	a.group.Go(a.accusations.work)
	return a, nil
}

func (m mailbox) work(ctx context.Context) {
	for {
		select {
		case handle := <-m:
			handle(ctx)
		case <-ctx.Done():
			return
		}
	}
}

// Close stops the auditor.
func (a *Auditor) Close() { a.group.Stop() }

// CatchUp returns once every record that the coordinators have published has been audited.
func (a *Auditor) CatchUp(ctx context.Context) error {
	var errs []error
	for _, id := range a.Coordinators {
		if err := a.catchUp(ctx, a.feeds[id]); err != nil {
			errs = append(errs, fmt.Errorf("coordinator %s: %w", id, err))
		}
	}
	return errors.Join(errs...)
}

// Behind returns how many of a coordinator's records were waiting when its feed was last read.
func (a *Auditor) Behind(coordinator string) int64 { return a.feeds[coordinator].behind.Load() }

// Barred reports whether a coordinator is known to keep its evidence from the auditor.
func (a *Auditor) Barred(coordinator string) bool { return a.feeds[coordinator].barred.Load() }

// greet enrolls the auditor, and learns whether it may read evidence.
func (a *Auditor) greet(ctx context.Context, f *feed) error {
	if f.admitted && time.Since(f.greeted) < time.Minute {
		return nil
	}
	policy, err := calls.Greet(ctx, a.Net, a.Self, f.coordinator, protocol.Greeting{Ticket: a.Tickets[f.coordinator]})
	if err != nil {
		return err
	}
	admitted := f.coordinator == a.Self.ID() || slices.Contains(policy.Auditors, a.Self.ID())
	if !admitted && (f.admitted || f.greeted.IsZero()) {
		a.Log.Warn("not admitted to a coordinator's evidence, so only signatures can be checked; ask for an invite made with `minerd invite --role auditor`", "coordinator", f.coordinator)
	}
	f.admitted = admitted
	f.greeted = time.Now()
	f.barred.Store(!admitted)
	return nil
}

func (a *Auditor) cursor(ctx context.Context, f *feed) (int64, error) {
	last, err := a.Store.LastAudit(ctx, f.coordinator)
	if errors.Is(err, store.ErrNotFound) {
		return 0, nil
	}
	return last.Seq, err
}

func (a *Auditor) catchUp(ctx context.Context, f *feed) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := a.greet(ctx, f); err != nil {
		return err
	}
	if err := a.followFeed(ctx, f); err != nil {
		return err
	}
	return a.followLedger(ctx, f)
}

// page reads on in a feed or a log. A coordinator's restart shows only as the failure of the next call, so that is repeated.
func (a *Auditor) page(ctx context.Context, of gossip.Method[protocol.Cursor, protocol.Records], f *feed, after int64) (protocol.Records, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	return calls.Persist(ctx, a.Net, of, f.coordinator, protocol.Cursor{After: after})
}

func (a *Auditor) followFeed(ctx context.Context, f *feed) error {
	for {
		cursor, err := a.cursor(ctx, f)
		if err != nil {
			return err
		}
		page, err := a.page(ctx, calls.Feed, f, cursor)
		if err != nil {
			return err
		}
		f.behind.Store(max(0, page.Head-cursor))
		if len(page.Records) == 0 {
			if page.Head < cursor {
				return fmt.Errorf("its feed ends at record %d, but it had published %d; was it restored from a backup?", page.Head, cursor)
			}
			return nil
		}
		records := make([]*task.Verified[task.Record], len(page.Records))
		for i, raw := range page.Records {
			if records[i], err = task.OpenFrom[task.Record](raw, a.Self.Network, f.coordinator); err != nil {
				return err
			}
			if records[i].Body.Seq <= cursor {
				return errors.New("it sent records out of order")
			}
			cursor = records[i].Body.Seq
		}
		if err := a.auditAll(ctx, f, records, true); err != nil {
			return err
		}
	}
}

// retry takes another look at records whose evidence could not be had.
func (a *Auditor) retry(ctx context.Context, f *feed) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.admitted {
		return nil
	}
	unchecked, err := a.Store.Unchecked(ctx, f.coordinator, time.Now().Add(-retryInterval), fetchesAtOnce)
	if err != nil {
		return err
	}
	var records []*task.Verified[task.Record]
	for _, audit := range unchecked {
		if record, err := task.Open[task.Record](audit.Record, a.Self.Network); err == nil {
			records = append(records, record)
		}
	}
	return a.auditAll(ctx, f, records, false)
}
