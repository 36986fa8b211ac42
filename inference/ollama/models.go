package ollama

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/types/model"

	"github.com/minerd/minerd/inference"
)

// local is a model in the server's list.
type local struct {
	inference.Model
	runner     string
	parameters float64
	completes  bool
	embeds     bool
	// refusal is why minerd cannot use the model, if so.
	refusal string
}

// The list's digest covers the manifest, with template and licence. Only the blob's name in the
// Modelfile identifies the weights.
var (
	weightsLine = regexp.MustCompile(`(?m)^FROM .*sha256[-:]([0-9a-f]{64})"?\s*$`)
	adapterLine = regexp.MustCompile(`(?m)^ADAPTER .*sha256[-:][0-9a-f]{64}`)
)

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
	return local{}, fmt.Errorf("%w: Ollama at %s has %q but not %q; get it with `ollama pull`", inference.ErrNoModel, e.url, names, name)
}

func (e *Engine) list(ctx context.Context) ([]local, error) {
	listed, err := e.client.List(ctx)
	if err != nil {
		return nil, e.explain(err)
	}
	e.mu.Lock()
	known := e.shown
	e.mu.Unlock()
	shown := make(map[string]*local, len(listed.Models))
	all := make([]local, 0, len(listed.Models))
	for _, entry := range listed.Models {
		m := local{refusal: refusal(entry)}
		if m.refusal == "" {
			facts := known[entry.Digest]
			if facts == nil {
				if facts, err = e.show(ctx, entry); err != nil {
					if ctx.Err() != nil {
						return nil, ctx.Err()
					}
					// One damaged model must not hide the others. It is asked about again next time.
					all = append(all, local{Model: inference.Model{Name: shortName(entry.Name)}, refusal: "cannot be read: " + err.Error()})
					continue
				}
			}
			shown[entry.Digest], m = facts, *facts
		}
		m.Name, m.runner = shortName(entry.Name), entry.Details.Runner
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

func refusal(entry api.ListModelResponse) string {
	switch {
	case entry.RemoteHost != "" || entry.RemoteModel != "" || inCloud(entry.Name):
		return cloudRefusal
	case entry.Details.Format != "gguf":
		return fmt.Sprintf("is in the format %q, and only GGUF models can be checked", entry.Details.Format)
	}
	return ""
}

// show asks by name for facts that are then kept by manifest, so the name must not have moved meanwhile.
func (e *Engine) show(ctx context.Context, entry api.ListModelResponse) (*local, error) {
	shown, err := e.client.Show(ctx, &api.ShowRequest{Model: entry.Name})
	if err != nil {
		return nil, e.explain(err)
	}
	after, err := e.client.List(ctx)
	if err != nil {
		return nil, e.explain(err)
	}
	if !slices.ContainsFunc(after.Models, func(m api.ListModelResponse) bool { return m.Name == entry.Name && m.Digest == entry.Digest }) {
		return nil, errors.New("it is being replaced")
	}
	return factsOf(shown), nil
}

func factsOf(shown *api.ShowResponse) *local {
	weights := weightsLine.FindStringSubmatch(shown.Modelfile)
	switch {
	case shown.RemoteHost != "" || shown.RemoteModel != "" || weights == nil:
		return &local{refusal: "has no local weights file"}
	case adapterLine.MatchString(shown.Modelfile):
		return &local{refusal: "has an adapter, which its weights digest does not cover; merge the two"}
	}
	architecture, _ := shown.ModelInfo["general.architecture"].(string)
	length, _ := shown.ModelInfo[architecture+".context_length"].(float64)
	parameters, _ := shown.ModelInfo["general.parameter_count"].(float64)
	return &local{
		Model:      inference.Model{Digest: "sha256:" + weights[1], Context: int(length)},
		parameters: parameters,
		completes:  slices.Contains(shown.Capabilities, model.CapabilityCompletion),
		embeds:     slices.Contains(shown.Capabilities, model.CapabilityEmbedding),
	}
}
