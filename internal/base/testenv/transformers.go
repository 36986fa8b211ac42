package testenv

import (
	_ "embed"
	"encoding/json"
	"testing"
)

// transformersJSON is the output of tools/convertmodel/reference.py.
//
//go:embed testdata/transformers.json
var transformersJSON []byte

// Reference is what the transformers library computes in float32 for the models of scripts/models.sh.
type Reference struct {
	// Cases has the same texts under "gpt2" and "distilgpt2". The answer of the case "long" has over 300 tokens.
	Cases map[string][]ReferenceCase
	// Embeddings are those of all-MiniLM-L6-v2.
	Embeddings []ReferenceEmbedding
}

// ReferenceCase is a given answer, scored after its prompt. The answer is not what the model would have written.
type ReferenceCase struct {
	Name   string `json:"name"`
	Prompt string `json:"prompt"`
	Answer string `json:"answer"`
	// PromptIDs and AnswerIDs come from tokenizing each text alone, with no start or end token.
	PromptIDs []int32 `json:"prompt_ids"`
	AnswerIDs []int32 `json:"answer_ids"`
	// Tokens has one entry for each of AnswerIDs.
	Tokens []ReferenceToken `json:"-"`
}

// ReferenceToken is one token of an answer. Log-probabilities are rounded to four places.
type ReferenceToken struct {
	ID      int32
	Logprob float64
	// Top has the five likeliest tokens at this position, the likeliest first.
	Top []ReferenceChoice
}

// ReferenceChoice is a token that could have stood at a position.
type ReferenceChoice struct {
	ID      int32
	Logprob float64
}

// ReferenceEmbedding is a text with its vector, which has length 1.
type ReferenceEmbedding struct {
	Name   string    `json:"name"`
	Text   string    `json:"text"`
	Vector []float32 `json:"vector"`
}

// recordedCase holds its tokens in columns, which keeps the file small.
type recordedCase struct {
	ReferenceCase
	Logprobs    []float64   `json:"logprobs"`
	TopIDs      [][]int32   `json:"top_ids"`
	TopLogprobs [][]float64 `json:"top_logprobs"`
}

// Transformers returns a fresh copy of the recorded reference. It needs neither the models nor Python.
func Transformers(tb testing.TB) Reference {
	tb.Helper()
	var recorded struct {
		GPT2       []recordedCase       `json:"gpt2"`
		DistilGPT2 []recordedCase       `json:"distilgpt2"`
		MiniLM     []ReferenceEmbedding `json:"all-minilm"`
	}
	if err := json.Unmarshal(transformersJSON, &recorded); err != nil {
		tb.Fatalf("transformers.json: %v; record it again with tools/convertmodel/reference.py", err)
	}

	cases := map[string][]ReferenceCase{
		"gpt2":       withTokens(recorded.GPT2),
		"distilgpt2": withTokens(recorded.DistilGPT2),
	}
	return Reference{Cases: cases, Embeddings: recorded.MiniLM}
}

func withTokens(recorded []recordedCase) []ReferenceCase {
	var cases []ReferenceCase
	for _, c := range recorded {
		for position, id := range c.AnswerIDs {
			token := ReferenceToken{ID: id, Logprob: c.Logprobs[position]}
			for rank, topID := range c.TopIDs[position] {
				token.Top = append(token.Top, ReferenceChoice{ID: topID, Logprob: c.TopLogprobs[position][rank]})
			}
			c.Tokens = append(c.Tokens, token)
		}
		cases = append(cases, c.ReferenceCase)
	}
	return cases
}
