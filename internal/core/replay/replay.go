// Package replay does a verifier's work on any engine: it reports what the model would write after some prefixes of
// an answer.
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
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
)

// closingTokens is how many tokens a model may take to end an answer: some control tokens, and an end token.
const closingTokens = 4

// Run probes each prefix in ascending order, so that the engine's prompt cache serves all but the
// new text. A prefix that the engine refuses gives an empty probe; any other failure ends the replay.
func Run(ctx context.Context, engine inference.Engine, r task.ReplayRequest) ([]task.Probe, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	restater := newRestater(ctx, engine, r)

	probes := make([]task.Probe, len(r.Offsets))
	run := func(engine inference.Engine) error {
		p := prober{engine: engine, request: r, whole: r.Prompt + r.Text, restater: restater}
		for i := range probes {
			var err error
			probes[i], err = p.probe(ctx, i)
			if err != nil && !errors.Is(err, inference.ErrInput) && !errors.Is(err, inference.ErrUnusable) {
				return err
			}
		}
		return nil
	}

	// Holding the engine keeps other callers from evicting its prompt cache between the probes.
	if holder, ok := engine.(inference.Holder); ok {
		return probes, holder.Hold(ctx, r.Model, run)
	}
	return probes, run(engine)
}

// prober puts one request's probes to an engine.
type prober struct {
	engine  inference.Engine
	request task.ReplayRequest
	// whole is the prompt and the text.
	whole    string
	restater *restater
}

// probe reports what the model writes after the prefix with an index.
func (p prober) probe(ctx context.Context, index int) (task.Probe, error) {
	result, err := p.generate(ctx, index, p.request.Steps)
	if err != nil {
		return task.Probe{}, err
	}
	probe := probeOf(result, p.request.Steps)

	// Some models write a control token before their end token. Where the answer's engine hides that, the
	// text ends before it, and the only way to see the end is to read on.
	hidden := p.request.Controls != nil && p.request.Controls.Hidden
	last := index == len(p.request.Offsets)-1
	if hidden && last && result.Text == "" && !probe.Ended {
		if result, err = p.generate(ctx, index, closingTokens); err != nil {
			return probe, err
		}
		probe.Ended = result.Text == "" && result.Finish == inference.FinishStop
	}
	return probe, nil
}

// generate continues a prefix greedily.
func (p prober) generate(ctx context.Context, index, tokens int) (*inference.Result, error) {
	r := p.request
	result, err := p.engine.Generate(ctx, inference.Request{
		Model:        r.Model,
		Context:      r.Context,
		Prompt:       p.whole[:len(r.Prompt)+r.Offsets[index]],
		MaxTokens:    tokens,
		TopP:         1,
		Seed:         1,
		Alternatives: task.ReplayAlternatives,
	})
	if err != nil {
		return nil, err
	}
	return p.restater.restate(result, index), nil
}

// probeOf turns an engine's result into a probe of up to a number of steps.
func probeOf(result *inference.Result, steps int) task.Probe {
	probe := task.Probe{
		Tokens: result.PromptTokens,
		// A second token means that the first was not the end, though it left no text.
		Ended: result.Text == "" && result.Finish == inference.FinishStop && result.OutputTokens <= 1,
	}

	// The end of the sequence counts as an output token but has no entry. Any further token without one was hidden.
	accountedFor := len(result.Tokens)
	if result.Finish == inference.FinishStop {
		accountedFor++
	}
	probe.Hidden = result.OutputTokens > accountedFor

	end := 0
	for _, token := range result.Tokens[:min(steps, len(result.Tokens))] {
		step := stepOf(token.Top)
		if token.Offset != end || len(step) == 0 {
			break
		}
		probe.Steps = append(probe.Steps, step)
		end += token.Length

		// In a tie the engine may go on with another token than the first listed. The next step would then mislead.
		if step[0].Text != result.Text[token.Offset:end] {
			break
		}
	}
	return probe
}

// stepOf lists the likeliest tokens at one position, best first. It returns nil if a log-probability is NaN.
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
func Answer(
	ctx context.Context, engine inference.Engine, self protocol.Self, coordinator string, r task.ReplayRequest,
) (task.Signed, error) {
	probes, err := Run(ctx, engine, r)
	if err != nil {
		return nil, err
	}
	ref := task.Ref{Coordinator: coordinator, Task: r.Task}
	return protocol.Sign(self, time.Now(), task.Replay{Ref: ref, Request: r.Hash(), Probes: probes})
}
