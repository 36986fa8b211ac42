package ollama

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func sameJSON(t *testing.T, got, want string) {
	t.Helper()
	var a, b any
	must.Do(errors.Join(json.Unmarshal([]byte(got), &a), json.Unmarshal([]byte(want), &b)))
	if !reflect.DeepEqual(a, b) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestRequestSpellsOutEveryOption(t *testing.T) {
	f := newFake(t, done)
	must.Get(f.Generate(t.Context(), request()))
	const want = `{
		"model": "chat", "prompt": "Say", "suffix": "", "system": "", "template": "", "raw": true,
		"think": false, "truncate": false, "logprobs": true, "top_logprobs": 5,
		"options": {
			"num_ctx": 512, "num_batch": 512, "draft_num_predict": 0, "num_predict": 8, "seed": 2147483647, "stop": [],
			"temperature": 0, "top_k": 0, "top_p": 1, "min_p": 0,
			"repeat_penalty": 1, "repeat_last_n": 0, "presence_penalty": 0, "frequency_penalty": 0
		}
	}`
	sameJSON(t, f.bodies[0], want)

	req := request()
	req.Stop, req.Schema, req.Temperature, f.threads = []string{"\n"}, `{"type":"integer"}`, 0.5, 3
	must.Get(f.Generate(t.Context(), req))
	sameJSON(t, f.bodies[1], strings.NewReplacer(
		`"stop": []`, `"stop": ["\n"], "num_thread": 3`, `"raw"`, `"format": {"type":"integer"}, "raw"`, `"temperature": 0`,
		`"temperature": 0.5`).Replace(want))
}

func TestResultOfAStream(t *testing.T) {
	last := done
	last.DoneReason, last.PromptEvalCachedCount = "length", new(7)
	f, m := newFake(t, chunk("a", entry("a", "a", "\ufffd", "b")), chunk(""), last), modelOf("chat", "a")
	m.entry.Details.Runner = "llamacpp"
	f.set(m)
	req, pieces := request(), []string{}
	req.OnText = func(s string) { pieces = append(pieces, s) }
	want := &inference.Result{
		Text: "a", Finish: inference.FinishLength, PromptTokens: 9, CachedTokens: 7, OutputTokens: 2,
		Engine: "ollama/1.2.3/llamacpp", HidesControls: true,
		Tokens: []inference.Token{{
			Length: 1, Logprob: -1, Top: []inference.Alternative{{Text: "a", Logprob: -1}, {Text: "b", Logprob: -3}},
		}},
	}
	if got := must.Get(f.Generate(t.Context(), req)); !reflect.DeepEqual(got, want) ||
		!reflect.DeepEqual(pieces, []string{"a"}) {
		t.Errorf("got %+v in pieces %q", got, pieces)
	}
}

func TestUncheckableStreams(t *testing.T) {
	word := chunk("secret", entry("secret"))
	for want, stream := range map[string][]any{
		"ended before":         {word},
		"before the answer":    {api.GenerateResponse{Done: true, DoneReason: "load"}},
		"broke off":            {word, `{"response":"secret memory","logpro`},
		"no log-probabilities": {chunk("secret"), done},
		"speculative":          {word, chunk("b", api.Logprob{TokenLogprob: api.TokenLogprob{Token: "b"}}), done},
		"thinking":             {api.GenerateResponse{Thinking: "secret"}, done},
		"cloud":                {api.GenerateResponse{RemoteHost: "https://cloud.example"}, done},
		"output bytes":         {chunk(strings.Repeat("a", 4<<20)), word, done},
	} {
		_, err := newFake(t, stream...).Generate(t.Context(), request())
		if !errors.Is(err, inference.ErrUnusable) || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), "secret") {
			t.Errorf("got %.200v, want %q", err, want)
		}
	}
}

