package ollama

import (
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/types/model"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func embeddingModel(digit string) fakeModel {
	m := modelOf("vectors:latest", digit)
	m.shown.Capabilities = []model.Capability{model.CapabilityEmbedding}
	return m
}

func newEmbedder(t *testing.T, chunks ...any) (*fake, inference.Embedder) {
	f := newFake(t, chunks...)
	f.set(embeddingModel("e"), modelOf("chat", "a"))
	return f, must.Get(f.Embedder(t.Context(), "vectors"))
}

func TestLongTextIsEmbeddedInPieces(t *testing.T) {
	f, e := newEmbedder(t)
	var embedded string
	f.answer = func(w http.ResponseWriter, body string) {
		var r struct{ Input string }
		must.Do(json.Unmarshal([]byte(body), &r))
		if len(r.Input) > 100 {
			fail(w, http.StatusBadRequest, "the input length exceeds the context length")
			return
		}
		embedded += r.Input
		send(w, api.EmbedResponse{Embeddings: [][]float32{{1, float32(strings.Count(r.Input, "🦊"))}}})
	}
	long := strings.Repeat("🦊你", 43)
	got := must.Get(e.Embed(t.Context(), []string{"short", long}))
	if embedded != "short"+long || !reflect.DeepEqual(got, [][]float32{{1, 0}, {1, 43.0 / 4}}) {
		t.Errorf("got %v from %q", got, embedded)
	}
	sameJSON(t, f.bodies[0], `{"model": "vectors", "input": "short", "truncate": false, "options": null}`)
	if e.Name() != "vectors@eeeeeeeeeeee" {
		t.Errorf("named %q", e.Name())
	}
}

func TestUnusableEmbeddings(t *testing.T) {
	for _, vectors := range [][][]float32{nil, {{}}, {{0, 0}}, {{1}, {1}}} {
		_, e := newEmbedder(t, api.EmbedResponse{Embeddings: vectors})
		if _, err := e.Embed(t.Context(), []string{"a"}); !errors.Is(err, inference.ErrUnusable) {
			t.Errorf("%v: %v", vectors, err)
		}
	}
}

func TestEmbedderKeepsToItsWeights(t *testing.T) {
	f, e := newEmbedder(t)
	if _, err := f.Embedder(t.Context(), "chat"); !errors.Is(err, inference.ErrNoModel) {
		t.Errorf("a text model: %v", err)
	}
	f.answer = func(w http.ResponseWriter, _ string) {
		f.set(embeddingModel("f"))
		send(w, api.EmbedResponse{Embeddings: [][]float32{{1}}})
	}
	for range 2 { // the tag moves during the first call, and has moved before the second
		if _, err := e.Embed(t.Context(), []string{"a"}); !errors.Is(err, inference.ErrNoModel) || len(f.bodies) != 1 {
			t.Errorf("%v after %d requests", err, len(f.bodies))
		}
	}
}
