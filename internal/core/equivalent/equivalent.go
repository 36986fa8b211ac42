// Package equivalent lets an engine serve a model from equivalent weights, whose digest is not the one that names
// the model.
package equivalent

import (
	"context"
	"errors"
	"slices"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// Held is what a node's engine can run.
type Held struct {
	Digests []string
	// Family is the kind of engine, or empty if it states none.
	Family string
}

// HeldOf sums up an engine's list of models.
func HeldOf(models []inference.Model) Held {
	held := Held{Digests: []string{}}
	for _, m := range models {
		held.Family = m.Family
		if !slices.Contains(held.Digests, m.Digest) {
			held.Digests = append(held.Digests, m.Digest)
		}
	}
	return held
}

// Pick returns the weights with which the engine may serve a model, if any.
func (h Held) Pick(model task.Model) (digest string, ok bool) { return model.Pick(h.Digests, h.Family) }

// Serves reports whether the engine may serve a model.
func (h Held) Serves(model task.Model) bool {
	_, ok := h.Pick(model)
	return ok
}

// LacksFamily reports whether the engine holds a model's weights, but is not of a kind that may serve them.
func (h Held) LacksFamily(model task.Model) bool {
	anyFamily := model
	anyFamily.Families = nil
	return h.Serves(anyFamily) && !h.Serves(model)
}

// Engine returns an engine that runs the local weights when it is asked for a model's digest.
func Engine(engine inference.Engine, model, local string) inference.Engine {
	if local == "" || local == model {
		return engine
	}
	return substitute{Engine: engine, model: model, local: local}
}

// substitute is an engine that replaces the digest model with the digest local in every request.
type substitute struct {
	inference.Engine
	model, local string
}

func (s substitute) translate(digest string) string {
	if digest == s.model {
		return s.local
	}
	return digest
}

func (s substitute) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	req.Model = s.translate(req.Model)
	return s.Engine.Generate(ctx, req)
}

func (s substitute) Hold(ctx context.Context, digest string, fn func(inference.Engine) error) error {
	holder, ok := s.Engine.(inference.Holder)
	if !ok {
		return fn(s)
	}
	return holder.Hold(ctx, s.translate(digest), func(held inference.Engine) error {
		return fn(Engine(held, s.model, s.local))
	})
}

func (s substitute) Vocabulary(ctx context.Context, digest string) (*inference.Vocabulary, error) {
	source, ok := s.Engine.(inference.VocabularySource)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	return source.Vocabulary(ctx, s.translate(digest))
}
