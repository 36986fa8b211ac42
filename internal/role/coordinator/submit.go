package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/safeinput"
	"github.com/minerd/minerd/internal/base/schema"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

const (
	// DefaultMaxTokens bounds an answer whose client set no bound.
	DefaultMaxTokens = 1024
	// queueTime is how long a task waits for miners when its client does not say.
	queueTime = 10 * time.Minute
	// troubleTime is how long after a failed write new tasks are refused.
	troubleTime = 5 * time.Second
)

// Order is a client's wish for one verified generation.
type Order struct {
	// ID is optional. An order whose ID is taken changes nothing, so that it can be repeated.
	ID    string
	Owner string
	Model string
	// Messages go through the model's chat template. Without any, Prompt is sent as it is.
	Messages []chat.Message
	Prompt   string
	Stop     []string
	// Schema is the client's own. Miners get its reduced form, so the caller must check the answer against it.
	Schema string
	// Sampling.MaxTokens may be 0 for the default.
	Sampling task.Sampling
	// K is the number of replicas. With 0 it is the default, or as many miners as there are,
	// within MinK and MaxK if those are set.
	K, MinK, MaxK int
	// Tier may ask for more verification than the task's value needs.
	Tier    task.Tier
	Privacy task.Privacy
	Stream  bool
	StartBy time.Time
	// Priced refuses a model that is free, for a client whose only right to ask is that it pays.
	Priced bool `json:",omitempty"`
}

// Prepare checks an order and turns it into a request, which it does not store.
// The error wraps ErrInvalid or ErrUnavailable if the client can do something about it.
func (c *Coordinator) Prepare(ctx context.Context, o Order) (store.Request, error) {
	model, err := c.Model(ctx, o.Model)
	if err != nil {
		return store.Request{}, err
	}
	r := store.Request{
		ID: cmp.Or(o.ID, task.NewID()), Client: o.Owner, Model: model.Digest, Sampling: o.Sampling, K: o.K, Stream: o.Stream, Privacy: o.Privacy,
		Input:   task.Input{Prompt: o.Prompt, Stop: o.Stop, Schema: o.Schema, Salt: task.Random()},
		StartBy: cmp.Or(o.StartBy, time.Now().Add(queueTime)).UnixMilli(),
	}
	if len(o.Messages) > 0 {
		r.Input.Prompt, err = model.Format.Render(o.Messages)
		r.Input.Stop = slices.Concat(model.Format.Stop, o.Stop)
	}
	r.Sampling.MaxTokens = cmp.Or(o.Sampling.MaxTokens, min(DefaultMaxTokens, model.Context))
	if err := cmp.Or(err, r.Input.Validate(), r.Sampling.Validate()); err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err := makeSafe(&r, model); err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err := c.setTerms(&r, o); err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err := c.ready(r, model.Name); err != nil {
		return r, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	if o.Priced && r.Value == 0 {
		return r, fmt.Errorf("%w: %s has no price, so it is only for keys that the operator has made", ErrInvalid, model.Name)
	} else if o.Priced { // a miner that joins meanwhile must not make it dearer than was paid for
		r.K = c.replicas(r)
	}
	return r, nil
}

// makeSafe keeps from a request whatever could end or stall an engine. Miners guard themselves too, but
// those of the first release hand a task to their engines as it comes.
func makeSafe(r *store.Request, model store.Model) (err error) {
	if r.Input.Schema, err = schema.Reduce(r.Input.Schema); err != nil {
		return fmt.Errorf("the answer's schema cannot be used: %w", err)
	}
	r.Sampling.Temperature = safeinput.Temperature(r.Sampling.Temperature)
	return safeinput.CheckPrompt(r.Input.Prompt, model.Format.Controls)
}

// replicas returns how many miners a request would get now.
func (c *Coordinator) replicas(r store.Request) int {
	online, _ := c.headcount(r.Model, r.Value, r.K)
	return max(r.MinK, min(r.K, online))
}

// Afford returns a *ledger.Shortfall unless the client of some requests can pay for them all.
func (c *Coordinator) Afford(requests ...store.Request) error {
	var sum ledger.Amount
	for _, r := range requests {
		if r.Value == 0 {
			continue
		}
		k := c.replicas(r)
		sum += ledgerdb.Read(c.config.Ledger, func(s *ledger.State) ledger.Amount {
			_, locked := s.Quote(r.Model, r.Sampling.MaxTokens, k)
			return locked
		})
	}
	return ledgerdb.Read(c.config.Ledger, func(s *ledger.State) error { return s.Afford(requests[0].Client, sum) })
}

// setTerms fixes a request's value, and the tier and replicas that go with it.
func (c *Coordinator) setTerms(r *store.Request, o Order) error {
	r.Tier = ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Tier {
		r.Value, _ = s.Quote(r.Model, r.Sampling.MaxTokens, 1)
		return s.Params.TierOf(r.Value)
	})
	if o.Tier != "" && o.Tier.Below(r.Tier) {
		return fmt.Errorf("a task worth %s has the tier %s or a higher one, not %.20s", r.Value, r.Tier, o.Tier)
	}
	r.Tier = cmp.Or(o.Tier, r.Tier)
	low := max(o.MinK, r.Tier.Replicas())
	high := cmp.Or(o.MaxK, limits.Replicas)
	r.MinK = o.K
	if o.K == 0 {
		r.K = max(low, min(c.config.DefaultK, high))
		r.MinK = low
	}
	switch {
	case r.K < r.Tier.Replicas() && r.K > 0 || high < r.Tier.Replicas():
		return fmt.Errorf("a task of the tier %s needs k of at least %d", r.Tier, r.Tier.Replicas())
	case r.K < low || r.K > high:
		return fmt.Errorf("k is %d, but must be from %d to %d", r.K, low, high)
	case r.Privacy == task.PrivacyEncrypted && len(c.Policy().Auditors) < casecrypt.MinCustodians:
		return fmt.Errorf("an encrypted task needs %d admitted auditors to hold its key; see `minerd invite --role auditor`", casecrypt.MinCustodians)
	}
	return nil
}

