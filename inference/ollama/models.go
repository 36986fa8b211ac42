package ollama

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
)

// listing identifies what is behind a name. A tag with several variants is listed under the digest of
// one of them, so only its time shows that another has changed.
type listing struct {
	digest   string
	modified int64
}

// Models implements [inference.Engine]. It gives names, digests and contexts; see [Engine.Describe].
func (e *Engine) Models(ctx context.Context) ([]inference.Model, error) {
	all, err := e.list(ctx)
	var models []inference.Model
	for _, m := range all {
		if m.refusal == "" && m.completes {
			models = append(models, m.Model)
		}
	}
	return models, err
}

// Files implements [inference.FileSource].
func (e *Engine) Files(ctx context.Context, digest string) ([]string, error) {
	m, err := e.withDigest(ctx, digest)
	return slices.Clone(m.files), err
}

// withDigest finds a text model by its weights.
func (e *Engine) withDigest(ctx context.Context, digest string) (local, error) {
	m, err := e.find(ctx, func(m local) bool { return m.Digest == digest && m.completes })
	if err != nil {
		return local{}, fmt.Errorf("%.80s: %w", digest, err)
	}
	return m, nil
}

func (e *Engine) find(ctx context.Context, match func(local) bool) (local, error) {
	all, err := e.list(ctx)
	if err != nil {
		return local{}, err
	}
	for _, m := range all {
		if m.refusal == "" && match(m) {
			return m, nil
		}
	}
	return local{}, inference.ErrNoModel
}

// named finds a model by the name that an operator would type.
func (e *Engine) named(ctx context.Context, name string) (local, error) {
	all, err := e.list(ctx)
	if err != nil {
		return local{}, err
	}
	var names []string
	for _, m := range all {
		if strings.EqualFold(m.Name, strings.TrimSuffix(name, ":latest")) {
			if m.refusal != "" {
				return local{}, fmt.Errorf("%w: %s %s", inference.ErrNoModel, name, m.refusal)
			}
			return m, nil
		}
		names = append(names, m.Name)
	}
	return local{}, fmt.Errorf("%w: Ollama at %s has %q but not %q; get it with `ollama pull`", inference.ErrNoModel,
		e.url, names, name)
}

func (e *Engine) list(ctx context.Context) ([]local, error) {
	listed, err := e.client.List(ctx)
	if status(err) == http.StatusNotFound {
		return nil, fmt.Errorf("the server at %s is no engine that minerd knows; correct the address", e.url)
	} else if err != nil {
		return nil, e.explain(err)
	}
	e.mu.Lock()
	known := e.shown
	e.mu.Unlock()

	shown := make(map[listing]*local, len(listed.Models))
	all := make([]local, 0, len(listed.Models))
	for _, entry := range listed.Models {
		key := listing{entry.Digest, entry.ModifiedAt.UnixNano()}
		facts := known[key]
		var err error
		switch {
		case entry.RemoteHost != "" || entry.RemoteModel != "" || inCloud(entry.Name):
			facts = &local{refusal: cloudRefusal}
		case facts == nil:
			facts, err = e.show(ctx, entry)
		}

		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			// One damaged model must not hide the others. It is asked about again next time.
			facts = &local{refusal: "cannot be read: " + err.Error()}
		case facts.refusal != cloudRefusal: // That one can follow from the name alone.
			shown[key] = facts
		}
		m := *facts
		m.Name = shortName(entry.Name)
		all = append(all, m)
	}

	e.mu.Lock()
	e.shown = shown
	e.mu.Unlock()
	// The server lists by age; an order by name picks the same tag for the same weights each time.
	slices.SortFunc(all, func(a, b local) int { return strings.Compare(a.Name, b.Name) })
	return all, nil
}

func shortName(name string) string { return strings.TrimSuffix(name, ":latest") }

const cloudRefusal = "runs in the cloud, where its answers cannot be checked"

func inCloud(name string) bool {
	name = strings.ToLower(shortName(name))
	return strings.HasSuffix(name, ":cloud") || strings.HasSuffix(name, "-cloud")
}

// show asks by name for facts that are then kept by manifest, so the name must not have moved meanwhile.
func (e *Engine) show(ctx context.Context, entry api.ListModelResponse) (*local, error) {
	facts, err := e.factsOf(ctx, entry)
	if err != nil {
		return nil, err
	}

	after, err := e.client.List(ctx)
	if err != nil {
		return nil, e.explain(err)
	}
	same := func(m api.ListModelResponse) bool { return m.Name == entry.Name && m.Digest == entry.Digest }
	if !slices.ContainsFunc(after.Models, same) {
		return nil, errors.New("it is being replaced")
	}
	return facts, nil
}
