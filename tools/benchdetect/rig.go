package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/inference/ollama"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/ops/calibrate"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/task"
)

// The weights under test. The first three are what a network might declare.
const (
	f16   = "F16"
	q8    = "Q8_0"
	q4    = "Q4_0"
	other = "another-model"
)

var declared = []string{f16, q8, q4}

// otherStrength makes a model that is near enough to the right one to still write stories.
const otherStrength = 0.1

// calibrationPrompts is what `minerd calibrate` uses by default.
const calibrationPrompts = 60

// rig holds the engines, with every set of weights loaded on each.
type rig struct {
	scale  float64
	seed   uint64
	missed int

	dir      string
	source   []byte
	servers  []*localengine.Ollama
	engines  []inference.Engine // the two Ollamas, then the built-in engine
	models   map[string]task.Model
	profiles map[string]*task.Profile
	prompts  *prompts
}

func (r *rig) close() {
	for _, s := range r.servers {
		s.Stop()
	}
	_ = os.RemoveAll(r.dir)
}

// start starts the engines, and loads every set of weights on each.
func (r *rig) start(ctx context.Context, binaries []string, weights string) (err error) {
	if r.source, err = os.ReadFile(weights); err != nil {
		return fmt.Errorf("%w; give a model with -model", err)
	}
	files, err := variantsOf(r.source)
	if err != nil {
		return err
	}

	if r.dir, err = os.MkdirTemp("", "benchdetect-"); err != nil {
		return err
	}
	for i, binary := range binaries {
		if err := r.addOllama(ctx, binary, filepath.Join(r.dir, strconv.Itoa(i)), files); err != nil {
			return err
		}
	}
	engine, err := builtin.New(files[f16], files[q8], files[q4], files[other])
	if err != nil {
		return err
	}
	r.engines = append(r.engines, engine)

	r.models = map[string]task.Model{}
	for name := range files {
		entry, err := models.Entry(ctx, r.engines[0], models.Admission{Name: name})
		if err != nil {
			return err
		}
		r.models[name] = entry.Model
	}
	r.prompts = newPrompts(r.seed)
	return nil
}

// variantsOf makes the GGUF file of each set of weights under test, from the one in F16.
func variantsOf(source []byte) (files map[string][]byte, err error) {
	files = map[string][]byte{f16: source}
	for _, kind := range []string{q8, q4} {
		if files[kind], err = gguf.Quantize(source, kind); err != nil {
			return nil, err
		}
	}
	files[other], err = gguf.Perturb(source, 1, otherStrength)
	return files, err
}

func (r *rig) addOllama(ctx context.Context, binary, dir string, files map[string][]byte) error {
	server, err := localengine.StartOllama(ctx, binary, dir)
	if err != nil {
		return err
	}
	r.servers = append(r.servers, server)

	for name, file := range files {
		if err := server.Import(ctx, name, file, ""); err != nil {
			return err
		}
	}

	engine, err := ollama.New(ollama.Options{URL: server.URL, Threads: 1})
	if err != nil {
		return err
	}
	r.engines = append(r.engines, engine)
	return nil
}

// calibrate measures a profile for each of the declared weights. No prompt is given out twice, so the prompts that set
// the limits are never used to test them.
func (r *rig) calibrate(ctx context.Context) error {
	heading("Limits", "Model", "Pass", "Fail", "Gap", "Honest answers that set them")
	r.profiles = map[string]*task.Profile{}
	for _, name := range declared {
		plan := calibrate.Plan{Model: r.models[name], Embedder: builtin.Lexical{}, MaxTokens: 128}
		for i, e := range r.engines {
			plan.Honest = append(plan.Honest, calibrate.Engine{Name: strconv.Itoa(i), Engine: e, Digest: plan.Model.Digest})
		}
		for range calibrationPrompts {
			plan.Inputs = append(plan.Inputs, task.Input{Prompt: r.prompts.next()})
		}

		report, err := calibrate.Run(ctx, plan)
		if err != nil {
			return err
		}
		p := report.Profile
		r.profiles[name] = &p
		row(name, p.Pass, p.Fail, p.Gap, p.Samples)
	}
	return nil
}

// engine returns the engines in turn.
func (r *rig) engine(i int) inference.Engine { return r.engines[i%len(r.engines)] }

// otherEngine returns an engine that is not engine(i). It changes between the two others every three trials.
func (r *rig) otherEngine(i int) inference.Engine { return r.engine(i + 1 + i/3%2) }

// running returns an engine that runs some weights whatever it is asked for.
func (r *rig) running(i int, weights string) inference.Engine {
	return &sim.Substitute{Engine: r.engine(i), Digest: r.models[weights].Digest}
}

// network returns a new network, in which every miner is a newcomer.
func (r *rig) network(weights string, calibrated bool, reference inference.Engine) (*sim.Network, error) {
	model := r.models[weights]
	if calibrated {
		model.Profile = r.profiles[weights]
	}
	return sim.NewNetwork(r.prompts.number(), model, reference)
}

// repeat runs trials 0 to n-1, scaled, a few at a time.
func (r *rig) repeat(ctx context.Context, n int, trial func(ctx context.Context, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(3)
	for i := range int(math.Ceil(float64(n) * r.scale)) {
		group.Go(func() error { return trial(ctx, i) })
	}
	return group.Wait()
}
