package validation

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// tinyDigest returns the digest of the built-in model.
var tinyDigest = sync.OnceValue(func() string {
	return fmt.Sprintf("sha256:%x", sha256.Sum256(builtin.ModelFile()))
})

// CanJudge reports whether a model may score rubrics. The built-in model only recites a grammar, so it may not,
// under any name.
func CanJudge(m task.Model) bool {
	return m.Digest != tinyDigest() && !strings.EqualFold(m.Name, builtin.ModelName)
}

// Offer is the models that a job can name, each list with its default first.
type Offer struct {
	Models    []string `json:"served_models,omitzero"`
	Judges    []string `json:"verifier_models,omitzero"`
	Embedders []string `json:"embedding_models,omitzero"`
}

// UnservedError is a policy that asks for a model which the network lacks.
type UnservedError struct {
	what string
	Offer
}

func (e *UnservedError) Error() string {
	list := func(names []string) string { return cmp.Or(strings.Join(names, ", "), "none") }
	return fmt.Sprintf("%s. Served as model: %s; as verifier_model: %s; as embedding_model: %s",
		e.what, list(e.Models), list(e.Judges), list(e.Embedders))
}

func (e *UnservedError) Unwrap() error { return coordinator.ErrInvalid }

// catalog is the network's models at one moment, those with the most miners first.
type catalog struct {
	models, judges []store.Model
	miners         map[string]int // by digest
	embedder       string
}

func (s *Service) catalog(ctx context.Context) (c catalog, err error) {
	if c.models, err = s.Store.Models(ctx); err != nil {
		return c, err
	}
	c.miners = map[string]int{}
	c.embedder = s.Embedder().Name()

	rank := map[string]int{}
	for _, m := range c.models {
		roster, _ := s.Coordinator.Roster(m.Digest, 0)
		c.miners[m.Digest] = len(roster)
		rank[m.Digest] = 2 * len(roster)
		if !CanJudge(m.Model) { // any real model that is online comes before the built-in one
			rank[m.Digest] = min(len(roster), 1)
		}
	}
	slices.SortStableFunc(c.models, func(a, b store.Model) int { return rank[b.Digest] - rank[a.Digest] })

	c.judges = slices.DeleteFunc(slices.Clone(c.models), func(m store.Model) bool { return !CanJudge(m.Model) })
	return c, nil
}

// pick finds a model by name. If the name is empty, it takes the first model.
func pick(models []store.Model, name string) (store.Model, bool) {
	if i := slices.IndexFunc(models, func(m store.Model) bool { return name == "" || m.Is(name) }); i >= 0 {
		return models[i], true
	}
	return store.Model{}, false
}

// unserved returns an UnservedError that lists the catalog.
func (c catalog) unserved(format string, args ...any) error {
	names := func(models []store.Model) []string {
		all := []string{}
		for _, m := range models {
			all = append(all, m.Name)
		}
		return all
	}

	offer := Offer{Models: names(c.models), Judges: names(c.judges), Embedders: []string{c.embedder}}
	return &UnservedError{what: fmt.Sprintf(format, args...), Offer: offer}
}

// meansEmbedder reports whether a client's name for an embedding model means the one in use.
func meansEmbedder(asked, actual string) bool {
	withoutDigest, _, _ := strings.Cut(actual, "@")
	return asked == "" || asked == actual || plainEmbedderName(asked) == plainEmbedderName(withoutDigest)
}

// plainEmbedderName reduces the spellings of an embedding model's name to one.
func plainEmbedderName(name string) string {
	name = strings.ToLower(name)
	name = strings.TrimPrefix(name, "sentence-transformers/")
	name = strings.TrimSuffix(name, ":latest")

	switch name {
	case "all-minilm-l6-v2", "all-minilm:l6-v2", "all-minilm:l6", "all-minilm:22m", "all-minilm:v2":
		return "all-minilm"
	}
	return strings.TrimSuffix(name, "/1")
}
