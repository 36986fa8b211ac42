package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"io"
	"math"
	"net/http"
	"os"
	"slices"
	"testing"

	"github.com/ollama/ollama/api"
	"gonum.org/v1/gonum/stat"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/localengine"
	"github.com/minerd/minerd/internal/base/testenv"
)

var full = flag.Bool("full", false, "compare every position, and every file on Ollama, as docs/test-models.md does")

// textModel is a converted file, with the largest mean difference from transformers that it may show, in nats.
type textModel struct {
	file, source string
	limit        float64
}

// The limits lie above what was measured, to leave room for other processors. docs/test-models.md says why
// Q8_0 is so far off.
var textModels = []textModel{
	{"gpt2-q8_0.gguf", "gpt2", 1},
	{"gpt2-f16.gguf", "gpt2", 0.02},
	{"gpt2-q4_0.gguf", "gpt2", 1},
	{"distilgpt2-q8_0.gguf", "distilgpt2", 0.4},
}

// minCosine is how near an embedding must be to transformers' if the engine splits the text into the same tokens.
const minCosine = 0.9999

func TestLlamaServerScoresLikeTransformers(t *testing.T) {
	reference := testenv.Transformers(t)
	for _, model := range textModels {
		t.Run(model.file, func(t *testing.T) {
			server := testenv.LlamaServer(t, testenv.Model(t, model.file), "--cache-ram", "0")

			var differences []float64
			for _, c := range reference.Cases[model.source] {
				checkTokenizer(t, server, c.Prompt, c.PromptIDs)
				checkTokenizer(t, server, c.Answer, c.AnswerIDs)

				for _, position := range positionsToCompare(c) {
					logprobs := nextTokens(t, server, slices.Concat(c.PromptIDs, c.AnswerIDs[:position]))
					for _, want := range c.Tokens[position].Top {
						got, listed := logprobs[want.ID]
						if !listed {
							t.Fatalf("%s, position %d: token %d is not among the likeliest", c.Name, position, want.ID)
						}
						differences = append(differences, math.Abs(got-want.Logprob))
					}
				}
			}
			checkDifferences(t, differences, model.limit)
		})
	}
}

// positionsToCompare takes a few early positions, since the engine must read all of the text before each.
func positionsToCompare(c testenv.ReferenceCase) []int {
	if !*full {
		return []int{0, 8, 16}
	}
	positions := make([]int, len(c.Tokens))
	for i := range positions {
		positions[i] = i
	}
	return positions
}

func checkTokenizer(t *testing.T, server *localengine.Server, text string, want []int32) {
	t.Helper()
	var response struct{ Tokens []int32 }
	post(t, server.URL+"/tokenize", map[string]any{"content": text, "add_special": true}, &response)
	if !slices.Equal(response.Tokens, want) {
		t.Errorf("%q has the tokens %v, want %v", text, response.Tokens, want)
	}
}

// nextTokens returns the log-probabilities of the likeliest tokens after a prompt.
func nextTokens(t *testing.T, server *localengine.Server, prompt []int32) map[int32]float64 {
	t.Helper()
	request := map[string]any{
		"prompt": prompt, "n_predict": 1, "n_probs": 200, "temperature": 0,
		// The server lists nothing for a token that is half a character, so make it choose "!". The list is unbiased.
		"logit_bias": [][]int{{0, 1000}},
	}
	var response struct {
		Positions []struct {
			Top []testenv.ReferenceChoice `json:"top_logprobs"`
		} `json:"completion_probabilities"`
	}
	post(t, server.URL+"/completion", request, &response)
	if len(response.Positions) != 1 {
		t.Fatalf("got %d positions, want 1", len(response.Positions))
	}

	logprobs := map[int32]float64{}
	for _, choice := range response.Positions[0].Top {
		logprobs[choice.ID] = choice.Logprob
	}
	return logprobs
}

func TestLlamaServerEmbedsLikeTransformers(t *testing.T) {
	server := testenv.LlamaServer(t, testenv.Model(t, "all-minilm.gguf"), "--embeddings")
	for _, want := range testenv.Transformers(t).Embeddings {
		var response struct {
			Data []struct{ Embedding []float32 }
		}
		post(t, server.URL+"/v1/embeddings", map[string]any{"input": want.Text}, &response)
		if len(response.Data) != 1 {
			t.Fatalf("got %d embeddings, want 1", len(response.Data))
		}
		checkEmbedding(t, response.Data[0].Embedding, want, minCosine)
	}
}

