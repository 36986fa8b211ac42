// Package api tests a coordinator's HTTP interface on whole networks.
package api

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

const question = "Why is the sky blue?"

// Words in a prompt that direct the stage engine.
const (
	cueHold  = "Hold on." // stream the first piece, then wait to be released
	cueCrash = "Crash."   // stream some text, then fail
	cueLie   = "Mislead." // stream other text than the answer, then wait to be released
)

// stage is the built-in engine with a second model, and with cues.
type stage struct {
	inference.Engine
	// held gets a value when a generation begins to wait, and freed when one is cancelled there.
	held, freed chan struct{}
	release     chan struct{}
}

func newStage() *stage {
	engine := must.Get(builtin.New(builtin.ModelFile(), must.Get(gguf.Perturb(builtin.ModelFile(), 1, 0.05))))
	return &stage{engine, make(chan struct{}, 64), make(chan struct{}, 64), make(chan struct{})}
}

func (s *stage) Models(ctx context.Context) ([]inference.Model, error) {
	models, err := s.Engine.Models(ctx)
	models[1].Name = "other/model"
	return models, err
}

func (s *stage) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	cued := func(cue string) bool {
		return strings.Contains(req.Prompt, cue) && req.Alternatives != task.ReplayAlternatives
	}
	if !cued(cueHold) && !cued(cueCrash) && !cued(cueLie) {
		return s.Engine.Generate(ctx, req)
	}
	stream := req.OnText
	req.OnText = nil
	result, err := s.Engine.Generate(ctx, req)
	switch {
	case err != nil:
		return nil, err
	case stream != nil && cued(cueLie):
		stream("Something else")
	case stream != nil:
		stream(result.Text[:4])
	}
	s.held <- struct{}{}
	select {
	case <-s.release:
	case <-ctx.Done():
		s.freed <- struct{}{}
		return nil, ctx.Err()
	}
	if cued(cueCrash) {
		return nil, inference.ErrResources
	}
	return result, nil
}

// network is a devnet, and a client of it with one key.
type network struct {
	*devnet.Devnet
	*stage
	t     *testing.T
	store *store.Store
	key   string
}

func start(t *testing.T, o devnet.Options) network {
	t.Helper()
	n := network{t: t}
	if o.Dir == "" {
		o.Dir = t.TempDir()
	}
	if len(o.Engines) == 0 {
		n.stage = newStage()
		o.Engine = n.stage
	}
	o.API, o.Overrides = "127.0.0.1:0", append([]string{"coordinator.canary_rate=0", "gpu.enabled=false"}, o.Overrides...)
	n.Devnet = must.Get(devnet.Start(t.Context(), o))
	n.store, n.key = must.Get(must.Get(datadir.Open(o.Dir)).Store(t.Context())), n.APIKey
	t.Cleanup(func() { _, _ = n.Close(), n.store.Close() })
	return n
}

// as returns a client with a new key.
func (n network) as(terms store.Terms) (network, store.Key) {
	key, secret, err := n.store.CreateKey(n.t.Context(), terms, time.Now())
	n.key = must.Get(secret, err)
	return n, key
}

// await takes one signal for each of k miners.
func await(signals chan struct{}, k int) {
	for range k {
		<-signals
	}
}

// open sends "METHOD /path" with headers given as name and value in turn.
func (n network) open(ctx context.Context, route, body string, headers ...string) (*http.Response, error) {
	method, path, _ := strings.Cut(route, " ")
	request := must.Get(http.NewRequestWithContext(ctx, method, n.API+path, strings.NewReader(body)))
	if n.key != "" {
		request.Header.Set("Authorization", "Bearer "+n.key)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	return http.DefaultClient.Do(request)
}

// answer is a response that had the expected status.
type answer struct {
	t      *testing.T
	header http.Header
	body   []byte
}

func (n network) expect(status int, route, body string, headers ...string) answer {
	n.t.Helper()
	response, err := n.open(n.t.Context(), route, body, headers...)
	if err != nil {
		n.t.Fatal(err)
	}
	defer response.Body.Close()
	a := answer{n.t, response.Header, must.Get(io.ReadAll(response.Body))}
	if response.StatusCode != status {
		n.t.Fatalf("%s: want %d, got %d: %.2000s", route, status, response.StatusCode, a.body)
	}
	return a
}

// at prints the JSON value under a path of names and indexes.
func (a answer) at(path string) string {
	var v any
	if err := json.Unmarshal(a.body, &v); err != nil {
		a.t.Fatalf("%v: %.2000s", err, a.body)
	}
	for step := range strings.SplitSeq(path, ".") {
		members, _ := v.(map[string]any)
		if list, ok := v.([]any); ok {
			members = map[string]any{"length": len(list)}
			for i, element := range list {
				members[fmt.Sprint(i)] = element
			}
		}
		v = members[step]
	}
	return fmt.Sprint(v)
}

// has checks values, given as path and value in turn.
func (a answer) has(pairs ...string) answer {
	a.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := a.at(pairs[i]); got != pairs[i+1] {
			a.t.Errorf("%s: want %s, got %s in %.2000s", pairs[i], pairs[i+1], got, a.body)
		}
	}
	return a
}

func (a answer) says(part string) answer {
	a.t.Helper()
	if !strings.Contains(string(a.body), part) {
		a.t.Errorf("want %q in %.2000s", part, a.body)
	}
	return a
}

// infer runs a task to its end. more is further members of its JSON.
func (n network) infer(more string) answer {
	n.t.Helper()
	return n.expect(http.StatusOK, "POST /v1/tasks?wait=60",
		`{"prompt":"`+question+`","max_tokens":16`+more+`}`).has("verdict", "pass")
}
