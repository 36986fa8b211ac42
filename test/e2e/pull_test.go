package e2e_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// registry serves one model to Ollama, as library/tiny.
type registry struct {
	name     string
	weights  atomic.Pointer[[]byte]
	requests atomic.Int64
}

func newRegistry(t *testing.T) *registry {
	r := new(registry)
	r.weights.Store(new(builtin.ModelFile()))
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.name = server.Listener.Addr().String() + "/library/tiny"
	return r
}

func (r *registry) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.requests.Add(1)
	blobs := map[string][]byte{}
	layer := func(kind string, data []byte) map[string]any {
		digest := fmt.Sprintf("sha256:%x", sha256.Sum256(data))
		blobs[digest] = data
		return map[string]any{"mediaType": kind, "digest": digest, "size": len(data)}
	}
	manifest := map[string]any{
		"schemaVersion": 2, "mediaType": "application/vnd.docker.distribution.manifest.v2+json",
		"config": layer("application/vnd.docker.container.image.v1+json",
			[]byte(`{"model_format":"gguf","model_family":"llama"}`)),
		"layers": []any{layer("application/vnd.ollama.image.model", *r.weights.Load())},
	}
	switch blob := blobs[path.Base(request.URL.Path)]; {
	case request.URL.Path == "/v2/library/tiny/manifests/latest":
		_ = json.NewEncoder(w).Encode(manifest)
	case blob != nil:
		w.Header().Set("Location", request.URL.Path) // Ollama asks where a file is before it downloads it
		http.ServeContent(w, request, "", time.Time{}, bytes.NewReader(blob))
	default:
		http.NotFound(w, request)
	}
}

type finding struct{ Code, Subject, Detail string }

// diagnose runs the doctor, which must exit with a status and find some things.
func (m *machine) diagnose(status int, codes []string, args ...string) []finding {
	m.t.Helper()
	var report struct{ Findings []finding }
	got, stderr := m.try(&report, append([]string{"doctor"}, args...)...)
	for _, code := range codes {
		if got != status || !slices.ContainsFunc(report.Findings, func(f finding) bool { return f.Code == code }) {
			m.t.Fatalf("want %s and exit status %d, got %d: %s%+v", code, status, got, stderr, report)
		}
	}
	return report.Findings
}

func TestFromAnEmptyOllamaToServing(t *testing.T) {
	t.Parallel()
	r, first, second := newRegistry(t), testenv.Ollama(t), testenv.OtherOllama(t)
	n := newNetwork(t, "--ollama", first.URL)
	n.do(nil, "model", "pull", "--insecure", r.name)
	n.do(nil, "model", "add", r.name, "--as", "story")
	invite, m := n.invite("miner"), newMachine(t, "OLLAMA_HOST="+second.URL)
	before := r.requests.Load()
	m.diagnose(1, []string{"engine_ok", "models_missing", "models_none"}, "--join", invite)
	m.start(new(node.Status), "run", "--join", invite)
	eventually(t, "the miner to hear of the model", func() bool { return len(m.status().Models) == 1 })
	if status, _ := n.try(nil, "submit", "--api", n.API, "Once upon a time"); status != 1 || m.status().Models[0].Held ||
		r.requests.Load() != before {
		t.Fatalf("a task for a model that the miner lacks: exit status %d, and %d requests to the registry", status,
			r.requests.Load()-before)
	}

	var out struct {
		Models []struct{ Name, Status, Error string }
	}
	if status, _ := m.try(&out, "model", "pull", "--insecure", r.name+"er"); status != 1 ||
		!strings.Contains(out.Models[0].Error, "has no model") {
		t.Errorf("an unknown name: %d %+v", status, out)
	}
	r.weights.Store(new(simtest.Must(gguf.Perturb(builtin.ModelFile(), 1, 0.2))(t)))
	if status, _ := m.try(&out, "model", "pull", "--insecure", "story"); status != 1 ||
		!strings.Contains(out.Models[0].Error, "other weights") {
		t.Errorf("a tag that has moved: %d %+v", status, out)
	}
	m.diagnose(1, []string{"models_different", "logprobs_ok"})
	r.weights.Store(new(builtin.ModelFile()))
	if status, stderr := m.try(&out, "model", "pull", "--insecure", "--all"); status != 0 ||
		out.Models[0].Status != "pulled" || !strings.Contains(stderr, "100%") {
		t.Fatalf("%d %+v %s", status, out, stderr)
	}
	m.do(&out, "model", "pull", "--all")
	if out.Models[0].Status != "present" {
		t.Errorf("again: %+v", out)
	}
	eventually(t, "the miner to offer the model", func() bool {
		return len(n.status().Miners[m.status().ID].Models) == 1 && m.status().Models[0].Held
	})
	t.Log(m.diagnose(0, []string{"logprobs_ok", "reference_ok"}))

	// A machine can get the models before it has a node.
	clean := newMachine(t, "OLLAMA_HOST="+testenv.Ollama(t).URL)
	clean.do(&out, "model", "pull", "--insecure", "--all", "--join", invite)
	if len(out.Models) != 1 || out.Models[0].Status != "pulled" || datadir.Exists(clean.dir, "") {
		t.Errorf("on a clean machine: %+v", out)
	}
	eventually(t, "a task to pass", func() bool {
		status, _ := n.try(nil, "submit", "--api", n.API, "--raw", "--max-tokens", "16", simtest.Prompts[0])
		return status == 0
	})
}
