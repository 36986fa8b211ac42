package ollama

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/ollama/ollama/api"
	"github.com/ollama/ollama/types/model"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func digestOf(digit string) string { return "sha256:" + strings.Repeat(digit, 64) }

type fakeModel struct {
	entry api.ListModelResponse
	shown api.ShowResponse
	// variants are what is shown when a runner is asked for.
	variants map[string]api.ShowResponse
}

// modelOf is a local text model. Its manifest's digest differs from its weights', as in Ollama.
func modelOf(name, digit string) fakeModel {
	return fakeModel{
		entry: api.ListModelResponse{
			Name: name, Digest: "manifest-" + name + digit, Details: api.ModelDetails{Format: "gguf"},
		},
		shown: api.ShowResponse{
			Modelfile:    "# FROM " + name + "\n\nFROM /models/blobs/sha256-" + strings.Repeat(digit, 64) + "\n",
			Capabilities: []model.Capability{model.CapabilityCompletion},
			ModelInfo: map[string]any{
				"general.architecture": "llama", "llama.context_length": 4096, "general.parameter_count": 8e9,
			},
		},
	}
}

// fake is an Ollama whose answers a test writes.
type fake struct {
	*Engine
	mu      sync.Mutex
	models  []fakeModel
	running []api.ProcessModelResponse
	// bodies are the requests to generate and to embed.
	bodies []string
	// answer responds to those, and onShow runs before a model is shown.
	answer func(w http.ResponseWriter, body string)
	onShow func()
}

func (f *fake) set(models ...fakeModel) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.models = models
}

func (f *fake) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body := string(must.Get(io.ReadAll(r.Body)))
	if r.URL.Path == "/api/show" && f.onShow != nil {
		f.onShow()
	}
	f.mu.Lock()
	models := f.models
	if r.URL.Path == "/api/generate" || r.URL.Path == "/api/embed" {
		f.bodies = append(f.bodies, body)
	}
	f.mu.Unlock()
	switch r.URL.Path {
	case "/api/version":
		send(w, map[string]string{"version": "1.2.3"})
	case "/api/tags":
		var list api.ListResponse
		for _, m := range models {
			list.Models = append(list.Models, m.entry)
		}
		send(w, list)
	case "/api/show":
		var request api.ShowRequest
		must.Do(json.Unmarshal([]byte(body), &request))
		for _, m := range models {
			shown := m.shown
			if request.Runner != "" {
				shown = m.variants[request.Runner]
			}
			if shortName(m.entry.Name) == shortName(request.Model) && shown.Modelfile != "" {
				send(w, shown)
				return
			}
		}
		fail(w, http.StatusInternalServerError, "damaged")
	case "/api/ps":
		send(w, api.ProcessResponse{Models: f.running})
	case "/api/generate", "/api/embed":
		f.answer(w, body)
	default: // such as a pull
		panic("unexpected request for " + r.URL.Path)
	}
}

// RoundTrip answers without a socket, which a test on a fake clock needs.
func (f *fake) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.Body == nil {
		r.Body = http.NoBody
	}
	w := httptest.NewRecorder()
	f.ServeHTTP(w, r)
	return w.Result(), nil
}

func newFake(t *testing.T, chunks ...any) *fake {
	f := &fake{
		models: []fakeModel{modelOf("chat:latest", "a")},
		answer: func(w http.ResponseWriter, _ string) { send(w, chunks...) },
	}
	server := httptest.NewServer(f)
	t.Cleanup(server.Close)
	f.Engine = must.Get(New(Options{URL: server.URL}))
	return f
}

func send(w io.Writer, lines ...any) {
	for _, line := range lines {
		if raw, ok := line.(string); ok {
			fmt.Fprint(w, raw)
		} else {
			_ = json.NewEncoder(w).Encode(line)
		}
	}
}

func fail(w http.ResponseWriter, code int, message string) {
	w.WriteHeader(code)
	send(w, map[string]string{"error": message})
}

// entry is a chosen token at -1. Without alternatives it is the likeliest; with them, they stand at -1, -2, ….
func entry(token string, alternatives ...string) api.Logprob {
	e := api.Logprob{TokenLogprob: api.TokenLogprob{Token: token, Logprob: -1}}
	if alternatives == nil {
		alternatives = []string{token, "other"}
	}
	for i, text := range alternatives {
		e.TopLogprobs = append(e.TopLogprobs, api.TokenLogprob{Token: text, Logprob: float64(-1 - i)})
	}
	return e
}

func chunk(text string, entries ...api.Logprob) api.GenerateResponse {
	return api.GenerateResponse{Response: text, Logprobs: entries}
}

var done = api.GenerateResponse{Done: true, DoneReason: "stop", Metrics: api.Metrics{PromptEvalCount: 9, EvalCount: 2}}

func request() inference.Request {
	return inference.Request{
		Model: digestOf("a"), Context: 512, Prompt: "Say", MaxTokens: 8, TopP: 1, Seed: 1<<31 - 1, Alternatives: 5,
	}
}

// placed shows an answer with brackets around each token that has an entry.
func placed(r *inference.Result) string {
	var b strings.Builder
	end := 0
	for _, token := range r.Tokens {
		fmt.Fprintf(&b, "%s[%s]", r.Text[end:token.Offset], r.Text[token.Offset:][:token.Length])
		end = token.Offset + token.Length
	}
	return b.String() + r.Text[end:]
}
