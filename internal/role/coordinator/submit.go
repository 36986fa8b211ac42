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
	"github.com/minerd/minerd/internal/core/chat"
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

// Order is a client's request for one verified generation.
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
	// Priced is set for a client whose only right to ask is that it pays. A model that is free is then refused.
	Priced bool `json:",omitempty"`
}

// Prepare checks an order and turns it into a request, which it does not store.
// The error wraps ErrInvalid or ErrUnavailable if the client can do something about it.
func (c *Coordinator) Prepare(ctx context.Context, o Order) (store.Request, error) {
	model, err := c.Model(ctx, o.Model)
	if err != nil {
		return store.Request{}, err
	}

	r, err := requestOf(o, model)
	if err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err := makeSafe(&r, model); err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err := c.setTerms(&r, o); err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err := c.checkAvailable(r, model.Name); err != nil {
		return r, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}

	if o.Priced {
		if r.Value == 0 {
			return r, fmt.Errorf("%w: %s has no price, so it is only for keys that the operator has made",
				ErrInvalid, model.Name)
		}
		// K is fixed now, so that a miner who joins later cannot make the task cost more than was paid.
		r.K = c.replicas(r)
	}
	return r, nil
}

// requestOf fills in an order's defaults, applies the chat template, and validates the input and the sampling.
func requestOf(o Order, model store.Model) (store.Request, error) {
	r := store.Request{
		ID:       cmp.Or(o.ID, task.NewID()),
		Client:   o.Owner,
		Model:    model.Digest,
		Sampling: o.Sampling,
		K:        o.K,
		Stream:   o.Stream,
		Privacy:  o.Privacy,
		Input:    task.Input{Prompt: o.Prompt, Stop: o.Stop, Schema: o.Schema, Salt: task.Random()},
		StartBy:  cmp.Or(o.StartBy, time.Now().Add(queueTime)).UnixMilli(),
	}
	if r.Sampling.MaxTokens == 0 {
		r.Sampling.MaxTokens = min(DefaultMaxTokens, model.Context)
	}

	if len(o.Messages) > 0 {
		var err error
		r.Input.Stop = slices.Concat(model.Format.Stop, o.Stop)
		r.Input.Prompt, err = model.Format.Render(o.Messages)
		if err != nil {
			return r, err
		}
	}

	if err := r.Input.Validate(); err != nil {
		return r, err
	}
	return r, r.Sampling.Validate()
}

// makeSafe removes or refuses whatever in a request could crash or stall an engine. Miners guard themselves too,
// but miners of the first release hand a task to their engines as it comes.
func makeSafe(r *store.Request, model store.Model) (err error) {
	if r.Input.Schema, err = schema.Reduce(r.Input.Schema); err != nil {
		return fmt.Errorf("the answer's schema cannot be used: %w", err)
	}
	r.Sampling.Temperature = safeinput.Temperature(r.Sampling.Temperature)
	return safeinput.CheckPrompt(r.Input.Prompt, model.Format.Controls)
}

// checkAvailable says why the network cannot take a request now, or returns nil if it can.
func (c *Coordinator) checkAvailable(r store.Request, model string) error {
	// fit counts the miners that may take a task of this value, and serving those that may take a free one.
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
		return fmt.Errorf("k is %d, but only %d of the miners online serve %s; lower k or add miners",
			r.MinK, serving, model)
	case fit < r.MinK:
		return fmt.Errorf("only %d of the miners online have the reputation and bond for a task worth %s; "+
			"lower max_tokens or the price, or raise the parameter rank_limits", fit, r.Value)
	case time.Since(c.DiskTrouble()) < troubleTime:
		return errors.New("the coordinator cannot write to its disk")
	}
	return limits.Check("open tasks", c.Unfinished()+1, limits.OpenTasks)
}

// Submit stores an order and returns its task's ID. From then on the task survives a restart.
func (c *Coordinator) Submit(ctx context.Context, o Order) (string, error) {
	if o.ID != "" {
		// If the task exists, the order is a repeat, and succeeds without changing anything.
		if _, err := c.config.Store.Task(ctx, o.ID); !errors.Is(err, store.ErrNotFound) {
			return o.ID, err
		}
	}

	r, err := c.Prepare(ctx, o)
	if err != nil {
		return "", err
	}
	if err := c.Afford(r); err != nil {
		return "", err
	}

	added, err := c.add(ctx, o.Owner, r)
	if added && r.Input.Schema == "" {
		raw := len(o.Messages) == 0
		c.canaries.observe(r, raw)
	}
	return r.ID, err
}

// add stores a request and queues it. It reports false, and does neither, if the request's ID is taken.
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
