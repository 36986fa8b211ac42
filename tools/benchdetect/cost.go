package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

const (
	paddedParameters = 60_000_000
	costTokens       = 256
)

// timed is an Ollama that adds up the time that it is used. Its prompt cache is cold at each use, as a verifier's is.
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
	// An unrelated prompt replaces what the cache holds.
	if _, err := t.Engine.Generate(ctx, oneToken(t.model, "Zebra")); err != nil {
		return err
	}

	started := time.Now()
	err := t.Engine.Hold(ctx, model, fn)
	t.spent += time.Since(started)
	return err
}

// cost times a generation and its replay on the same server, one thing at a time, with the threads
// that a miner has by default. A probe of the answer's end needs one pass over the text, so no replay
// can cost less than that pass.
func (r *rig) cost(ctx context.Context) error {
	heading("Cost of a replay, on the model padded to 60M parameters",
		"Weights", "Tasks", "Generating 256 tokens", "Probes",
		"One pass over the text", "Replay: median (95% interval)", "Replay, in all", "Target")

	padded, err := gguf.Pad(r.source, paddedParameters)
	if err != nil {
		return err
	}
	engine, err := ollama.New(ollama.Options{URL: r.servers[0].URL})
	if err != nil {
		return err
	}

	for _, weights := range []string{q8, f16} {
		file, err := gguf.Quantize(padded, weights)
		if err != nil {
			return err
		}
		if err := r.servers[0].Import(ctx, "padded-"+weights, file, ""); err != nil {
			return err
		}
		entry, err := models.Entry(ctx, engine, models.Admission{Name: "padded-" + weights})
		if err != nil {
			return err
		}
		if err := r.costOf(ctx, weights, engine, entry.Model); err != nil {
			return err
		}
	}
	return nil
}

func (r *rig) costOf(ctx context.Context, weights string, engine *ollama.Engine, model task.Model) error {
	generator := &timed{Engine: engine, model: model}
	verifier := &timed{Engine: engine, model: model}
	reader := &timed{Engine: engine, model: model}
	var percents []float64
	var probes []int

	for range int(math.Ceil(12 * r.scale)) {
		// The unpadded model writes the same text, so it finds a prompt with a long enough answer.
		job, answer, err := r.job(ctx, r.engine(0), r.models[weights], costTokens, costTokens)
		if err != nil {
			return err
		}
		n, err := sim.NewNetwork(r.prompts.number(), model, verifier)
		if err != nil {
			return err
		}
		job.Miners = []string{n.Add(generator, nil)}

		generatingBefore := generator.spent
		replayingBefore := verifier.spent
		result, err := n.Run(ctx, job)
		if err != nil {
			return err
		}
		outcome := result.Of(job.Miners[0])
		if !slices.Contains(outcome.Checked, verify.CheckedReplay) {
			return fmt.Errorf("the answer was not replayed: %v", outcome.Reasons)
		}

		generating := generator.spent - generatingBefore
		replaying := verifier.spent - replayingBefore
		percents = append(percents, 100*float64(replaying)/float64(generating))
		probes = append(probes, outcome.Figures.Probes)

		if _, err := reader.Generate(ctx, oneToken(model, job.Input.Prompt+answer.Text)); err != nil {
			return err
		}
	}

	_, text := medianOf(percents, "%.1f%%")
	usualProbes, _ := medianOf(probes, "%d")
	percent := func(t *timed) float64 { return 100 * float64(t.spent) / float64(generator.spent) }
	each := generator.spent / time.Duration(len(percents))
	row(weights, len(percents), each.Round(time.Millisecond), usualProbes, fmt.Sprintf("%.1f%%", percent(reader)), text,
		fmt.Sprintf("%.1f%%", percent(verifier)), r.target("20%", percent(verifier) <= 20))
	return nil
}

func oneToken(model task.Model, prompt string) inference.Request {
	sampling := task.Sampling{MaxTokens: 1, TopP: 1}
	return miner.RequestFor(model.Digest, model.Context, task.Input{Prompt: prompt}, sampling, 1, nil)
}
