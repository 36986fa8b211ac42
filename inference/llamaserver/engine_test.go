package llamaserver

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/gguf"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

// The tests of package engines hold a real server to the contract that all kinds share.

func writeModel(t *testing.T, file []byte) string {
	path := filepath.Join(t.TempDir(), "tiny.gguf")
	must.Do(os.WriteFile(path, file, 0o600))
	return path
}

func TestWhatWouldGetAnHonestOperatorConvictedIsRefused(t *testing.T) {
	path := writeModel(t, builtin.ModelFile())
	url := testenv.LlamaServer(t, path, "--ctx-size", "256").URL
	e := must.Get(New(Options{URL: url}))
	m := must.Get(e.Describe(t.Context(), "tiny"))

	req := inference.Request{
		Model: m.Digest, Context: 512, Prompt: "User:", MaxTokens: 8, TopP: 1, Seed: 1, Alternatives: 5,
	}
	if result := must.Get(e.Generate(t.Context(), req)); len(result.IDs) != 8 {
		t.Errorf("an answer that fits the server's context: %+v", result)
	}
	req.MaxTokens = 400
	if _, err := e.Generate(t.Context(), req); !errors.Is(err, inference.ErrResources) ||
		!strings.Contains(err.Error(), "--ctx-size 512") {
		t.Errorf("one that may not: %v", err)
	}

	other := writeModel(t, must.Get(gguf.Quantize(builtin.ModelFile(), "Q4_0")))
	mistaken := must.Get(New(Options{URL: url, Files: []string{other}}))
	if _, err := mistaken.Models(t.Context()); err == nil || !strings.Contains(err.Error(), "correct engine.files") {
		t.Errorf("with another file than the server has loaded: %v", err)
	}
}

// SentencePiece reads "." alone as two tokens, and the server would drop that many entries.
func TestTheTokenBeforeAStopStringKeepsItsEntry(t *testing.T) {
	e := must.Get(New(Options{URL: testenv.LlamaServer(t, testenv.Shared(t, "models", "stories-q8_0.gguf")).URL}))
	result := must.Get(e.Generate(t.Context(), inference.Request{
		Model: must.Get(e.Models(t.Context()))[0].Digest, Context: 512, MaxTokens: 8, TopP: 1, Seed: 1, Alternatives: 5,
		Prompt: "Once upon a time, there was a little girl named", Stop: []string{"."},
	}))
	if result.Text != " Lily" || len(result.Tokens) != 1 || result.Finish != inference.FinishStop {
		t.Errorf("got %+v", result)
	}
}

func TestEmbeddingServer(t *testing.T) {
	e := must.Get(New(Options{URL: testenv.LlamaServer(t, testenv.Model(t, "all-minilm.gguf"), "--embeddings").URL}))
	if models := must.Get(e.Models(t.Context())); len(models) > 0 {
		t.Errorf("it offers %+v as a text model", models)
	}

	want := testenv.Transformers(t).Embeddings[0]
	tooLong := strings.Repeat(want.Text+" ", 80)
	vectors := must.Get(must.Get(e.Embedder(t.Context(), "all-minilm")).Embed(t.Context(), []string{want.Text, tooLong}))
	if cosine := must.Get(inference.Cosine(vectors[0], want.Vector)); cosine < 0.9999 {
		t.Errorf("the cosine to transformers is %f", cosine)
	}
	if cosine := must.Get(inference.Cosine(vectors[0], vectors[1])); cosine < 0.5 {
		t.Errorf("the cosine to the same text, repeated, is %f", cosine)
	}
}

func FuzzReader(f *testing.F) {
	f.Add([]byte(`{"tokens_predicted":1,"completion_probabilities":[{"id":0,"bytes":[97],"top_logprobs":[{"id":0}]}]}
		{"tokens_predicted":3,"completion_probabilities":[{"id":2,"bytes":[195,169],"top_logprobs":[{"id":1}]}]}
		{"tokens_predicted":4,"completion_probabilities":[{"id":3,"bytes":[],"top_logprobs":[{"id":3}]}]}
		{"tokens_predicted":4,"stop":true,"stop_type":"eos"}`), true)
	f.Add([]byte(`{"tokens":[0,1,2,0,0],"stop_type":"eos","completion_probabilities":[{"id":0,"top_logprobs":[{}]}]}`),
		false)
	vocabulary := inference.NewVocabulary([]inference.Piece{
		{Bytes: "a"}, {Bytes: "\xc3"}, {Bytes: "\xa9"}, {Bytes: "</s>", Kind: inference.PieceEnd},
	})

	f.Fuzz(func(t *testing.T, data []byte, streamed bool) {
		var req inference.Request
		if streamed {
			req.Stop = []string{"aa"}
		}
		r := newReader(vocabulary, req)
		for events := json.NewDecoder(bytes.NewReader(data)); ; {
			var c completion
			if events.Decode(&c) != nil {
				break
			}
			if !streamed {
				_ = r.readWhole(c) // After an error there is no result.
				break
			}
			if r.readEvent(c) != nil {
				break
			}
		}

		result, err := r.result(1, "")
		if err != nil {
			return
		}
		if !utf8.ValidString(result.Text) || streamed && strings.Contains(result.Text, "aa") {
			t.Errorf("the text is %q", result.Text)
		}
		for _, token := range result.Tokens {
			if _, ok := vocabulary.ID(result.Text[token.Offset:][:token.Length]); !ok {
				t.Errorf("%+v of %q is no token", token, result.Text)
			}
		}
	})
}
