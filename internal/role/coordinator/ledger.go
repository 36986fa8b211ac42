package coordinator

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ipfs/go-cid"
	"golang.org/x/time/rate"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// logPage keeps a page of the largest entries within one call.
const logPage = 96

// keepTime advances the height once a period has passed. Time in which the coordinator is down
// counts as one block at most, so that no window closes while nobody can use it.
func (c *Coordinator) keepTime(ctx context.Context) {
	due := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) bool {
		elapsed := time.Since(time.UnixMilli(s.TickedAt))
		return elapsed >= time.Duration(s.Params.BlockSeconds)*time.Second || elapsed < -task.MaxClockSkew
	})
	if !due {
		return
	}
	if err := c.tick(ctx); err != nil && ctx.Err() == nil {
		c.config.Log.Error("cannot advance the ledger; is the disk full?", "error", err)
		routine.Sleep(ctx, troubleTime)
	}
}

func (c *Coordinator) tick(ctx context.Context) error {
	// A task that is still being worked on is not abandoned, however long its replays take.
	for _, id := range ledgerdb.Read(c.config.Ledger, (*ledger.State).Overdue) {
		if c.find(id) == nil {
			continue
		}
		_, err := c.config.Ledger.Decide(ctx, func(s *ledger.State) (ledger.Action, error) {
			return ledger.Action{Assign: &ledger.Assign{Task: id, Miners: s.Claimants(id), Deadline: s.Height + s.Params.GraceBlocks + 1}}, nil
		}, nil)
		if err != nil && !errors.Is(err, ledger.ErrRefused) { // it may have closed meanwhile
			return err
		}
	}
	checkpoint, err := c.config.Ledger.Decide(ctx, func(s *ledger.State) (ledger.Action, error) {
		return ledger.Action{Tick: &ledger.Tick{State: s.Hash(), At: time.Now().UnixMilli()}}, nil
	}, nil)
	if err != nil {
		return err
	}
	c.publish(ctx, gossip.TopicFeed, checkpoint)
	c.dispatch.Raise() // a suspension may have ended
	var errs []error
	for _, hearing := range ledgerdb.Read(c.config.Ledger, (*ledger.State).Hearings) {
		if root, err := evidence.ParseCID(hearing.Evidence); err == nil {
			errs = append(errs, c.config.Evidence.Grant(ctx, []cid.Cid{root}, hearing.Panel...))
		}
	}
	for _, key := range ledgerdb.Read(c.config.Ledger, (*ledger.State).Raters) {
		accountClient := c.config.Ledger.AccountClient(key)
		for _, action := range accountClient.Secrets().Reveals(ledgerdb.Read(c.config.Ledger, func(s *ledger.State) ledger.Chores { return s.Chores(key) })) {
			errs = append(errs, accountClient.Act(ctx, action))
		}
	}
	return errors.Join(errs...)
}

// claim stores a new header together with the entry that locks the task's price or changes its miners.
func (c *Coordinator) claim(ctx context.Context, r *run, opening bool, write ledgerdb.Write) error {
	h := r.machine.Header().Body
	assign := ledger.Assign{Task: h.Task}
	for _, replica := range r.machine.Replicas() {
		if replica.Active() {
			assign.Miners = append(assign.Miners, replica.ID)
		}
	}
	_, err := c.config.Ledger.Take(ctx, ledgerdb.Step{Applied: r.numbered, Write: write, Compose: c.config.Ledger.Own(func(s *ledger.State) (ledger.Action, error) {
		assign.Deadline = s.Height + 1 + (h.CommitBy-h.IssuedAt)/1000/s.Params.BlockSeconds
		if !opening {
			return ledger.Action{Assign: &assign}, nil
		} else if h.Number != s.Number+1 {
			return ledger.Action{}, errors.New("the task before it was not stored")
		}
		return ledger.Action{Open: &ledger.Open{
			Assign: assign, Number: h.Number, Client: payer(h.Client, r.machine.Opening().Secret.Canary != nil),
			Input: h.Input, Model: h.Model, MaxTokens: h.Sampling.MaxTokens, K: h.K, Tier: h.Tier,
		}}, nil
	})})
	if !opening && errors.Is(err, ledger.ErrRefused) { // refunded already; the task still gets its verdict
		return write(ctx, nil)
	}
	return err
}

