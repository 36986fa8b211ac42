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

// readyCanaries is how many canaries are prepared ahead. Preparing one takes a generation, and a canary that is
// due cannot wait for that.
const readyCanaries = 3

// shape is what a canary copies from a real request: everything but the input.
type shape struct {
	request     store.Request
	raw         bool // the prompt went through no chat template
	promptBytes int
}

// prepared is a canary that is ready to be queued.
type prepared struct {
	request   store.Request
	reference *evidence.Tree // the reference engine's answer, or nil
}

// canaries makes up canaries, and adds them to the queue in the same way as real tasks.
type canaries struct {
	c     *Coordinator
	need  routine.Signal // asks supply for one more canary
	ready chan prepared

	// Only the goroutine that runs supply uses these.
	random    *rand.Rand
	questions []canary.Question

	mu      sync.Mutex
	traffic *canary.Traffic[shape]
	timer   *time.Timer // releases the next canary
}

func newCanaries(c *Coordinator) *canaries {
	k := &canaries{
		c:         c,
		ready:     make(chan prepared, readyCanaries),
		random:    secretRandom(),
		questions: slices.Clone(c.config.Questions),
		traffic:   canary.NewTraffic[shape](c.config.CanaryRate, secretRandom()),
	}
	k.random.Shuffle(len(k.questions), func(i, j int) {
		k.questions[i], k.questions[j] = k.questions[j], k.questions[i]
	})
	return k
}

// secretRandom returns a generator that no miner can predict.
func secretRandom() *rand.Rand { return rand.New(rand.NewChaCha8(task.Random())) }

// observe notes a real request, and decides anew when the next canary is due.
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

// release queues a canary, if one is ready.
func (k *canaries) release(ctx context.Context) {
	select {
	case p := <-k.ready:
		if err := k.submit(ctx, p); err != nil && ctx.Err() == nil {
			k.c.config.Log.Warn("cannot queue a canary", "error", err)
		}
	default:
	}
}

// submit stores a canary's reference answer, and then the canary as a task without an owner.
func (k *canaries) submit(ctx context.Context, p prepared) error {
	p.request.StartBy = time.Now().Add(queueTime).UnixMilli()
	if p.reference != nil {
		if err := k.c.config.Evidence.Put(ctx, p.reference, time.Now()); err != nil {
			return err
		}
	}
	_, err := k.c.add(ctx, "", p.request)
	return err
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

		p, err := k.prepare(ctx, s)
		switch {
		case err == nil:
			k.ready <- p
		case errors.Is(err, canary.ErrUnfair):
			k.c.config.Log.Warn("skipped a question from the canary file", "error", err)
		case ctx.Err() == nil:
			k.c.config.Log.Debug("cannot prepare a canary", "error", err)
		}
	}
}

// prepare makes a canary that looks like a real request of the given shape.
func (k *canaries) prepare(ctx context.Context, s shape) (prepared, error) {
	request := s.request
	model, err := k.c.Model(ctx, request.Model)
	if err != nil {
		return prepared{}, err
	}
	question, err := k.question(ctx, model, s)
	if err != nil {
		return prepared{}, err
	}

	request.ID = task.NewID()
	request.Input = task.Input{Prompt: question.Prompt, Salt: task.Random()}
	if !question.Raw {
		request.Input.Stop = model.Format.Stop
		request.Input.Prompt, err = model.Format.Render([]chat.Message{{Role: "user", Content: question.Prompt}})
		if err != nil {
			return prepared{}, err
		}
	}

	reference, err := k.referenceAnswer(ctx, model, request)
	if err != nil {
		return prepared{}, err
	}
	p := prepared{request: request}
	p.request.Canary, p.reference, err = canary.Commit(question, reference)
	return p, err
}

// referenceAnswer runs a canary on the reference engine. It returns nil if that engine cannot run the model.
func (k *canaries) referenceAnswer(ctx context.Context, model store.Model, r store.Request) (*evidence.Bundle, error) {
	engine := k.c.referenceEngine(model.Digest)
	if engine == nil {
		return nil, nil
	}

	// The task's seed is not known yet. Greedy text shares the longest prefix with any answer.
	greedy := task.Sampling{MaxTokens: r.Sampling.MaxTokens, TopP: 1}
	ctx, cancel := context.WithTimeout(ctx, k.c.config.Timing.Budget(len(r.Input.Prompt), greedy.MaxTokens))
	defer cancel()
	result, err := engine.Generate(ctx, mining.RequestFor(model.Digest, model.Context, r.Input, greedy, 1, nil))
	if err != nil {
		return nil, err
	}

	self := k.c.config.Self
	return evidence.NewBundle(evidence.Run{
		Network:   self.Network,
		Ref:       task.Ref{Coordinator: self.ID(), Task: r.ID},
		Miner:     self.ID(),
		Input:     r.Input.Commitment(),
		Model:     model.Digest,
		Context:   model.Context,
		Sampling:  greedy,
		Seed:      1,
		StartedAt: time.Now().UnixMilli(),
		Salt:      task.Random(),
	}, result)
}

// question returns a question that has never been asked. Half of the questions come from the operator's file
// while it lasts, and the rest are made up.
func (k *canaries) question(ctx context.Context, model store.Model, s shape) (canary.Question, error) {
	fromFile := k.random.IntN(2) == 0
	suitsModel := func(q canary.Question) bool { return q.Model == "" || model.Is(q.Model) }

	for {
		q := canary.Fresh(k.random, s.promptBytes)
		q.Raw = s.raw
		if i := slices.IndexFunc(k.questions, suitsModel); fromFile && i >= 0 {
			q = k.questions[i]
			k.questions = slices.Delete(k.questions, i, i+1)
		}

		unused, err := k.c.config.Store.SpendCanary(ctx, q.Hash())
		if unused || err != nil {
			return q, err
		}
	}
}
