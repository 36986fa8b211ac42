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

// wants is what a waiting task needs in order to start. Keeping it in memory lets the prompt stay on the disk.
type wants struct {
	model   string
	value   ledger.Amount
	k, minK int
	startBy time.Time
}

func wantsOf(r store.Request) *wants {
	return &wants{model: r.Model, value: r.Value, k: r.K, minK: r.MinK, startBy: time.UnixMilli(r.StartBy)}
}

// replicas returns how many miners a task can start with now, or 0 if it must wait.
func (w *wants) replicas(online, free int) int {
	if k := min(w.k, online); k >= w.minK && free >= k {
		return k
	}
	return 0
}

// dispatchQueue gives a machine to every task that can have one, oldest first. It is the only place that numbers
// tasks. A task also comes back through here after a restart or a failed write.
func (c *Coordinator) dispatchQueue(ctx context.Context) {
	c.mu.Lock()
	queue := slices.Clone(c.queue)
	c.mu.Unlock()

	// Tasks with a small k could starve one with a large k. So a task that waits for free slots blocks its model
	// for the tasks behind it.
	blocked := map[string]bool{}
	for _, r := range queue {
		now := time.Now()

		// A task that is overdue or cancelled skips this check, so that load can refuse it.
		w := r.wants
		mayWait := w != nil && now.Before(w.startBy) && !r.cancelled.Load()
		if mayWait {
			if blocked[w.model] {
				continue
			}
			online, free := c.headcount(w.model, w.value, w.k)
			if w.replicas(online, free) == 0 {
				// A task that lacks miners, rather than free slots, holds up no other.
				if online >= w.minK {
					blocked[w.model] = true
				}
				continue
			}
		}

		if now.Before(r.notBefore) {
			continue
		}
		if err := c.load(ctx, r); err != nil && ctx.Err() == nil {
			c.reportTrouble(r, err)
			r.notBefore = now.Add(time.Second)
		}
	}
}

// reportTrouble logs why a task cannot go on. If the cause is a full disk, new tasks are refused for a while.
func (c *Coordinator) reportTrouble(r *run, err error) {
	if errors.Is(err, evidence.ErrFull) || sqlite.CannotWrite(err) {
		c.diskTrouble.Store(time.Now().UnixMilli())
	}
	c.troubleLog.Do(func() {
		c.config.Log.Error("a task is held up, and will be tried again", "task", r.id, "error", err)
	})
}

// load reads a task from the disk, and then resumes it, starts it, refuses it or leaves it waiting.
func (c *Coordinator) load(ctx context.Context, r *run) error {
	row, err := c.config.Store.Task(ctx, r.id)
	if err != nil {
		return err
	}
	if row.Request == nil {
		// The write that closed the task reported an error, but reached the disk.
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

	switch {
	case evidenceLost(err):
		return c.refuse(ctx, r, RefusalLost)
	case err != nil:
		return err
	case refusal != "":
		return c.refuse(ctx, r, refusal)
	case machine != nil:
		c.dequeue(r)
		c.begin(ctx, r, machine, *row.Request)
	}
	return nil
}

// evidenceLost reports whether an error means that evidence is missing or damaged.
func evidenceLost(err error) bool {
	return errors.Is(err, evidence.ErrNotFound) || errors.Is(err, evidence.ErrCorrupt)
}

// refuse closes a task without a record.
func (c *Coordinator) refuse(ctx context.Context, r *run, refusal string) error {
	if err := c.config.Store.RefuseTask(ctx, r.id, refusal, time.Now()); err != nil {
		return err
	}
	c.finish(r)
	return nil
}

// begin sets a machine going. It returns once the task has its number and its slots, and does not wait for the disk.
func (c *Coordinator) begin(ctx context.Context, r *run, machine *lifecycle.Machine, request store.Request) {
	// A context serves as the signal, because cancelling twice is safe and a shutdown also ends the wait.
	numbered, signalNumbered := context.WithCancel(ctx)
	defer signalNumbered()

	r.wants = nil
	c.group.Go(func(context.Context) {
		defer signalNumbered()
		r.mu.Lock()
		defer r.mu.Unlock()

		r.machine = machine
		r.stream = request.Stream
		r.attempt = machine.Header().Body.Attempt
		r.numbered = signalNumbered
		r.budget = c.config.Timing.Budget(len(request.Input.Prompt), request.Sampling.MaxTokens)

		c.holdSlots(r, machine.Working())
		c.advance(r)
	})
	<-numbered.Done()
}

// open makes the machine for a new task. It returns no machine and no refusal if the task must go on waiting.
func (c *Coordinator) open(
	ctx context.Context, r *run, request store.Request,
) (machine *lifecycle.Machine, refusal string, err error) {
	policy := c.policy.Load().signed
	model, admitted := policy.Body.Model(request.Model)
	roster, free := c.Roster(request.Model, request.Value)
	k := r.wants.replicas(len(roster), free)
	switch {
	case r.cancelled.Load():
		return nil, RefusalCancelled, nil
	case !admitted:
		return nil, RefusalNoModel, nil
	case k == 0 && c.waitedTooLong(r):
		return nil, RefusalNoMiners, nil
	case k == 0:
		return nil, "", nil
	}

	var value ledger.Amount
	var number int64
	leastTier := ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Tier {
		value, _ = s.Quote(request.Model, request.Sampling.MaxTokens, 1)
		number = s.Number + 1
		return s.Params.TierOf(value)
	})
	tier := task.TierOf(k)
	if tier.Below(request.Tier) {
		tier = request.Tier
	}

	// The price, the tiers and the auditors may have changed while the task waited.
	if value > request.Value || tier.Below(leastTier) || lacksCustodians(request, policy.Body) {
		return nil, RefusalTerms, nil
	}
	// The pool pays for canaries, so this check also limits their number.
	if c.affordReplicas(request, k) != nil {
		return nil, RefusalUnfunded, nil
	}

	spec := lifecycle.Spec{
		ID:        request.ID,
		Number:    number,
		Client:    request.Client,
		Model:     model,
		Input:     request.Input,
		Sampling:  request.Sampling,
		K:         k,
		Tier:      tier,
		Value:     int64(value),
		Privacy:   request.Privacy,
		Policy:    policy,
		Roster:    shortlist(roster, lifecycle.Beacon(c.config.Self, number)),
		Reference: c.referenceEngine(model.Digest) != nil,
		Canary:    request.Canary,
	}
	machine, err = lifecycle.Open(c.config.Self, c.config.Timing, spec, c.trees(ctx), time.Now())
	return machine, "", err
}

// waitedTooLong reports whether a task is past its time to start. A coordinator that has just started has not
// heard from its miners yet, so it gives them a moment first.
func (c *Coordinator) waitedTooLong(r *run) bool {
	return time.Now().After(r.wants.startBy) && time.Since(c.started) > c.config.Timing.Accept
}

// shortlist cuts a roster down to the head of its ranking, and sorts it by ID. The head yields the same assignees
// as the whole roster would.
func shortlist(roster task.Roster, beacon task.Hash) task.Roster {
	if len(roster) > limits.Shortlist {
		head := roster.Rank(beacon)[:limits.Shortlist]
		roster = slices.DeleteFunc(roster, func(c task.Candidate) bool { return !slices.Contains(head, c.ID) })
	}
	slices.SortFunc(roster, func(a, b task.Candidate) int { return strings.Compare(a.ID, b.ID) })
	return roster
}

// trees returns a function that reads evidence from the coordinator's own store.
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
