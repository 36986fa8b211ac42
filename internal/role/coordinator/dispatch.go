package coordinator

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/sqlite"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Why a task was closed without running.
const (
	RefusalNoMiners  = "no_miners"
	RefusalCancelled = "cancelled"
	RefusalNoModel   = "model_removed"
	RefusalUnfunded  = "unfunded"
	RefusalTerms     = "terms_changed"
	RefusalLost      = "evidence_lost"
)

// wants is what a waiting task needs, kept so that its prompt can stay on the disk.
type wants struct {
	model   string
	value   ledger.Amount
	k, minK int
	startBy time.Time
}

func wantsOf(r store.Request) *wants {
	return &wants{r.Model, r.Value, r.K, r.MinK, time.UnixMilli(r.StartBy)}
}

// replicas returns how many miners a task can start with now, or 0 if it must wait.
func (w *wants) replicas(online, free int) int {
	if k := min(w.k, online); k >= w.minK && free >= k {
		return k
	}
	return 0
}

// dispatchQueue gives a machine to every task that can have one, oldest first. It is the only
// place that numbers tasks, and also the way back for a task after a restart or a failed write.
func (c *Coordinator) dispatchQueue(ctx context.Context) {
	c.mu.Lock()
	queue := slices.Clone(c.queue)
	c.mu.Unlock()
	// A task that waits for free slots holds back later ones, or those with a small k would starve it.
	blocked := map[string]bool{}
	for _, r := range queue {
		now := time.Now()
		if w := r.wants; w != nil && now.Before(w.startBy) && !r.cancelled.Load() {
			if blocked[w.model] {
				continue
			}
			if online, free := c.headcount(w.model, w.value, w.k); w.replicas(online, free) == 0 {
				blocked[w.model] = online >= w.minK
				continue
			}
		}
		if now.Before(r.notBefore) {
			continue
		}
		if err := c.load(ctx, r); err != nil && ctx.Err() == nil {
			c.trouble(r, err)
			r.notBefore = now.Add(time.Second)
		}
	}
}

// trouble reports a task that cannot go on. Only a full disk turns other clients away.
func (c *Coordinator) trouble(r *run, err error) {
	if errors.Is(err, evidence.ErrFull) || sqlite.CannotWrite(err) {
		c.diskTrouble.Store(time.Now().UnixMilli())
	}
	c.troubleLog.Do(func() { c.config.Log.Error("a task is held up, and will be tried again", "task", r.id, "error", err) })
}

// load brings a task in from the disk, whatever state it is in there.
func (c *Coordinator) load(ctx context.Context, r *run) error {
	row, err := c.config.Store.Task(ctx, r.id)
	if err != nil {
		return err
	}
	if row.Request == nil { // closed by a write that reported an error
		c.finish(r)
		return nil
	}
	entries, err := c.config.Store.Entries(ctx, r.id)
	if err != nil {
		return err
	}
	var machine *lifecycle.Machine
	var refusal string
	if len(entries) > 0 {
		machine, err = lifecycle.Resume(c.config.Self, c.config.Timing, entries, c.trees(ctx), time.Now())
	} else {
		r.wants = wantsOf(*row.Request)
		machine, refusal, err = c.open(ctx, r, *row.Request)
	}
	if errors.Is(err, evidence.ErrNotFound) || errors.Is(err, evidence.ErrCorrupt) {
		refusal = RefusalLost
	} else if err != nil {
		return err
	}
	if refusal != "" {
		if err := c.config.Store.RefuseTask(ctx, r.id, refusal, time.Now()); err != nil {
			return err
		}
		c.finish(r)
	} else if machine != nil {
		c.dequeue(r)
		c.begin(ctx, r, machine, *row.Request)
	}
	return nil
}

