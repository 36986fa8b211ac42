// Package reftrace records how a coordinator's engine answers a few fixed prompts, and measures other engines
// against those answers, which are the reference traces.
//
// The prompts are in this file and go through no chat template, so a trace tells nothing of any client or canary.
package reftrace

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

var prompts = []string{
	"Once upon a time, there was a little dog who",
	"To make a good cup of tea, you",
	"The sky is blue because",
}

const (
	// Rounding noise builds up along an answer. Over 32 tokens, two builds that differ can seem the same.
	traceTokens = 128
	// mostTraces and mostTokens bound the work that a coordinator can ask for, with room for later releases.
	mostTraces = 8
	mostTokens = 256
)

// ErrNone means that nothing is recorded for a model.
var ErrNone = errors.New("the coordinator has no reference traces of this model, and no engine with it to record them")

// setting returns where a model's traces are stored. They are kept apart from the model's entry, so that they stay
// out of the policy.
func setting(m task.Model) store.Setting[[]protocol.Trace] {
	return store.Setting[[]protocol.Trace](fmt.Sprintf("reference_traces %s %d", m.Digest, m.Context))
}

// Get returns a model's traces. If there are none it records them on engine, which may be nil.
func Get(ctx context.Context, s store.Settings, engine inference.Engine, m task.Model) ([]protocol.Trace, error) {
	traces, err := setting(m).Get(ctx, s)
	switch {
	case err != nil || len(traces) > 0:
		return traces, err
	case engine == nil:
		return nil, ErrNone
	}

	if traces, err = Record(ctx, engine, m); err != nil {
		return nil, err
	}
	return traces, setting(m).Set(ctx, s, traces)
}

// Record answers the prompts as a miner would.
func Record(ctx context.Context, engine inference.Engine, m task.Model) (traces []protocol.Trace, _ error) {
	sampling := task.Sampling{MaxTokens: traceTokens, TopP: 1}
	for _, prompt := range prompts {
		request := miner.RequestFor(m.Digest, m.Context, task.Input{Prompt: prompt}, sampling, 1, nil)
		result, err := engine.Generate(ctx, request)
		if err != nil {
			return nil, err
		}

		bundle, err := evidence.NewBundle(evidence.Run{Model: m.Digest, Context: m.Context, Sampling: sampling}, result)
		if err != nil {
			return nil, err
		}
		tree, err := bundle.Encode()
		if err != nil {
			return nil, err
		}
		traces = append(traces, protocol.Trace{Prompt: prompt, Evidence: protocol.Blocks(tree)})
	}
	return traces, nil
}

// ErrMalformed marks traces that cannot be used, as opposed to an engine that fails on them.
var ErrMalformed = errors.New("the reference traces are malformed")

// Distances replays traces on an engine, and returns in ascending order how far each trace lies from the engine,
// in nats. It leaves out a trace that has no position to compare.
func Distances(ctx context.Context, engine inference.Engine, m task.Model, traces []protocol.Trace) ([]float64, error) {
	runReplay := func(r task.ReplayRequest) ([]task.Probe, error) { return replay.Run(ctx, engine, r) }

	var distances []float64
	for _, trace := range traces[:min(len(traces), mostTraces)] {
		bundle, err := bundleOf(trace, m)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
		}
		noise, err := verify.Survey(task.Input{Prompt: trace.Prompt}, m, bundle, runReplay)
		if err != nil {
			return nil, err
		}
		if noise.Positions > 0 {
			distances = append(distances, noise.Distance)
		}
	}

	slices.Sort(distances)
	return distances, nil
}

// bundleOf checks a trace that came from a coordinator, and decodes its bundle.
func bundleOf(trace protocol.Trace, m task.Model) (*evidence.Bundle, error) {
	promptErr := task.Input{Prompt: trace.Prompt}.Validate()
	sizeErr := limits.Check("bundle blocks", len(trace.Evidence), limits.BundleBlocks)
	if err := errors.Join(promptErr, sizeErr); err != nil {
		return nil, err
	}

	tree, err := protocol.Submission{Evidence: trace.Evidence}.Tree()
	if err != nil || tree == nil {
		return nil, errors.Join(errors.New("no evidence"), err)
	}
	bundle, err := tree.Bundle()
	if err != nil {
		return nil, err
	}
	if bundle.Model != m.Digest || bundle.Context != m.Context {
		return nil, errors.New("they are of another model or context")
	}

	bundle.Task = task.NewID() // a replay request must name a task
	return bundle, limits.Check("trace tokens", len(bundle.Trace), mostTokens)
}
