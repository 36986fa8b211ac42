// Package calibrate measures how far honest engines disagree on a model, and derives its limits.
package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

const (
	// MinPrompts leaves ten to set the limits and ten to test them.
	MinPrompts = 20
	// maxPrompts bounds how many are made up.
	maxPrompts = 100_000
	// passMargin is the pass limit over the distance of the noisiest honest answer.
	passMargin = 1.5
	// failMargin is the fail limit over the pass limit.
	failMargin = 2
	// leastPass is ten steps of the trace's resolution.
	leastPass = 0.005
)

// Engine is a source of answers.
type Engine struct {
	Name string
	inference.Engine
	// Digest names the weights to ask the engine for. An honest engine's are the model's, or equivalent to them.
	Digest string
	Family string
}

// Plan is a calibration to run.
type Plan struct {
	Model    task.Model
	Honest   []Engine
	Cheats   []Engine
	Embedder inference.Embedder
	// Inputs alternate between setting the limits and testing them.
	Inputs    []task.Input
	MaxTokens int
	// Progress, if set, is told how many inputs are done.
	Progress func(done int)
}

// Sample is one answer, measured against another honest engine's.
type Sample struct {
	Engine string `json:"engine"`
	// Verifier is the honest engine that replayed the answer.
	Verifier string `json:"verifier"`
	Cheat    bool   `json:"cheat"`
	// HeldOut samples had no part in setting the limits.
	HeldOut  bool    `json:"held_out"`
	SameText bool    `json:"same_text"`
	Cosine   float64 `json:"cosine"`
	verify.Noise
}

// File is what a calibration writes and a coordinator installs.
type File struct {
	Version int          `json:"version"`
	Model   string       `json:"model"`
	Digest  string       `json:"digest"`
	Engines []string     `json:"engines"`
	Profile task.Profile `json:"profile"`
	// Equivalents and Families are as in [task.Model].
	Equivalents []string `json:"equivalents,omitempty"`
	Families    []string `json:"families,omitempty"`
}

// Calibration returns what the file adds to its model's entry.
func (f File) Calibration() models.Calibration {
	return models.Calibration{Profile: &f.Profile, Equivalents: f.Equivalents, Families: f.Families}
}

// FileVersion is the format of a File.
const FileVersion = 1

func (p Plan) validate() error {
	if len(p.Honest) < 2 {
		return errors.New("calibration needs two or more honest engines on different hardware or builds: " +
			"one engine always agrees with itself")
	}
	if len(p.Inputs) < MinPrompts {
		return fmt.Errorf("calibration needs at least %d prompts, not %d", MinPrompts, len(p.Inputs))
	}
	return task.Sampling{MaxTokens: p.MaxTokens}.Validate()
}

// Run generates every input on every engine, and replays each answer on an honest one.
func Run(ctx context.Context, p Plan) (*Report, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}

	var samples []Sample
	for i, input := range p.Inputs {
		measured, err := p.measure(ctx, i, input)
		if err != nil {
			return nil, fmt.Errorf("prompt %d: %w", i+1, err)
		}
		samples = append(samples, measured...)
		if p.Progress != nil {
			p.Progress(i + 1)
		}
	}

	if err := p.checkAgreement(samples); err != nil {
		return nil, err
	}
	profile, err := fit(samples)
	if err != nil {
		return nil, err
	}
	return newReport(p.file(profile), p.Embedder.Name(), samples), nil
}

// file returns the calibration file, with the weights and the families of the honest engines.
func (p Plan) file(profile task.Profile) File {
	file := File{Version: FileVersion, Model: p.Model.Name, Digest: p.Model.Digest, Profile: profile}
	for _, e := range p.Honest {
		file.Engines = append(file.Engines, e.Name)
		if e.Digest != file.Digest && !slices.Contains(file.Equivalents, e.Digest) {
			file.Equivalents = append(file.Equivalents, e.Digest)
		}
		if e.Family != "" && !slices.Contains(file.Families, e.Family) {
			file.Families = append(file.Families, e.Family)
		}
	}
	return file
}

