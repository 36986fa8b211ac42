package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
)

// Answers are from shortest to longest tokens long.
const shortest, longest = 100, 200

var (
	openings = []string{
		"Once upon a time, there was", "One day, there was", "Long ago there lived", "In a small town there was",
		"Near the big woods lived", "On a sunny morning there was",
	}
	traits  = strings.Fields("little big happy sad brave shy funny kind tiny busy sleepy hungry")
	beings  = strings.Fields("girl boy dog cat bird frog bear fish bunny mouse duck fox")
	names   = strings.Fields("Lily Tom Ben Sue Max Mia Sam Anna Tim Zoe Bob Lucy")
	deeds   = []string{"found", "lost", "wanted", "saw", "painted", "dropped", "carried", "dreamed of"}
	objects = []string{
		"a red ball", "a shiny key", "a big box", "a blue kite", "a sweet apple", "an old hat", "a toy car",
		"a long rope", "a little boat", "a yellow flower",
	}
)

// prompts gives out openings of stories, never the same one twice.
type prompts struct {
	mu     sync.Mutex
	random *rand.Rand
	used   map[string]bool
}

func newPrompts(seed uint64) *prompts {
	return &prompts{random: rand.New(rand.NewPCG(seed, 0)), used: map[string]bool{}}
}

func (p *prompts) number() uint64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.random.Uint64()
}

func (p *prompts) next() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	pick := func(words []string) string { return words[p.random.IntN(len(words))] }
	for {
		prompt := fmt.Sprintf("%s a %s %s named %s. %[4]s %s %s.",
			pick(openings), pick(traits), pick(beings), pick(names), pick(deeds), pick(objects))
		if !p.used[prompt] {
			p.used[prompt] = true
			return prompt
		}
	}
}

// job returns a new task, and an engine's honest answer to it. That answer has from least to most tokens.
func (r *rig) job(
	ctx context.Context, engine inference.Engine, model task.Model, least, most int,
) (sim.Job, *inference.Result, error) {
	for {
		prompt := r.prompts.next()
		maxTokens := least + int(r.prompts.number()%uint64(most-least+1))
		job := sim.Job{
			Input:    task.Input{Prompt: prompt},
			Sampling: task.Sampling{MaxTokens: maxTokens, TopP: 1},
		}

		request := miner.RequestFor(model.Digest, model.Context, job.Input, job.Sampling, 1, nil)
		result, err := engine.Generate(ctx, request)
		if errors.Is(err, inference.ErrUnusable) {
			continue // Ollama broke off a loop, so there is no answer to judge
		}
		if err != nil || result.OutputTokens >= least {
			return job, result, err
		}
	}
}

// story is like job for an answer of the usual length. It asks the built-in engine, which is the quickest.
func (r *rig) story(ctx context.Context, weights string) (sim.Job, error) {
	job, _, err := r.job(ctx, r.engine(2), r.models[weights], shortest, longest)
	return job, err
}
