package engines_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/engines"
	"github.com/minerd/minerd/internal/base/must"
)

func TestAServerIsRecognisedAnewAfterAFailure(t *testing.T) {
	var handler atomic.Pointer[http.HandlerFunc]
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter,
		r *http.Request) {
		(*handler.Load())(w, r)
	}))
	defer server.Close()
	engine := must.Get(engines.Open(engines.Options{URL: server.URL}))

	// The server lists its models, and fails at all else with a status.
	serve := func(owner string, status int) error {
		handler.Store(new(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/v1/models" && owner != "" {
				fmt.Fprintf(w, `{"data": [{"id": "m", "root": "/absent", "owned_by": %q}]}`, owner)
			} else {
				w.WriteHeader(status)
			}
		})))
		_, err := engine.Models(t.Context())
		return err
	}

	for _, c := range []struct {
		owner  string
		status int
		want   string
	}{
		{"llamacpp", 500, "asking llama-server"},
		{"vllm", 500, "set engine.files"},
		{"library", 500, "asking Ollama"},
		{"", 404, "no engine that minerd knows"},
		{"", 401, "wants an API key"},
	} {
		if err := serve(c.owner, c.status); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("owner %q, status %d: %v", c.owner, c.status, err)
		}
	}
	if err := serve("", 503); !errors.Is(err, inference.ErrResources) {
		t.Errorf("while it loads its model: %v", err)
	}

	server.Close()
	if _, err := engine.Models(t.Context()); err == nil || !strings.Contains(err.Error(), "ollama serve") {
		t.Errorf("with no server: %v", err)
	}
}