// begin sets a machine going. It returns once the task has its number and its slots, and does not wait for the disk.
func (c *Coordinator) begin(ctx context.Context, r *run, machine *lifecycle.Machine, request store.Request) {
	numbered, done := context.WithCancel(ctx)
	defer done()
	r.wants = nil
	c.group.Go(func(context.Context) {
		defer done()
		r.mu.Lock()
		defer r.mu.Unlock()
		r.machine = machine
		r.stream = request.Stream
		r.attempt = machine.Header().Body.Attempt
		r.numbered = done
		r.budget = c.config.Timing.Budget(len(request.Input.Prompt), request.Sampling.MaxTokens)
		c.hold(r, machine.Working())
		c.advance(r)
	})
	<-numbered.Done()
}

// open starts a task. It returns no machine and no refusal if the task must go on waiting.
func (c *Coordinator) open(ctx context.Context, r *run, request store.Request) (_ *lifecycle.Machine, refusal string, _ error) {
	policy := c.policy.Load().signed
	model, admitted := policy.Body.Model(request.Model)
	roster, free := c.Roster(request.Model, request.Value)
	k := r.wants.replicas(len(roster), free)
	switch {
	case r.cancelled.Load():
		return nil, RefusalCancelled, nil
	case !admitted:
		return nil, RefusalNoModel, nil
	case k == 0 && time.Now().After(r.wants.startBy) && time.Since(c.started) > c.config.Timing.Accept:
		return nil, RefusalNoMiners, nil
	case k == 0:
		return nil, "", nil
	}
	var value ledger.Amount
	var number int64
	least := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Tier {
		value, _ = s.Quote(request.Model, request.Sampling.MaxTokens, 1)
		number = s.Number + 1
		return s.Params.TierOf(value)
	})
	tier := task.TierOf(k)
	if tier.Below(request.Tier) {
		tier = request.Tier
	}
	switch {
	case value > request.Value || tier.Below(least) || request.Privacy == task.PrivacyEncrypted && len(policy.Body.Auditors) < casecrypt.MinCustodians:
		return nil, RefusalTerms, nil
	case c.afford(request, k) != nil: // which is also how the pool limits canaries
		return nil, RefusalUnfunded, nil
	}
	machine, err := lifecycle.Open(c.config.Self, c.config.Timing, lifecycle.Spec{
		ID: request.ID, Number: number, Client: request.Client, Model: model, Input: request.Input,
		Sampling: request.Sampling, K: k, Tier: tier, Value: int64(value), Privacy: request.Privacy, Policy: policy, Roster: shortlist(roster, lifecycle.Beacon(c.config.Self, number)),
		Reference: c.referenceEngine(model.Digest) != nil, Canary: request.Canary,
	}, c.trees(ctx), time.Now())
	return machine, "", err
}

// shortlist cuts a roster down to the head of its ranking, which holds every assignee that the whole would give.
func shortlist(roster task.Roster, beacon task.Hash) task.Roster {
	if len(roster) > limits.Shortlist {
		head := roster.Rank(beacon)[:limits.Shortlist]
		roster = slices.DeleteFunc(roster, func(c task.Candidate) bool { return !slices.Contains(head, c.ID) })
	}
	slices.SortFunc(roster, func(a, b task.Candidate) int { return strings.Compare(a.ID, b.ID) })
	return roster
}

func (c *Coordinator) trees(ctx context.Context) verify.Trees {
	return func(cid string) (*evidence.Tree, error) {
		root, err := evidence.ParseCID(cid)
		if err != nil {
			return nil, err
		}
		return c.config.Evidence.Get(ctx, root)
	}
}

func (c *Coordinator) dequeue(r *run) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = slices.DeleteFunc(c.queue, func(other *run) bool { return other == r })
}

// finish forgets a closed task, and wakes all who wait on it.
func (c *Coordinator) finish(r *run) {
	c.dequeue(r)
	c.mu.Lock()
	delete(c.runs, r.id)
	c.mu.Unlock()
	r.changed.Notify()
}
