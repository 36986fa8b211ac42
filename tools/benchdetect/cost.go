package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/admin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/miner"
	"github.com/minerd/minerd/internal/sim"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

const (
	paddedParameters = 60_000_000
	costTokens       = 256
)

// timed is an Ollama whose prompt cache is cold at each use, as a verifier's would be.
type timed struct {
	*ollama.Engine
	model task.Model
	spent time.Duration
}

func (t *timed) Generate(ctx context.Context, req inference.Request) (result *inference.Result, err error) {
	err = t.Hold(ctx, req.Model, func(e inference.Engine) (err error) {
		result, err = e.Generate(ctx, req)
		return err
	})
	return result, err
}

func (t *timed) Hold(ctx context.Context, model string, fn func(inference.Engine) error) error {
	evict := miner.RequestFor(model, t.model.Context, task.Input{Prompt: "Zebra"}, task.Sampling{MaxTokens: 1, TopP: 1}, 1, nil)
	if _, err := t.Engine.Generate(ctx, evict); err != nil {
		return err
	}
	defer func(started time.Time) { t.spent += time.Since(started) }(time.Now())
	return t.Engine.Hold(ctx, model, fn)
}

// cost times a generation and its replay on the same server, one thing at a time.
func (r *rig) cost(ctx context.Context) error {
	heading("Cost of a replay, on F16 padded to 60M parameters", "Tasks", "Generating 256 tokens", "Probes", "Replay over generation: median (95% interval)", "In all", "Target")
	padded, err := gguf.Pad(r.source, paddedParameters)
	if err != nil {
		return err
	}
	if err := r.servers[0].Import(ctx, "padded", padded, ""); err != nil {
		return err
	}
	engine, _ := r.engines[0].(*ollama.Engine)
	entry, err := admin.Entry(ctx, engine, admin.Admission{Name: "padded"})
	if err != nil {
		return err
	}
	generator, verifier := &timed{Engine: engine, model: entry.Model}, &timed{Engine: engine, model: entry.Model}
	var percents []float64
	var probes []int
	for range int(math.Ceil(15 * r.scale)) {
		job, _, err := r.job(ctx, r.engine(2), r.models[f16], costTokens, costTokens)
		if err != nil {
			return err
		}
		n, err := sim.NewNetwork(r.prompts.number(), entry.Model, verifier)
		if err != nil {
			return err
		}
		job.Miners = []string{n.Add(generator, nil)}
		generated, replayed := generator.spent, verifier.spent
		result, err := n.Run(ctx, job)
		if err != nil {
			return err
		}
		outcome := result.Of(job.Miners[0])
		if !slices.Contains(outcome.Checked, verify.CheckedReplay) {
			return fmt.Errorf("the answer was not replayed: %v", outcome.Reasons)
		}
		percents = append(percents, 100*float64(verifier.spent-replayed)/float64(generator.spent-generated))
		probes = append(probes, outcome.Figures.Probes)
	}
	_, text := medianOf(percents, "%.1f%%")
	usual, _ := medianOf(probes, "%d")
	overall := 100 * float64(verifier.spent) / float64(generator.spent)
	each := generator.spent / time.Duration(len(percents))
	row(len(percents), each.Round(time.Millisecond), usual, text, fmt.Sprintf("%.1f%%", overall), r.target("20%", overall <= 20))
	return nil
}