// measure has every engine answer one input, and measures each answer against an honest partner's.
func (p Plan) measure(ctx context.Context, index int, input task.Input) ([]Sample, error) {
	engines := slices.Concat(p.Honest, p.Cheats)
	bundles := make([]*evidence.Bundle, len(engines))
	err := each(engines, func(i int, e Engine) (err error) {
		bundles[i], err = p.generate(ctx, e, input)
		return err
	})
	if err != nil {
		return nil, err
	}

	samples := make([]Sample, len(engines))
	err = each(engines, func(i int, e Engine) (err error) {
		partner := p.partner(i, index)
		verifier := p.Honest[partner]
		s := Sample{
			Engine:   e.Name,
			Verifier: verifier.Name,
			Cheat:    i >= len(p.Honest),
			HeldOut:  index%2 == 1,
			SameText: bundles[i].Output == bundles[partner].Output,
		}

		check := miner.CrossCheck(ctx, p.Embedder, bundles[i], bundles[partner:partner+1])
		if cosine := check.Comparisons[0].Cosine; cosine != nil {
			s.Cosine = *cosine
		}
		s.Noise, err = verify.Survey(input, p.Model, bundles[i], func(r task.ReplayRequest) ([]task.Probe, error) {
			return replay.Run(ctx, equivalent.Engine(verifier.Engine, p.Model.Digest, verifier.Digest), r)
		})
		samples[i] = s
		return err
	})

	// An empty answer measures nothing.
	return slices.DeleteFunc(samples, func(s Sample) bool { return s.Positions == 0 }), err
}

// partner returns the index of the honest engine that checks an engine's answer to an input. An honest engine is never
// its own partner. The partner changes with every second input, so that all pairs come up in both halves of the inputs.
func (p Plan) partner(engine, input int) int {
	honest := len(p.Honest)
	shift := 1 + (input/2)%(honest-1)
	return (engine + shift) % honest
}

// each calls fn for all the engines at once.
func each(engines []Engine, fn func(int, Engine) error) error {
	errs := make([]error, len(engines))
	var wg sync.WaitGroup
	for i, e := range engines {
		wg.Go(func() {
			if err := fn(i, e); err != nil {
				errs[i] = fmt.Errorf("%s: %w", e.Name, err)
			}
		})
	}
	wg.Wait()
	return errors.Join(errs...)
}

func (p Plan) generate(ctx context.Context, e Engine, input task.Input) (*evidence.Bundle, error) {
	sampling := task.Sampling{MaxTokens: p.MaxTokens, TopP: 1}
	result, err := e.Generate(ctx, miner.RequestFor(e.Digest, p.Model.Context, input, sampling, 1, nil))
	if err != nil {
		return nil, err
	}

	run := evidence.Run{
		Ref: task.Ref{Task: task.NewID()}, Model: p.Model.Digest, Context: p.Model.Context, Sampling: sampling,
	}
	return evidence.NewBundle(run, result)
}

// fit sets the limits from honest answers alone. Lowering a limit to catch a cheat would put honest miners at risk,
// so cheats serve only to show how well the limits work.
func fit(samples []Sample) (task.Profile, error) {
	var p task.Profile
	var distance, gap float64
	for _, s := range samples {
		if !s.Cheat && !s.HeldOut {
			p.Samples++
			distance = max(distance, s.Distance)
			gap = max(gap, s.Gap)
		}
	}
	if p.Samples < MinPrompts/2 {
		return p, fmt.Errorf("only %d answers could be measured; use prompts that the model answers at some length",
			p.Samples)
	}

	roundUp := func(v float64) float64 { return math.Ceil(v*1e4) / 1e4 }
	p.Pass = roundUp(max(leastPass, passMargin*distance))
	p.Fail = roundUp(failMargin * p.Pass)
	p.Gap = roundUp(max(2*gap, 4*p.Pass))
	if err := p.Validate(); err != nil {
		return p, fmt.Errorf("the engines disagree too much to be running one model: %w", err)
	}
	return p, nil
}