func TestOllamaAgreesWithTransformers(t *testing.T) {
	server := testenv.Ollama(t)
	checkOllamaScores(t, server)
	// This release has a WordPiece tokenizer of its own, which splits these texts differently from BERT's.
	checkOllamaEmbeddings(t, server, "accents", "code", "typography", "cjk")
}

func TestCurrentOllamaAgreesWithTransformers(t *testing.T) {
	server := testenv.CurrentOllama(t)
	checkOllamaScores(t, server)
	checkOllamaEmbeddings(t, server)
}

// checkOllamaScores compares the first position of each answer rank by rank, since Ollama names no token IDs.
func checkOllamaScores(t *testing.T, server *localengine.Ollama) {
	models := textModels[:1]
	if *full {
		models = textModels
	}

	for _, model := range models {
		t.Run(model.file, func(t *testing.T) {
			importModel(t, server, model.file)

			var differences []float64
			for _, c := range testenv.Transformers(t).Cases[model.source] {
				// The likeliest token is part of a character here, and current Ollama lists nothing for such a token.
				if c.Name == "korean" {
					continue
				}

				want := c.Tokens[0].Top
				request := api.GenerateRequest{
					Model: model.file, Prompt: c.Prompt, Raw: true, Stream: new(false),
					Logprobs: true, TopLogprobs: len(want),
					Options: map[string]any{"num_predict": 1, "num_thread": 1, "temperature": 0},
				}
				var response api.GenerateResponse
				post(t, server.URL+"/api/generate", request, &response)
				if len(response.Logprobs) != 1 || len(response.Logprobs[0].TopLogprobs) != len(want) {
					t.Fatalf("%s: want %d choices at one position, got %v", c.Name, len(want), response.Logprobs)
				}

				for rank, got := range response.Logprobs[0].TopLogprobs {
					differences = append(differences, math.Abs(got.Logprob-want[rank].Logprob))
				}
			}
			checkDifferences(t, differences, model.limit)
		})
	}
}

func checkOllamaEmbeddings(t *testing.T, server *localengine.Ollama, splitDifferently ...string) {
	const model = "all-minilm.gguf"
	t.Run(model, func(t *testing.T) {
		importModel(t, server, model)

		for _, want := range testenv.Transformers(t).Embeddings {
			request := api.EmbedRequest{Model: model, Input: want.Text, Options: map[string]any{"num_thread": 1}}
			var response api.EmbedResponse
			post(t, server.URL+"/api/embed", request, &response)
			if len(response.Embeddings) != 1 {
				t.Fatalf("got %d embeddings, want 1", len(response.Embeddings))
			}

			limit := minCosine
			if slices.Contains(splitDifferently, want.Name) {
				limit = 0 // Other tokens give another vector, so the cosine is mainly for the log.
			}
			checkEmbedding(t, response.Embeddings[0], want, limit)
		}
	})
}

func importModel(t *testing.T, server *localengine.Ollama, name string) {
	t.Helper()
	file, err := os.ReadFile(testenv.Model(t, name))
	if err != nil {
		t.Fatal(err)
	}
	if err := server.Import(t.Context(), name, file, ""); err != nil {
		t.Fatal(err)
	}
}

func checkDifferences(t *testing.T, differences []float64, limit float64) {
	t.Helper()
	slices.Sort(differences)
	mean := stat.Mean(differences, nil)
	t.Logf("%d log-probabilities differ by: mean %.4f, 99th percentile %.4f, most %.4f",
		len(differences), mean, stat.Quantile(0.99, stat.Empirical, differences, nil), slices.Max(differences))
	if mean > limit {
		t.Errorf("the mean difference is over %v", limit)
	}
}

func checkEmbedding(t *testing.T, got []float32, want testenv.ReferenceEmbedding, limit float64) {
	t.Helper()
	cosine, err := inference.Cosine(got, want.Vector)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%s: cosine %.6f", want.Name, cosine)
	if cosine < limit {
		t.Errorf("%s: the cosine is under %v", want.Name, limit)
	}
}

func post(t *testing.T, url string, request, response any) {
	t.Helper()
	body, err := json.Marshal(request)
	if err != nil {
		t.Fatal(err)
	}
	reply, err := http.Post(url, "application/json", bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()

	data, err := io.ReadAll(reply.Body)
	if err != nil {
		t.Fatal(err)
	}
	if reply.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s: %s", url, reply.Status, data)
	}
	if err := json.Unmarshal(data, response); err != nil {
		t.Fatal(err)
	}
}
