package ollama

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

// lastRequest decodes the latest request to generate.
func (f *fake) lastRequest() (r api.GenerateRequest) {
	must.Do(json.Unmarshal([]byte(f.bodies[len(f.bodies)-1]), &r))
	return r
}

func TestALoadedModelIsUsedAsItIsOnlyWhereThatChangesNothing(t *testing.T) {
	for name, c := range map[string]struct {
		loaded, shortContext int
		want                 float64
	}{
		"not loaded":                     {0, 0, 512},
		"a larger context":               {32768, 0, 32768},
		"a smaller one that is enough":   {64, 0, 64},
		"one that is too small":          {8, 0, 512},
		"one with other rotary factors":  {32768, 4096, 512},
		"one with the same factors":      {2048, 4096, 2048},
		"both past the short context's ": {32768, 256, 32768},
	} {
		f, m := newFake(t, done), modelOf("chat:latest", "a")
		m.shown.ModelInfo["llama.rope.scaling.original_context_length"] = c.shortContext
		f.set(m)
		f.running = []api.ProcessModelResponse{{Name: "chat:latest", ContextLength: c.loaded}}

		must.Get(f.Generate(t.Context(), request()))
		if got := f.lastRequest().Options["num_ctx"]; got != c.want {
			t.Errorf("%s: asked for a context of %v", name, got)
		}
	}
}

func TestKeepAliveAndTypicalP(t *testing.T) {
	f, m := newFake(t, done), modelOf("chat", "a")
	m.shown.Parameters = "stop \"x\"\ntypical_p 0.5"
	f.set(m)
	f.Engine = must.Get(New(Options{URL: f.URL(), KeepAlive: time.Hour}))

	must.Get(f.Generate(t.Context(), request()))
	if r := f.lastRequest(); r.KeepAlive.Duration != time.Hour || r.Options["typical_p"] != 1.0 {
		t.Errorf("sent %s", f.bodies[0])
	}
}

func TestAMacServesTheGGUFVariantOfATag(t *testing.T) {
	gguf := modelOf("chat:latest", "a")
	mlx := modelOf("chat:latest", "b")
	mlx.entry.Details = api.ModelDetails{Format: "safetensors", Runner: "mlx"}
	mlx.shown.Manifests = []api.ManifestSummary{
		{Runner: "mlx", Format: "safetensors", Selected: true},
		{Runner: "llamacpp", Format: "gguf"},
		{Runner: "ggml", Format: "gguf"},
	}
	f := newFake(t, done)
	f.set(mlx)
	if _, err := f.Describe(t.Context(), "chat"); !errors.Is(err, inference.ErrNoModel) ||
		!strings.Contains(err.Error(), "minerd model pull") {
		t.Errorf("with only the variant for MLX: %v", err)
	}

	// Pulling another variant changes the tag's time, but not the digest under which it is listed.
	mlx.variants = map[string]api.ShowResponse{"ggml": gguf.shown}
	mlx.entry.ModifiedAt = time.Now()
	f.set(mlx)
	must.Get(f.Generate(t.Context(), request()))
	if got := f.lastRequest().Runner; got != "ggml" {
		t.Errorf("asked for the runner %q", got)
	}
}

func TestPullAsksForGGUF(t *testing.T) {
	for available, wantAsked := range map[string][]string{
		"llamacpp": {"llamacpp"}, "ggml": {"llamacpp", "ggml"}, "mlx": {"llamacpp", "ggml"},
	} {
		var asked []string
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			var request api.PullRequest
			must.Do(json.NewDecoder(r.Body).Decode(&request))
			asked = append(asked, request.Runner)
			if request.Runner == available {
				send(w, api.ProgressResponse{Status: "success"})
			} else {
				fail(w, http.StatusOK, "no compatible manifest found for runners: "+request.Runner)
			}
		}))
		err := must.Get(New(Options{URL: server.URL})).Pull(t.Context(), "chat", PullOptions{})
		server.Close()

		refused := err != nil && strings.Contains(err.Error(), "no GGUF weights")
		if !slices.Equal(asked, wantAsked) || refused != (available == "mlx") {
			t.Errorf("with a variant for %s: asked for %q: %v", available, asked, err)
		}
	}
}

func TestASplitModelWithoutItsManifestIsRefused(t *testing.T) {
	f, m := newFake(t), modelOf("chat", "a")
	m.shown.ModelInfo["split.count"] = 3
	f.set(m)
	if _, err := f.Describe(t.Context(), "chat"); !errors.Is(err, inference.ErrNoModel) ||
		!strings.Contains(err.Error(), "split into 3 files") {
		t.Error(err)
	}
}

func FuzzWeightsLayers(f *testing.F) {
	f.Add([]byte(`{"layers":[{"mediaType":"` + weightsMediaType + `","digest":"` + digestOf("a") + `"}]}`))
	f.Add([]byte(`{"layers":[{"mediaType":"` + weightsMediaType + `","digest":"sha256:../../key"}]}`))
	f.Fuzz(func(t *testing.T, manifest []byte) {
		for _, path := range blobPaths("blobs/first", weightsLayers(manifest)) {
			if len(path) != len("blobs/sha256-")+64 || strings.Contains(path, "..") {
				t.Errorf("%q is not a blob", path)
			}
		}
	})
}
