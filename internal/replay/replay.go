// Package replay answers a blind replay request on any engine.
package replay

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/protocol"
	"github.com/minerd/minerd/task"
)

// Run probes each prefix in ascending order, so that the engine's prompt cache serves all but the
// new text. A prefix that the engine refuses gives an empty probe; any other failure ends the replay.
func Run(ctx context.Context, engine inference.Engine, r task.ReplayRequest) ([]task.Probe, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	probes := make([]task.Probe, len(r.Offsets))
	run := func(engine inference.Engine) error {
		whole := r.Prompt + r.Text
		for i, offset := range r.Offsets {
			result, err := engine.Generate(ctx, inference.Request{
				Model: r.Model, Context: r.Context, Prompt: whole[:len(r.Prompt)+offset],
				MaxTokens: r.Steps, TopP: 1, Seed: 1, Alternatives: task.ReplayAlternatives,
			})
			if err == nil {
				probes[i] = probeOf(result, r.Steps)
			} else if !errors.Is(err, inference.ErrInput) && !errors.Is(err, inference.ErrUnusable) {
				return err
			}
		}
		return nil
	}
	if holder, ok := engine.(inference.Holder); ok {
		return probes, holder.Hold(ctx, r.Model, run)
	}
	return probes, run(engine)
}

func probeOf(result *inference.Result, steps int) task.Probe {
	probe := task.Probe{
		Tokens: result.PromptTokens,
		// A second token means that the first was not the end, though it left no text.
		Ended: result.Text == "" && result.Finish == inference.FinishStop && result.OutputTokens <= 1,
	}
	listed := len(result.Tokens)
	if result.Finish == inference.FinishStop {
		listed++
	}
	probe.Hidden = result.OutputTokens > listed
	end := 0
	for _, token := range result.Tokens[:min(steps, len(result.Tokens))] {
		step := stepOf(token.Top)
		if token.Offset != end || len(step) == 0 {
			break
		}
		probe.Steps, end = append(probe.Steps, step), end+token.Length
		if step[0].Text != result.Text[token.Offset:end] { // a tie: the next step follows another token
			break
		}
	}
	return probe
}

func stepOf(top []inference.Alternative) task.Step {
	step := make(task.Step, 0, len(top))
	for _, a := range top[:min(len(top), task.ReplayAlternatives)] {
		if math.IsNaN(a.Logprob) {
			return nil
		}
		if len(a.Text) <= limits.TokenBytes {
			step = append(step, task.Choice{Text: strings.ToValidUTF8(a.Text, ""), Cost: task.CostOf(a.Logprob)})
		}
	}
	slices.SortStableFunc(step, func(a, b task.Choice) int { return int(a.Cost) - int(b.Cost) })
	return step
}

// Answer runs a replay for a coordinator and signs the result.
func Answer(ctx context.Context, engine inference.Engine, self protocol.Self, coordinator string, r task.ReplayRequest) (task.Signed, error) {
	probes, err := Run(ctx, engine, r)
	if err != nil {
		return nil, err
	}
	return protocol.Sign(self, time.Now(), task.Replay{Ref: task.Ref{Coordinator: coordinator, Task: r.Task}, Request: r.Hash(), Probes: probes})
}