// payer returns whose account pays for a task. A canary only borrows a client's name.
func payer(client string, canary bool) string {
	if canary {
		return ledger.Pool
	}
	return client
}

// review sends a critical task's disagreements to a panel, whether or not anyone disputes them.
func (c *Coordinator) review(ctx context.Context, r task.Record) {
	critical := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) bool { return s.Params.TierOf(ledger.Amount(r.Header.Value)) == task.TierCritical })
	for _, m := range r.Outcome.Miners {
		if critical && m.Evidence != "" && m.Verdict != task.Pass {
			if err := c.config.Ledger.Act(ctx, c.config.Self.ID(), ledger.Action{Dispute: &ledger.Subject{Task: r.Header.Task, Miner: m.ID}}); err != nil {
				c.config.Log.Debug("no panel review", "task", r.Header.Task, "error", err)
			}
		}
	}
}

// requesters limits how fast each node can lengthen the log.
type requesters struct {
	mu   sync.Mutex
	seen map[string]*rate.Limiter
}

func (t *requesters) of(id string) *rate.Limiter {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.seen[id] == nil {
		if len(t.seen) >= limits.Peers || t.seen == nil {
			t.seen = map[string]*rate.Limiter{}
		}
		t.seen[id] = rate.NewLimiter(2, 120)
	}
	return t.seen[id]
}

func (c *Coordinator) serveLedger() {
	calls.Statement.Serve(c.config.Net, func(ctx context.Context, from string, q protocol.Inquiry) (protocol.Account, error) {
		return c.config.Ledger.Account(ctx, from, q.Postings)
	})
	calls.Payouts.Serve(c.config.Net, func(ctx context.Context, from string, cursor protocol.Cursor) (ledger.Payouts, error) {
		return c.config.Ledger.AccountClient(from).Payouts(ctx, cursor.After)
	})
	calls.Request.Serve(c.config.Net, c.serveRequest)
	calls.Log.Serve(c.config.Net, func(ctx context.Context, from string, cursor protocol.Cursor) (page protocol.Records, err error) {
		if !c.IsAuditor(from) && from != c.config.Self.ID() {
			return page, gossip.Refuse(errors.New("only an admitted auditor reads the ledger"))
		}
		if page.Head, err = ledgerdb.Stored(ctx, c.config.Ledger, (*ledger.State).Visible); err != nil {
			return page, err
		}
		page.Records, err = c.config.Store.Log(ctx, store.Own, cursor.After, max(0, min(logPage, page.Head-max(cursor.After, 0))))
		return page, err
	})
}

func (c *Coordinator) serveRequest(ctx context.Context, from string, s protocol.Signed) (protocol.Ruling, error) {
	request, err := task.OpenFrom[ledger.Request](s.Message, c.config.Self.Network, from)
	if err == nil {
		err = request.Fresh(time.Now())
	}
	if err != nil {
		return protocol.Ruling{}, gossip.Refuse(err)
	}
	if !c.requesters.of(from).Allow() {
		return protocol.Ruling{}, errors.New("too many requests")
	}
	if err := c.config.Ledger.CheckPayee(ctx, request.Body.Action); errors.Is(err, store.ErrPayee) {
		return protocol.Ruling{Refusal: err.Error()}, nil
	} else if err != nil {
		return protocol.Ruling{}, err
	}
	err = c.config.Ledger.Enter(ctx, ledger.Entry{Request: s.Message})
	if !errors.Is(err, ledger.ErrRefused) {
		c.dispatch.Raise() // a bond or the end of maintenance can make a miner fit
		return protocol.Ruling{}, err
	}
	// The caller repeats a request whose answer was lost.
	if entered, err := ledgerdb.Stored(ctx, c.config.Ledger, func(s *ledger.State) bool { return s.Entered(request) }); entered || err != nil {
		return protocol.Ruling{}, err
	}
	return protocol.Ruling{Refusal: strings.TrimPrefix(err.Error(), ledger.ErrRefused.Error()+": ")}, nil
}

// claimed reports whether the ledger has let a miner take a task.
func (c *Coordinator) claimed(id, miner string) bool {
	return ledgerdb.Read(c.config.Ledger, func(s *ledger.State) bool { return slices.Contains(s.Claimants(id), miner) })
}
