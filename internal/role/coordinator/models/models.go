// Package models admits models to a coordinator's policy, and stores their calibration. It works through the
// database, so the coordinator may be running or stopped.
package models

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/chat"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// defaultContext is what miners must allocate unless the operator says otherwise. A model's full
// context can take more memory than its weights.
const defaultContext = 8192

// ErrUnfit means that a model cannot be admitted as it was described.
var ErrUnfit = errors.New("cannot admit the model")

// Admission says which of an engine's models to admit, and what to override.
type Admission struct {
	Name string
	// As is the model's name on the network, if not Name.
	As       string
	Context  int
	Template *string
}

// Describe returns all that an engine knows of one of its models.
func Describe(ctx context.Context, engine inference.Engine, name string) (inference.Model, error) {
	if engine == nil {
		return inference.Model{}, errors.New("this node has no engine to read the model from; name one with --engine URL")
	}
	if d, ok := engine.(inference.Describer); ok {
		return d.Describe(ctx, name)
	}

	models, err := engine.Models(ctx)
	if err != nil {
		return inference.Model{}, err
	}
	var names []string
	for _, m := range models {
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return inference.Model{}, fmt.Errorf("%w: it has %q but not %q", inference.ErrNoModel, names, name)
}

// Entry makes a network's entry for one of an engine's models.
func Entry(ctx context.Context, engine inference.Engine, a Admission) (store.Model, error) {
	m, err := Describe(ctx, engine, a.Name)
	if err != nil {
		return store.Model{}, err
	}
	return EntryOf(m, a)
}

// EntryOf is like Entry for a model that has been described already.
func EntryOf(m inference.Model, a Admission) (entry store.Model, err error) {
	if a.Template != nil {
		m.Template = *a.Template
		m.Renderer = ""
	}

	// If the engine does not say what context the model was trained on, the operator's word is taken.
	trained := cmp.Or(m.Context, a.Context, defaultContext)
	entry.Model = task.Model{
		Name:      cmp.Or(a.As, m.Name),
		Digest:    m.Digest,
		Context:   cmp.Or(a.Context, min(trained, defaultContext)),
		EndTokens: m.EndTokens,
	}
	if entry.Name != m.Name {
		entry.Source = m.Name
	}

	if entry.Context > trained {
		return entry, fmt.Errorf("%w: %s was trained on a context of %d tokens, and engines will not go past it",
			ErrUnfit, m.Name, trained)
	}
	if entry.Format, err = chat.FormatOf(m); err != nil {
		return entry, fmt.Errorf("%w: %s: %w", ErrUnfit, m.Name, err)
	}
	if err := entry.Validate(); err != nil {
		return entry, fmt.Errorf("%w: %w", ErrUnfit, err)
	}
	return entry, nil
}

// AddModel admits a model. Admitting the same weights again keeps their calibration.
func AddModel(ctx context.Context, s store.PolicyStore, engine inference.Engine, a Admission) (store.Model, error) {
	entry, err := Entry(ctx, engine, a)
	if err != nil {
		return entry, err
	}

	old, err := FindModel(ctx, s, entry.Digest)
	switch {
	case err == nil:
		entry.Profile = old.Profile
		entry.Equivalents = old.Equivalents
		entry.Families = old.Families
	case !errors.Is(err, store.ErrNotFound):
		return entry, err
	}
	return entry, s.PutModel(ctx, entry)
}

// FindModel returns an admitted model by name or digest.
func FindModel(ctx context.Context, s store.PolicyStore, name string) (store.Model, error) {
	models, err := s.Models(ctx)
	if err != nil {
		return store.Model{}, err
	}
	for _, m := range models {
		if m.Is(name) {
			return m, nil
		}
	}
	err = fmt.Errorf("the model %q was %w on this network; see `minerd model list`", name, store.ErrNotFound)
	return store.Model{}, err
}

// Calibration is what calibrating a model adds to its entry. The zero value is an uncalibrated model's.
type Calibration struct {
	Profile     *task.Profile
	Equivalents []string
	Families    []string
}

// SetCalibration replaces the calibration of a model, which is found by name or digest.
func SetCalibration(ctx context.Context, s store.PolicyStore, name string, c Calibration) (store.Model, error) {
	m, err := FindModel(ctx, s, name)
	if err != nil {
		return m, err
	}

	m.Profile = c.Profile
	m.Equivalents = c.Equivalents
	m.Families = c.Families
	if err := m.Validate(); err != nil {
		return m, fmt.Errorf("%w: %w", ErrUnfit, err)
	}
	return m, s.PutModel(ctx, m)
}
