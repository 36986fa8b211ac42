package coordinator

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/chat"
	mining "github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// readyCanaries is how many are prepared ahead, since making one takes a generation and its moment cannot wait.
const readyCanaries = 3

// shape is a real request without its input.
type shape struct {
	request     store.Request
	raw         bool
	promptBytes int
}

type prepared struct {
	request   store.Request
	reference *evidence.Tree
}

// canaries slips canaries into the queue, by the same door as real tasks.
type canaries struct {
	c     *Coordinator
	need  routine.Signal
	ready chan prepared

	// These belong to the goroutine that prepares.
	random    *rand.Rand
	questions []canary.Question

	mu      sync.Mutex
	traffic *canary.Traffic[shape]
	timer   *time.Timer
}

func newCanaries(c *Coordinator) *canaries {
	secret := func() *rand.Rand { return rand.New(rand.NewChaCha8(task.Random())) }
	k := &canaries{
		c: c, ready: make(chan prepared, readyCanaries), random: secret(),
		questions: slices.Clone(c.config.Questions), traffic: canary.NewTraffic[shape](c.config.CanaryRate, secret()),
	}
	k.random.Shuffle(len(k.questions), func(i, j int) { k.questions[i], k.questions[j] = k.questions[j], k.questions[i] })
	return k
}

func (k *canaries) observe(r store.Request, raw bool) {
	if k.c.config.CanaryRate == 0 {
		return
	}
	s := shape{request: r, raw: raw, promptBytes: len(r.Input.Prompt)}
	s.request.Input = task.Input{}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.timer != nil {
		k.timer.Stop()
	}
	if delay, due := k.traffic.Observe(time.Now(), s); due {
		k.timer = time.AfterFunc(delay, func() { k.c.group.Go(k.release) })
	}
	if len(k.ready) < readyCanaries {
		k.need.Raise()
	}
}

func (k *canaries) release(ctx context.Context) {
	select {
	case p := <-k.ready:
		p.request.StartBy = time.Now().Add(queueTime).UnixMilli()
		var err error
		if p.reference != nil {
			err = k.c.config.Evidence.Put(ctx, p.reference, time.Now())
		}
		if err == nil {
			_, err = k.c.add(ctx, "", p.request)
		}
		if err != nil && ctx.Err() == nil {
			k.c.config.Log.Warn("cannot queue a canary", "error", err)
		}
	default:
	}
}

// supply prepares one canary for each real task until enough are ready.
func (k *canaries) supply(ctx context.Context) {
	for k.need.Wait(ctx) {
		k.mu.Lock()
		s, ok := k.traffic.Shape()
		k.mu.Unlock()
		if !ok || len(k.ready) == readyCanaries {
			continue
		}
		if p, err := k.prepare(ctx, s); err == nil {
			k.ready <- p
		} else if errors.Is(err, canary.ErrUnfair) {
			k.c.config.Log.Warn("skipped a question from the canary file", "error", err)
		} else if ctx.Err() == nil {
			k.c.config.Log.Debug("cannot prepare a canary", "error", err)
		}
	}
}

func (k *canaries) prepare(ctx context.Context, s shape) (p prepared, err error) {
	c := k.c
	r := s.request
	model, err := c.Model(ctx, r.Model)
	if err != nil {
		return p, err
	}
	q, err := k.question(ctx, model, s)
	if err != nil {
		return p, err
	}
	r.ID = task.NewID()
	r.Input = task.Input{Prompt: q.Prompt, Salt: task.Random()}
	if !q.Raw {
		r.Input.Stop = model.Format.Stop
		if r.Input.Prompt, err = model.Format.Render([]chat.Message{{Role: "user", Content: q.Prompt}}); err != nil {
			return p, err
		}
	}
	var reference *evidence.Bundle
	if engine := c.referenceEngine(model.Digest); engine != nil {
		// The task's seed is not known yet. Greedy text shares the longest prefix with any answer.
		greedy := task.Sampling{MaxTokens: r.Sampling.MaxTokens, TopP: 1}
		ctx, cancel := context.WithTimeout(ctx, c.config.Timing.Budget(len(r.Input.Prompt), greedy.MaxTokens))
		defer cancel()
		result, err := engine.Generate(ctx, mining.RequestFor(model.Digest, model.Context, r.Input, greedy, 1, nil))
		if err != nil {
			return p, err
		}
		reference, err = evidence.NewBundle(evidence.Run{
			Network: c.config.Self.Network, Ref: task.Ref{Coordinator: c.config.Self.ID(), Task: r.ID}, Miner: c.config.Self.ID(),
			Input: r.Input.Commitment(), Model: model.Digest, Context: model.Context, Sampling: greedy, Seed: 1,
			StartedAt: time.Now().UnixMilli(), Salt: task.Random(),
		}, result)
		if err != nil {
			return p, err
		}
	}
	r.Canary, p.reference, err = canary.Commit(q, reference)
	p.request = r
	return p, err
}

// question takes half of the questions from the operator's file while it lasts, and makes up the rest.
func (k *canaries) question(ctx context.Context, model store.Model, s shape) (canary.Question, error) {
	for known := k.random.IntN(2) == 0; ; {
		i := slices.IndexFunc(k.questions, func(q canary.Question) bool { return q.Model == "" || model.Is(q.Model) })
		q := canary.Fresh(k.random, s.promptBytes)
		q.Raw = s.raw
		if known && i >= 0 {
			q = k.questions[i]
			k.questions = slices.Delete(k.questions, i, i+1)
		}
		if fresh, err := k.c.config.Store.SpendCanary(ctx, q.Hash()); fresh || err != nil {
			return q, err
		}
	}
}
