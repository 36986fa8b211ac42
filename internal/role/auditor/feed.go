package auditor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// coordinatorView is the auditor's view of one coordinator.
type coordinatorView struct {
	coordinator string
	wake        routine.Signal // asks for a poll now

	mu       sync.Mutex // held while records are audited
	admitted bool       // the coordinator lets this auditor read evidence
	greeted  time.Time
	// ledger is the auditor's own replay of the ledger. It is nil until it has been loaded.
	ledger *ledger.State
	// broken is set when the ledger's log has an entry that the rules refuse.
	broken bool
	// checkpoints are the latest ledger entries that the coordinator has gossiped.
	checkpoints []*task.Verified[ledger.Entry]

	// These can be read without mu, and so while records are audited.
	behind atomic.Int64
	barred atomic.Bool
}

// poll audits what is new at a connected coordinator, and then retries what could not be checked before.
func (a *Auditor) poll(ctx context.Context, f *coordinatorView) {
	if !a.Net.Connected(f.coordinator) {
		return
	}

	catchUpErr := a.catchUp(ctx, f)
	retryErr := a.retry(ctx, f)
	if err := errors.Join(catchUpErr, retryErr); err != nil && ctx.Err() == nil {
		a.Log.Warn("cannot follow a feed; will try again", "coordinator", f.coordinator, "error", err)
	}
}

// catchUp audits a coordinator's new records and ledger entries.
func (a *Auditor) catchUp(ctx context.Context, f *coordinatorView) error {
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

// greet enrolls the auditor, and learns whether it may read evidence.
func (a *Auditor) greet(ctx context.Context, f *coordinatorView) error {
	if f.admitted && time.Since(f.greeted) < time.Minute {
		return nil
	}
	policy, err := calls.Greet(ctx, a.Net, a.Self, f.coordinator, protocol.Greeting{Ticket: a.Tickets[f.coordinator]})
	if err != nil {
		return err
	}

	admitted := f.coordinator == a.Self.ID() || slices.Contains(policy.Auditors, a.Self.ID())
	warned := !f.admitted && !f.greeted.IsZero()
	if !admitted && !warned {
		a.Log.Warn("not admitted to a coordinator's evidence, so only signatures can be checked; "+
			"ask for an invite made with `minerd invite --role auditor`", "coordinator", f.coordinator)
	}

	f.admitted = admitted
	f.greeted = time.Now()
	f.barred.Store(!admitted)
	return nil
}

// cursor returns the number of the last record that has been audited, or 0.
func (a *Auditor) cursor(ctx context.Context, f *coordinatorView) (int64, error) {
	last, err := a.Store.LastAudit(ctx, f.coordinator)
	if errors.Is(err, store.ErrNotFound) {
		return 0, nil
	}
	return last.Seq, err
}

// page fetches the next page of a feed or of a ledger's log. A coordinator's restart shows only as the failure of
// the next call, so a failed call is repeated.
func (a *Auditor) page(
	ctx context.Context, method gossip.Method[protocol.Cursor, protocol.Records], f *coordinatorView, after int64,
) (protocol.Records, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	return calls.Retry(ctx, a.Net, method, f.coordinator, protocol.Cursor{After: after})
}

// followFeed audits page after page, up to the end of the feed.
func (a *Auditor) followFeed(ctx context.Context, f *coordinatorView) error {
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
				return fmt.Errorf("its feed ends at record %d, but it had published %d; was it restored from a backup?",
					page.Head, cursor)
			}
			return nil
		}

		records, err := a.openRecords(f, page.Records, cursor)
		if err != nil {
			return err
		}
		if err := a.auditAll(ctx, f, records, true); err != nil {
			return err
		}
	}
}

// openRecords checks that the coordinator signed each record of a page, and that their numbers ascend from after.
func (a *Auditor) openRecords(f *coordinatorView, page []task.Signed,
	after int64) ([]*task.Verified[task.Record], error) {
	records := make([]*task.Verified[task.Record], len(page))
	for i, raw := range page {
		record, err := task.OpenFrom[task.Record](raw, a.Self.Network, f.coordinator)
		if err != nil {
			return nil, err
		}
		if record.Body.Seq <= after {
			return nil, errors.New("it sent records out of order")
		}
		records[i] = record
		after = record.Body.Seq
	}
	return records, nil
}

// retry takes another look at records whose evidence could not be had.
func (a *Auditor) retry(ctx context.Context, f *coordinatorView) error {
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
