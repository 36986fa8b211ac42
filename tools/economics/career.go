package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/canary"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

const (
	client = "key-000000000000"

	// A miner begins established: in the top rank, and replayed as seldom as any miner can be.
	establishedScore = 100_000_000
	establishedClean = 1000

	prompts = 24
)

// world is what all careers share.
type world struct {
	seed        uint64
	runs, tasks int
	cost        float64

	engine inference.Engine
	kit    sim.Kit
	model  task.Model
	inputs []task.Input
}

func (w *world) load(ctx context.Context) error {
	engine, err := builtin.New(builtin.ModelFile())
	if err != nil {
		return err
	}
	entry, err := models.Entry(ctx, engine, models.Admission{Name: builtin.ModelName})
	if err != nil {
		return err
	}

	if w.kit, err = sim.NewKit(builtin.ModelFile()); err != nil {
		return err
	}
	w.model = entry.Model
	w.engine = &memo{Engine: engine}
	w.kit.Other = &memo{Engine: w.kit.Other}
	w.kit.Quantized = &memo{Engine: w.kit.Quantized}

	random := rand.New(rand.NewPCG(w.seed, 0))
	for range prompts {
		prompt, err := entry.Format.Render([]chat.Message{{Role: "user", Content: canary.Fresh(random, 0).Prompt}})
		if err != nil {
			return err
		}
		w.inputs = append(w.inputs, task.Input{Prompt: prompt})
	}
	return nil
}

// memo remembers an engine's greedy answers, which makes thousands of tasks on a few prompts quick.
type memo struct {
	inference.Engine
	results sync.Map
}

func (m *memo) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	key := fmt.Sprint(req.MaxTokens, req.Alternatives, req.Prompt)
	stored, _ := m.results.Load(key)
	result, known := stored.(*inference.Result)
	if !known {
		var err error
		if result, err = m.Engine.Generate(ctx, req); err != nil {
			return nil, err
		}
		m.results.Store(key, result)
	}

	clone := *result // the cheats change what they are given
	clone.Tokens = slices.Clone(result.Tokens)
	return &clone, nil
}

// meanProfit averages the profits of several careers.
func (w *world) meanProfit(ctx context.Context, s strategy, t tier) (float64, error) {
	var sum float64
	for run := range w.runs {
		c := &career{world: w, strategy: s, tier: t, random: rand.New(rand.NewPCG(w.seed, uint64(run)))}
		profit, err := c.profit(ctx)
		if err != nil {
			return 0, err
		}
		sum += profit
	}
	return sum / float64(w.runs), nil
}

// career is one miner's run of tasks, with a coordinator that has a reference engine.
type career struct {
	*world
	strategy strategy
	tier     tier
	random   *rand.Rand

	network  *sim.Network
	ledger   *ledger.State
	team     []string // the miner, then the other replicas
	cheating bool
}

// switchable is a miner that can be told, task by task, whether to cheat.
type switchable struct {
	miner.Worker
	crooked  miner.Worker
	cheating *bool
}

func (t switchable) Answer(ctx context.Context, a miner.Assignment) (*miner.Answer, error) {
	if *t.cheating {
		return t.crooked.Answer(ctx, a)
	}
	return t.Worker.Answer(ctx, a)
}

// enter signs an action as the coordinator, and applies it to the ledger.
func (c *career) enter(a ledger.Action) error {
	self := c.network.Self
	next := ledger.Entry{Seq: c.ledger.Seq + 1, Previous: c.ledger.Head, Actor: self.ID(), Action: &a}
	entry, err := task.Sign(self.Key, self.Network, time.Time{}, next)
	if err != nil {
		return err
	}

	_, err = c.ledger.Apply(entry)
	return err
}

// tick ends a block of the ledger.
func (c *career) tick() error {
	return c.enter(ledger.Action{Tick: &ledger.Tick{State: c.ledger.Hash()}})
}

// canCheat is false for a miner that would copy, and has no other replica to copy from.
func (c *career) canCheat() bool {
	return c.strategy.kind != "copy" || c.tier.name.Replicas() > 1
}

