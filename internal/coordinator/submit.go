package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/chat"
	"github.com/minerd/minerd/internal/store"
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
	Schema   string
	// Sampling.MaxTokens may be 0 for the default.
	Sampling task.Sampling
	// K is the number of replicas. With 0 it is the default, or as many miners as there are,
	// within MinK and MaxK if those are set.
	K, MinK, MaxK int
	Public        bool
	Stream        bool
	StartBy       time.Time
}

// Prepare checks an order and turns it into a request, which it does not store.
// The error wraps ErrInvalid or ErrUnavailable if the client can do something about it.
func (c *Coordinator) Prepare(ctx context.Context, o Order) (store.Request, error) {
	model, err := c.Model(ctx, o.Model)
	if err != nil {
		return store.Request{}, err
	}
	r := store.Request{
		ID: cmp.Or(o.ID, task.NewID()), Client: o.Owner, Model: model.Digest, Sampling: o.Sampling, K: o.K, Stream: o.Stream,
		Input:   task.Input{Prompt: o.Prompt, Stop: o.Stop, Schema: o.Schema, Salt: task.Random()},
		StartBy: cmp.Or(o.StartBy, time.Now().Add(queueTime)).UnixMilli(),
	}
	if len(o.Messages) > 0 {
		r.Input.Prompt, err = model.Format.Render(o.Messages)
		r.Input.Stop = slices.Concat(model.Format.Stop, o.Stop)
	}
	if o.Public {
		r.Privacy = task.PrivacyPublic
	}
	r.Sampling.MaxTokens = cmp.Or(o.Sampling.MaxTokens, min(DefaultMaxTokens, model.Context))
	low, high := max(o.MinK, 1), cmp.Or(o.MaxK, limits.Replicas)
	if r.MinK = o.K; o.K == 0 {
		r.K, r.MinK = max(low, min(c.DefaultK, high)), low
	} else if o.K < low || o.K > high {
		err = fmt.Errorf("k is %d, but must be from %d to %d", o.K, low, high)
	}
	if err := cmp.Or(err, r.Input.Validate(), r.Sampling.Validate()); err != nil {
		return r, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	roster, _ := c.Roster(model.Digest)
	switch {
	case len(roster) == 0:
		err = fmt.Errorf("no miner that serves %s is online", model.Name)
	case len(roster) < r.MinK:
		err = fmt.Errorf("k is %d, but only %d of the miners online serve %s; lower k or add miners", r.MinK, len(roster), model.Name)
	case time.Since(time.UnixMilli(c.diskTrouble.Load())) < troubleTime:
		err = errors.New("the coordinator cannot write to its disk")
	default:
		err = limits.Check("open tasks", c.Unfinished()+1, limits.OpenTasks)
	}
	if err != nil {
		return r, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	return r, nil
}

// Submit stores an order and returns its task's ID. From then on the task survives a restart.
func (c *Coordinator) Submit(ctx context.Context, o Order) (string, error) {
	if o.ID != "" {
		if _, err := c.Store.Task(ctx, o.ID); !errors.Is(err, store.ErrNotFound) {
			return o.ID, err
		}
	}
	r, err := c.Prepare(ctx, o)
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
	added, err := c.Store.AddTask(ctx, owner, r, time.Now())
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
