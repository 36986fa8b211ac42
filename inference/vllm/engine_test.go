package vllm

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/answer"
	"github.com/minerd/minerd/internal/base/must"
)

// These tests need no vLLM. Those of package engines hold a real one to the contract that all kinds share.

// standIn is a server with a model of three tokens, whose completions are always the given reply.
func standIn(t *testing.T, status int, reply string) (e *Engine, digest string) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"model.safetensors": "weights",
		"config.json":       `{"n_positions": 64, "eos_token_id": 2}`,
		"tokenizer.json": `{"model": {"vocab": {"a": 0, "Ġb": 1}}, "decoder": {"type": "ByteLevel"},
			"added_tokens": [{"id": 2, "content": "<end>", "special": true}]}`,
	} {
		must.Do(os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}

	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/v1/models":
			fmt.Fprintf(w, `{"data": [{"id": "adapter", "parent": "m"}, {"id": %q, "root": %[1]q, "max_model_len": 32}]}`, dir)
		case "/tokenize":
			fmt.Fprint(w, `{"tokens": [0]}`)
		case "/version":
			fmt.Fprint(w, `{"version": "1.2"}`)
		default:
			w.WriteHeader(status)
			fmt.Fprint(w, reply)
		}
	}))
	t.Cleanup(server.Close)

	e = must.Get(New(Options{URL: server.URL}))
	models := must.Get(e.Models(t.Context()))
	if len(models) != 1 || models[0].Name != filepath.Base(dir) {
		t.Fatalf("it lists %+v", models)
	}
	return e, models[0].Digest
}

func request(digest string) inference.Request {
	return inference.Request{Model: digest, Context: 64, Prompt: "a", MaxTokens: 8, TopP: 1, Seed: 1, Alternatives: 2}
}

const twoTokens = `{"choices": [{"token_ids": [1, 2], "finish_reason": "stop", "logprobs": {"top_logprobs": [` +
	`{"token_id:0": -1, "token_id:1": -1, "token_id:2": -3}, {"token_id:2": -0.5}]}}]}`

func TestAnEventWithSeveralTokensAndATie(t *testing.T) {
	e, digest := standIn(t, http.StatusOK, "data: "+twoTokens+"\n\ndata: [DONE]\n")
	top := []inference.Alternative{{Text: " b", Logprob: -1}, {Text: "a", Logprob: -1}}
	want := &inference.Result{
		Text: " b", IDs: []inference.TokenID{1}, Tokens: []inference.Token{{Length: 2, Logprob: -1, Top: top}},
		Finish: inference.FinishStop, PromptTokens: 1, OutputTokens: 2, Engine: "vllm/1.2",
	}
	if got := must.Get(e.Generate(t.Context(), request(digest))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}

	long := request(digest)
	long.MaxTokens = 40
	if _, err := e.Generate(t.Context(), long); !errors.Is(err, inference.ErrResources) ||
		!strings.Contains(err.Error(), "--max-model-len 64") {
		t.Errorf("an answer that may not fit the server's context: %v", err)
	}
}

func TestFailuresAreSorted(t *testing.T) {
	for _, c := range []struct {
		status int
		reply  string
		want   error
	}{
		{400, `{"error": {"message": "no"}}`, inference.ErrInput},
		{503, "<html>", inference.ErrResources},
		{200, `data: {"error": {"message": "no", "code": 400}}`, inference.ErrInput},
		{200, `data: {"choices": [{"text": "secret`, inference.ErrUnusable},
		{200, `data: {"choices": [{"token_ids": [0]}]}`, inference.ErrUnusable},
		{200, "data: " + strings.Replace(twoTokens, "token_id:0", "secret", 1), inference.ErrUnusable},
		{200, "data: " + strings.Replace(twoTokens, "token_id:0", "token_id:7", 1), inference.ErrUnusable},
		{200, "data: " + strings.Replace(twoTokens, "stop", "abort", 1), inference.ErrUnusable},
	} {
		e, digest := standIn(t, c.status, c.reply)
		_, err := e.Generate(t.Context(), request(digest))
		if !errors.Is(err, c.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", c.reply, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add([]byte(twoTokens))
	vocabulary := inference.NewVocabulary([]inference.Piece{{Bytes: "a"}, {Bytes: " b"}, {Bytes: "c"}})
	f.Fuzz(func(t *testing.T, data []byte) {
		r := &reader{builder: answer.NewBuilder(vocabulary, inference.Request{}), alternatives: 2}
		for events := json.NewDecoder(bytes.NewReader(data)); ; {
			var e event
			if events.Decode(&e) != nil {
				break
			}
			if r.read(e) != nil {
				return
			}
		}

		var result inference.Result
		r.builder.Finish(&result)
		if spelt, _ := vocabulary.Spell(result.IDs); spelt != result.Text || len(result.Tokens) != len(result.IDs) {
			t.Errorf("the IDs of %+v spell %q", result, spelt)
		}
	})
}
