// Package simtest sets up simulated networks on the built-in model, for tests.
package simtest

import (
	"context"
	"sync"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Prompts are in the built-in model's chat format.
var Prompts = []string{
	"User: Why is the sky blue?\nAssistant:",
	"User: How do I make good tea?\nAssistant:",
	"User: Tell me a story about a fox.\nAssistant:",
	"User: How do plants grow?\nAssistant:",
}

// Must returns v, or fails the test.
func Must[T any](v T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return v
	}
}

var (
	engine = sync.OnceValues(func() (*builtin.Engine, error) { return builtin.New(builtin.ModelFile()) })
	kit    = sync.OnceValues(func() (sim.Kit, error) { return sim.NewKit(builtin.ModelFile()) })
)

// Engine returns the built-in engine.
func Engine(tb testing.TB) inference.Engine { return Must(engine())(tb) }

// Kit returns the cheats' engines, with a leak of its own.
func Kit(tb testing.TB) sim.Kit {
	k := Must(kit())(tb)
	k.Leak = new(sim.Leak)
	return k
}

// Model returns the built-in model's entry, uncalibrated.
func Model(tb testing.TB) task.Model {
	return Must(models.Entry(context.Background(), Engine(tb), models.Admission{Name: builtin.ModelName}))(tb).Model
}

// Network returns a network without miners. reference may be nil.
func Network(tb testing.TB, seed uint64, reference inference.Engine) *sim.Network {
	return Must(sim.NewNetwork(seed, Model(tb), reference))(tb)
}

// Job returns the i-th prompt as a greedy task for some miners.
func Job(i int, miners ...string) sim.Job {
	return sim.Job{
		Input:    task.Input{Prompt: Prompts[i%len(Prompts)]},
		Sampling: task.Sampling{MaxTokens: 128, TopP: 1},
		Miners:   miners,
	}
}

// Run runs a job, and audits its record as every test should.
func Run(tb testing.TB, n *sim.Network, job sim.Job) *sim.Result {
	tb.Helper()
	result := Must(n.Run(context.Background(), job))(tb)
	record := Must(task.Open[task.Record](result.Record.Raw, n.Self.Network))(tb)
	if _, err := verify.Audit(record, result.Tree); err != nil {
		tb.Fatalf("the auditor disagrees with the coordinator: %v", err)
	}
	return result
}

// Altered is an engine whose results pass through a function.
type Altered struct {
	inference.Engine
	Alter func(inference.Request, *inference.Result) error
}

// Generate implements inference.Engine.
func (a Altered) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	result, err := a.Engine.Generate(ctx, req)
	if err == nil {
		err = a.Alter(req, result)
	}
	return result, err
}