// ready says why the network cannot take a request now, if so.
func (c *Coordinator) ready(r store.Request, model string) error {
	fit, _ := c.headcount(r.Model, r.Value, r.MinK)
	serving := fit
	if fit < r.MinK {
		serving, _ = c.headcount(r.Model, 0, r.MinK)
	}
	switch {
	case c.Draining():
		return errors.New("the coordinator is shutting down")
	case serving == 0:
		return fmt.Errorf("no miner that serves %s is online and in good standing", model)
	case serving < r.MinK:
		return fmt.Errorf("k is %d, but only %d of the miners online serve %s; lower k or add miners", r.MinK, serving, model)
	case fit < r.MinK:
		return fmt.Errorf("only %d of the miners online have the reputation and bond for a task worth %s; lower max_tokens or the price, or raise the parameter rank_limits", fit, r.Value)
	case time.Since(time.UnixMilli(c.diskTrouble.Load())) < troubleTime:
		return errors.New("the coordinator cannot write to its disk")
	}
	return limits.Check("open tasks", c.Unfinished()+1, limits.OpenTasks)
}

// afford returns an error that wraps ledger.ErrFunds unless k replicas of a request can be paid for.
func (c *Coordinator) afford(r store.Request, k int) error {
	return ledgerdb.Read(c.config.Ledger, func(s *ledger.State) error {
		_, locked := s.Quote(r.Model, r.Sampling.MaxTokens, k)
		return s.Afford(payer(r.Client, r.Canary != nil), locked)
	})
}

// Submit stores an order and returns its task's ID. From then on the task survives a restart.
func (c *Coordinator) Submit(ctx context.Context, o Order) (string, error) {
	if o.ID != "" {
		if _, err := c.config.Store.Task(ctx, o.ID); !errors.Is(err, store.ErrNotFound) {
			return o.ID, err
		}
	}
	r, err := c.Prepare(ctx, o)
	if err == nil {
		err = c.Afford(r)
	}
	if err != nil {
		return "", err
	}
	added, err := c.add(ctx, o.Owner, r)
	if added && r.Input.Schema == "" {
		c.canaries.observe(r, len(o.Messages) == 0)
	}
	return r.ID, err
}

func (c *Coordinator) add(ctx context.Context, owner string, r store.Request) (bool, error) {
	added, err := c.config.Store.AddTask(ctx, owner, r, time.Now())
	if err != nil {
		return false, fmt.Errorf("%w: it cannot be stored: %w", ErrUnavailable, err)
	}
	if added {
		c.enqueue(&run{id: r.ID, wants: wantsOf(r)})
		c.dispatch.Raise()
	}
	return added, nil
}

// Cancel frees the miners of a task that nobody waits for any more.
func (c *Coordinator) Cancel(id string) {
	if r := c.find(id); r != nil {
		r.cancelled.Store(true)
		c.dispatch.Raise()
		_ = c.step(r, nil) // a task without a machine is cancelled when it is dispatched
	}
}
