package ollama

import (
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/types/model"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/modelinfo"
	"github.com/minerd/minerd/inference/internal/weights"
)

// local is a model in the server's list.
type local struct {
	inference.Model
	// runner is the server's name for what runs the model. Older servers give none.
	runner string
	// variant is the runner to ask for by name, if the server would choose weights that are not GGUF.
	variant string
	// files are the paths of the weights on the server's machine.
	files        []string
	parameters   float64
	shortContext modelinfo.ShortContext
	setsTypicalP bool
	completes    bool
	embeds       bool
	vocabulary   *lazyVocabulary
	// refusal is why minerd cannot use the model, if so.
	refusal string
}

// The list's digest covers the manifest, with template and licence. Only the blob's name in the
// Modelfile identifies the weights.
var (
	weightsLine  = regexp.MustCompile(`(?m)^FROM "?(.*sha256[-:]([0-9a-f]{64}))"?\s*$`)
	adapterLine  = regexp.MustCompile(`(?m)^ADAPTER .*sha256[-:][0-9a-f]{64}`)
	typicalPLine = regexp.MustCompile(`(?m)^typical_p\s`)
)

// factsOf asks the server about one of its models.
func (e *Engine) factsOf(ctx context.Context, entry api.ListModelResponse) (*local, error) {
	shown, err := e.client.Show(ctx, &api.ShowRequest{Model: entry.Name})
	if err != nil {
		return nil, e.explain(err)
	}
	if entry.Details.Format == "gguf" {
		return readFacts(shown, entry.Details.Runner, entry.Digest)
	}

	// A tag can have a variant for each runner, and a Mac prefers the one for MLX.
	for _, variant := range shown.Manifests {
		if variant.Format != "gguf" {
			continue
		}
		other, err := e.client.Show(ctx, &api.ShowRequest{Model: entry.Name, Runner: variant.Runner})
		if err != nil {
			continue // It is listed, but has not been pulled.
		}
		facts, err := readFacts(other, variant.Runner, variant.Digest)
		if err != nil {
			return nil, err
		}
		facts.variant = variant.Runner
		return facts, nil
	}
	const refusal = "is in the format %q, and only GGUF models can be checked; `minerd model pull` asks for GGUF"
	return &local{refusal: fmt.Sprintf(refusal, entry.Details.Format)}, nil
}

func readFacts(shown *api.ShowResponse, runner, manifestDigest string) (*local, error) {
	from := weightsLine.FindStringSubmatch(shown.Modelfile)
	switch {
	case shown.RemoteHost != "" || shown.RemoteModel != "" || from == nil:
		return &local{refusal: "has no local weights file"}, nil
	case adapterLine.MatchString(shown.Modelfile):
		return &local{refusal: "has an adapter, which its weights digest does not cover; merge the two"}, nil
	}

	metadata := modelinfo.Metadata(shown.ModelInfo)
	m := &local{
		Model:        inference.Model{Digest: "sha256:" + from[2], Family: Family, Context: metadata.Context()},
		runner:       runner,
		files:        []string{from[1]},
		parameters:   metadata.Parameters(),
		shortContext: metadata.ShortContext(),
		setsTypicalP: typicalPLine.MatchString(shown.Parameters),
		completes:    slices.Contains(shown.Capabilities, model.CapabilityCompletion),
		embeds:       slices.Contains(shown.Capabilities, model.CapabilityEmbedding),
		vocabulary:   &lazyVocabulary{},
	}
	if runner == "" {
		m.Family = ClassicFamily
	}

	if metadata.Shards() > 1 {
		digests, err := shardDigests(from[1], manifestDigest, metadata.Shards())
		if err != nil {
			return nil, err
		}
		m.Digest = weights.Combine(digests)
		m.files = blobPaths(from[1], digests)
	}
	return m, nil
}
