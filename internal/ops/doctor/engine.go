package doctor

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/ops/netinfo"
	"github.com/minerd/minerd/internal/role/coordinator/reftrace"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

const (
	listTime = 15 * time.Second
	// modelTime allows for loading a large model from a slow disk.
	modelTime = 10 * time.Minute
	// trialContext is for a model that no network has given one.
	trialContext = 2048
)

// trial is a model to run. One that is only the engine's own has no catalog.
type trial struct {
	task.Model
	catalog *netinfo.Catalog
	// engine runs the local weights under the model's digest.
	engine inference.Engine
}

func (e *exam) checkEngine(ctx context.Context) {
	c := e.Config
	if !c.Has(node.RoleMiner) && !c.Has(node.RoleCoordinator) || c.Engine.Kind == node.EngineNone {
		e.note("engine_unchecked", "", "this node uses no engine")
		return
	}
	ctx, cancel := context.WithTimeout(ctx, listTime)
	defer cancel()
	var models []inference.Model
	var err error
	if e.Engine == nil {
		e.Engine, err = c.Engine.Connect()
	}
	if err == nil {
		models, err = e.Engine.Models(ctx)
	}
	switch {
	case err != nil && c.Has(node.RoleMiner):
		e.note("engine_unreachable", "", "%s", err)
	case err != nil:
		e.note("engine_absent", "", "%s", err)
	default:
		e.held = append([]inference.Model{}, slices.DeleteFunc(models, func(m inference.Model) bool { return !c.Engine.Allows(m) })...)
		name := "the built-in engine"
		if server, ok := e.Engine.(inference.Server); ok {
			name = server.Product() + " at " + server.URL()
		}
		e.note("engine_ok", "", "%s; models to use: %d", name, len(e.held))
	}
}

// checkModels returns those of the network that the engine holds, or else one of its own.
func (e *exam) checkModels() (trials []trial) {
	var wanted []trial
	heard := false
	for i := 0; e.scout != nil && e.held != nil && i < len(e.scout.Catalogs); i++ {
		catalog := &e.scout.Catalogs[i]
		heard = heard || catalog.Err == nil
		for _, m := range catalog.Models {
			wanted = append(wanted, trial{Model: m, catalog: catalog})
		}
	}
	held := equivalent.HeldOf(e.held)
	for _, w := range wanted {
		local, serves := held.Pick(w.Model)
		i := slices.IndexFunc(e.held, func(m inference.Model) bool { return strings.EqualFold(m.Name, cmp.Or(w.Source, w.Name)) })
		switch {
		case serves:
			w.engine = equivalent.Engine(e.Engine, w.Digest, local)
			trials = append(trials, w)
			e.note("models_ok", w.Name, "its weights are here")
		case held.LacksFamily(w.Model):
			e.note("models_family", w.Name, "it was calibrated on %s, and this engine is %s",
				strings.Join(w.Families, " and "), held.Family)
		case i >= 0:
			e.note("models_different", w.Name, "the network runs %s, but here that name is %s", w.Digest, e.held[i].Digest)
		default:
			e.note("models_missing", w.Name, "its weights are not here, or engine.models leaves them out")
		}
	}
	switch {
	case !heard:
		e.note("models_unchecked", "", "there is no engine, or no list of the network's models")
	case len(wanted) == 0:
		e.note("models_unwanted", "", "the network has admitted no model yet")
	case len(trials) == 0 && e.Config.Has(node.RoleMiner):
		e.note("models_none", "", "this miner would serve none of the network's models")
	}
	if len(trials) == 0 && len(e.held) > 0 {
		m := e.held[0]
		own := task.Model{Name: m.Name, Digest: m.Digest, Context: min(cmp.Or(m.Context, trialContext), trialContext)}
		return []trial{{Model: own, engine: e.Engine}}
	}
	return trials
}

// checkLogprobs returns the trials that pass.
func (e *exam) checkLogprobs(ctx context.Context, trials []trial) (passed []trial) {
	if len(trials) == 0 {
		e.note("logprobs_unchecked", "", "there is no model to run")
	}
	for _, t := range trials {
		limited, cancel := context.WithTimeout(ctx, modelTime)
		request := miner.RequestFor(t.Digest, t.Context, task.Input{Prompt: "Once upon a time, there was a"}, task.Sampling{MaxTokens: 8, TopP: 1}, 1, nil)
		result, err := t.engine.Generate(limited, request)
		cancel()
		switch {
		case errors.Is(err, inference.ErrUnusable):
			e.note("logprobs_missing", t.Name, "%s", err)
		case err != nil:
			e.note("logprobs_no_answer", t.Name, "%s", err)
		case result.Text == "":
			e.note("logprobs_unchecked", t.Name, "the model wrote nothing")
		case !slices.ContainsFunc(result.Tokens, func(token inference.Token) bool { return len(token.Top) >= evidence.TraceDepth }):
			e.note("logprobs_missing", t.Name, "%s lists fewer than %d alternatives for each token", result.Engine, evidence.TraceDepth)
		default:
			passed = append(passed, t)
			e.note("logprobs_ok", t.Name, "%s gives them", result.Engine)
		}
	}
	return passed
}

func (e *exam) checkReferences(ctx context.Context, trials []trial) {
	for _, t := range trials {
		if t.catalog != nil {
			e.checkReference(ctx, t)
		}
	}
	if !e.found("reference") {
		e.note("reference_unchecked", "", "none of the network's models has run here")
	}
}

func (e *exam) checkReference(ctx context.Context, t trial) {
	traces, err := e.scout.Traces(ctx, *t.catalog, t.Model)
	if err != nil {
		e.note("reference_unchecked", t.Name, "%s", err)
		return
	}
	ctx, cancel := context.WithTimeout(ctx, modelTime)
	defer cancel()
	distances, err := reftrace.Distances(ctx, t.engine, t.Model, traces)
	switch {
	case errors.Is(err, reftrace.ErrMalformed), errors.Is(err, context.DeadlineExceeded):
		e.note("reference_unchecked", t.Name, "%s", err)
		return
	case err != nil:
		e.note("reference_no_answer", t.Name, "the engine could not replay an answer: %s", err)
		return
	case len(distances) == 0:
		e.note("reference_unchecked", t.Name, "no position of the traces could be compared")
		return
	}
	limits := verify.DefaultProfile()
	if t.Profile != nil {
		limits = *t.Profile
	}
	code := "reference_ok"
	outlook := "would pass"
	median := distances[len(distances)/2]
	worst := distances[len(distances)-1]
	switch {
	case median > limits.Fail:
		code = "reference_mismatch"
		outlook = "would be convicted"
	case median > limits.Pass:
		code = "reference_drift"
		outlook = "would earn nothing"
	case worst > limits.Pass:
		code = "reference_noisy"
		outlook = "would at times earn nothing"
	}
	e.note(code, t.Name, "answers %s: %.4f nats from the reference in the median and %.4f at worst, where %g passes and %g fails", outlook, median, worst, limits.Pass, limits.Fail)
}
