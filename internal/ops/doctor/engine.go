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
	// listTime bounds a step that runs no model.
	listTime = 15 * time.Second
	// modelTime allows for loading a large model from a slow disk.
	modelTime = 10 * time.Minute
	// trialContext is the context size for a model that no network has given one.
	trialContext = 2048
)

// trial is a model to run. Its catalog is nil if the model is the engine's own and not the network's.
type trial struct {
	task.Model
	catalog *netinfo.Catalog
	// engine runs the local weights under the model's digest.
	engine inference.Engine
}

func (e *exam) checkEngine(ctx context.Context) {
	c := e.Config
	usesEngine := c.Has(node.RoleMiner) || c.Has(node.RoleCoordinator)
	if !usesEngine || c.Engine.Kind == node.EngineNone {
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
		allowed := slices.DeleteFunc(models, func(m inference.Model) bool { return !c.Engine.Allows(m) })
		e.held = append([]inference.Model{}, allowed...) // never nil, since the engine has answered

		name := "the built-in engine"
		if server, ok := e.Engine.(inference.Server); ok {
			name = server.Product() + " at " + server.URL()
		}
		e.note("engine_ok", "", "%s; models to use: %d", name, len(e.held))
	}
}

// wantedModels returns the models of every catalog, and whether any catalog could be read.
// It returns nothing unless both the network and the engine are there to compare.
func (e *exam) wantedModels() (wanted []trial, heard bool) {
	if e.visitor == nil || e.held == nil {
		return nil, false
	}

	for i := range e.visitor.Catalogs {
		catalog := &e.visitor.Catalogs[i]
		if catalog.Err == nil {
			heard = true
		}
		for _, m := range catalog.Models {
			wanted = append(wanted, trial{Model: m, catalog: catalog})
		}
	}
	return wanted, heard
}

// checkModels returns the network's models that the engine holds. If there are none, it returns one of the
// engine's own, so that the later checks have something to run.
func (e *exam) checkModels() (trials []trial) {
	wanted, heard := e.wantedModels()
	held := equivalent.HeldOf(e.held)
	for _, w := range wanted {
		local, serves := held.Pick(w.Model)
		pulledAs := cmp.Or(w.Source, w.Name)
		i := slices.IndexFunc(e.held, func(m inference.Model) bool { return strings.EqualFold(m.Name, pulledAs) })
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

	input := task.Input{Prompt: "Once upon a time, there was a"}
	sampling := task.Sampling{MaxTokens: 8, TopP: 1}
	enoughAlternatives := func(token inference.Token) bool { return len(token.Top) >= evidence.TraceDepth }
	for _, t := range trials {
		limited, cancel := context.WithTimeout(ctx, modelTime)
		result, err := t.engine.Generate(limited, miner.RequestFor(t.Digest, t.Context, input, sampling, 1, nil))
		cancel()
		switch {
		case errors.Is(err, inference.ErrUnusable):
			e.note("logprobs_missing", t.Name, "%s", err)
		case err != nil:
			e.note("logprobs_no_answer", t.Name, "%s", err)
		case result.Text == "":
			e.note("logprobs_unchecked", t.Name, "the model wrote nothing")
		case !slices.ContainsFunc(result.Tokens, enoughAlternatives):
			e.note("logprobs_missing", t.Name, "%s lists fewer than %d alternatives for each token",
				result.Engine, evidence.TraceDepth)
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

// checkReference replays the coordinator's reference traces of a model on the local engine.
func (e *exam) checkReference(ctx context.Context, t trial) {
	traces, err := e.visitor.Traces(ctx, *t.catalog, t.Model)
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
	case err != nil:
		e.note("reference_no_answer", t.Name, "the engine could not replay an answer: %s", err)
	case len(distances) == 0:
		e.note("reference_unchecked", t.Name, "no position of the traces could be compared")
	default:
		e.noteDistances(t, distances)
	}
}

// noteDistances says how answers would fare at these distances from the reference, which are in ascending order.
func (e *exam) noteDistances(t trial, distances []float64) {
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

	const detail = "answers %s: %.4f nats from the reference in the median and %.4f at worst, " +
		"where %g passes and %g fails"
	e.note(code, t.Name, detail, outlook, median, worst, limits.Pass, limits.Fail)
}