func TestServerErrorsAreSorted(t *testing.T) {
	for _, c := range []struct {
		code    int
		message string
		want    error
	}{
		{400, "the input length exceeds the context length", inference.ErrInput},
		{500, "failed to process inputs: invalid image index: 0", inference.ErrInput},
		{404, "model not found", inference.ErrNoModel},
		{500, "model requires more system memory", inference.ErrResources},
		{200, "CUDA error: out of memory", inference.ErrResources},
		{200, "prediction aborted, token repeat limit reached", inference.ErrUnusable},
	} {
		f := newFake(t)
		f.answer = func(w http.ResponseWriter, _ string) { fail(w, c.code, c.message) }
		_, err := f.Generate(t.Context(), request())
		for _, kind := range []error{
			inference.ErrInput, inference.ErrNoModel, inference.ErrResources, inference.ErrUnusable,
		} {
			if err == nil || errors.Is(err, kind) != errors.Is(kind, c.want) || len(f.bodies) != 1 {
				t.Errorf("%s: %v after %d tries", c.message, err, len(f.bodies))
			}
		}
	}
}

func TestBadRequestsAreNotSent(t *testing.T) {
	f := newFake(t, done)
	for i, change := range []func(*inference.Request){
		func(r *inference.Request) { r.Prompt = "" }, func(r *inference.Request) { r.Prompt = "\xff" },
		func(r *inference.Request) { r.MaxTokens = -1 }, func(r *inference.Request) { r.Context = 0 },
		func(r *inference.Request) { r.Seed = -1 }, func(r *inference.Request) { r.Schema = "{" },
		func(r *inference.Request) { r.Alternatives = 0 }, func(r *inference.Request) { r.Alternatives = 21 },
	} {
		req := request()
		change(&req)
		if _, err := f.Generate(t.Context(), req); !errors.Is(err, inference.ErrInput) || len(f.bodies) > 0 {
			t.Errorf("request %d: %v", i, err)
		}
	}
}

// socketless is a fake for testing/synctest.
func socketless(answer func(http.ResponseWriter, string)) *fake {
	f := &fake{
		Engine: must.Get(New(Options{})), models: []fakeModel{modelOf("chat", "a"), modelOf("other", "b")}, answer: answer,
	}
	f.client = api.NewClient(&url.URL{Scheme: "http", Host: "127.0.0.1"}, &http.Client{Transport: f})
	return f
}

func TestFullQueueIsRetriedForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for busy, want := range map[int]error{3: nil, 100: inference.ErrResources} {
			f := socketless(func(w http.ResponseWriter, _ string) {
				busy--
				if busy >= 0 {
					fail(w, http.StatusServiceUnavailable, "server busy")
				} else {
					send(w, done)
				}
			})
			if _, err := f.Generate(t.Context(), request()); !errors.Is(err, want) || len(f.bodies) < 4 || len(f.bodies) > 6 {
				t.Errorf("%v after %d tries", err, len(f.bodies))
			}
		}
	})
}

func TestOneRequestAtATimeForEachModel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var running atomic.Int32
		release := make(chan struct{})
		f := socketless(func(w http.ResponseWriter, _ string) {
			running.Add(1)
			<-release
			send(w, done)
		})
		var wg sync.WaitGroup
		for _, digit := range []string{"a", "a", "b"} {
			req := request()
			req.Model = digestOf(digit)
			wg.Go(func() { must.Get(f.Generate(t.Context(), req)) })
		}
		synctest.Wait()
		if running.Load() != 2 {
			t.Errorf("%d run at once on two models", running.Load())
		}
		ctx, cancel := context.WithTimeout(t.Context(), 1)
		defer cancel()
		if _, err := f.Generate(ctx, request()); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("waiting for a turn: %v", err)
		}
		close(release)
		wg.Wait()
	})
}

func TestPromptsFollowNoRedirect(t *testing.T) {
	elsewhere, f := newFake(t, done), newFake(t)
	f.answer = func(w http.ResponseWriter, _ string) {
		w.Header().Set("Location", elsewhere.URL()+"/api/generate")
		w.WriteHeader(http.StatusTemporaryRedirect)
	}
	if _, err := f.Generate(t.Context(), request()); err == nil || len(elsewhere.bodies) > 0 {
		t.Errorf("redirected: %v", err)
	}
}

func TestAbsentServerSaysHowToStartOne(t *testing.T) {
	server := httptest.NewServer(nil)
	server.Close()
	e := must.Get(New(Options{URL: strings.Replace(server.URL, "://", "://me:hunter2@", 1)}))
	if _, err := e.Models(t.Context()); err == nil || !strings.Contains(err.Error(), "ollama serve") ||
		strings.Contains(err.Error(), "hunter2") {
		t.Error(err)
	}
}