// begin makes the network, its miners and its ledger.
func (c *career) begin() error {
	cheat, err := sim.FindCheat(c.strategy.kind)
	if err != nil {
		return err
	}
	if c.network, err = sim.NewNetwork(c.random.Uint64(), c.model, c.engine); err != nil {
		return err
	}
	c.ledger = ledger.NewState(c.network.Self.Network, c.network.Self.ID())

	kit := c.kit
	kit.Leak = new(sim.Leak)
	for i := range c.tier.name.Replicas() {
		conduct := kit.Leak.Tap
		followsStrategy := i == 0 || c.strategy.accomplices
		if followsStrategy && c.canCheat() {
			conduct = func(honest miner.Honest) miner.Worker {
				return switchable{Worker: honest, crooked: cheat.Conduct(kit)(honest), cheating: &c.cheating}
			}
		}

		id := c.network.Add(c.engine, conduct)
		c.team = append(c.team, id)
		c.network.Standing[id] = task.Standing{Clean: establishedClean}
		c.ledger.Accounts[id] = &ledger.Account{Score: establishedScore, Bond: c.tier.bond}
		c.ledger.Supply += c.tier.bond
	}

	return errors.Join(
		c.enter(ledger.Action{Params: new(ledger.DefaultParams())}),
		c.enter(ledger.Action{Model: &ledger.Listing{Digest: c.model.Digest, Price: c.tier.price}}),
		c.enter(ledger.Action{Grant: &ledger.Payment{To: client, Amount: ledger.MaxSupply / 2}}),
	)
}

// profit runs the career. It returns the coins that the miner has in the end, less its bond and its answers' cost.
func (c *career) profit(ctx context.Context) (float64, error) {
	if err := c.begin(); err != nil {
		return 0, err
	}

	// One task is offered in each block. The effort is counted in honest answers.
	id := c.team[0]
	effort := 0.0
	for i := range c.tasks {
		if c.ledger.Fitness(id, c.tier.price).Weight > 0 {
			c.cheating = c.strategy.cheats == nil || c.strategy.cheats(i, c.network.Standing[id])
			if c.cheating && c.canCheat() {
				effort += c.strategy.cost
			} else {
				effort++
			}
			if err := c.work(ctx); err != nil {
				return 0, err
			}
		}
		if err := c.tick(); err != nil {
			return 0, err
		}
	}

	for len(c.ledger.Escrows) > 0 {
		if err := c.tick(); err != nil {
			return 0, err
		}
	}

	end := c.ledger.View(id)
	earned := float64(end.Balance + end.Bond - c.tier.bond)
	spent := effort * c.cost * float64(c.tier.price)
	return (earned - spent) / float64(ledger.Coin), c.ledger.Balanced()
}

// work runs one task, and enters it in the ledger.
func (c *career) work(ctx context.Context) error {
	job := sim.Job{
		Input:    c.inputs[c.random.IntN(len(c.inputs))],
		Sampling: task.Sampling{MaxTokens: 128, TopP: 1},
		Miners:   c.team,
		Tier:     c.tier.name,
		Value:    int64(c.tier.price),
	}
	if c.random.Float64() < canary.DefaultRate {
		job.Canary = &verify.Canary{}
	}
	result, err := c.network.Run(ctx, job)
	if err != nil {
		return err
	}

	header := result.Record.Body.Header
	open := &ledger.Open{
		Assign:    ledger.Assign{Task: header.Task, Miners: c.team, Deadline: c.ledger.Height},
		Number:    header.Number,
		Client:    client,
		Input:     header.Input,
		Model:     header.Model,
		MaxTokens: header.Sampling.MaxTokens,
		K:         header.K,
		Tier:      header.Tier,
	}
	if err := c.enter(ledger.Action{Open: open}); err != nil {
		return err
	}
	return c.enter(ledger.Action{Close: new(ledger.CloseOf(result.Record))})
}
