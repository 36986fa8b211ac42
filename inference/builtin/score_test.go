package builtin

import (
	"errors"
	"math"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
)

func TestScoresAreWhatGenerationReported(t *testing.T) {
	const prompt = "User: Why is the sky blue?\nAssistant:"
	e := must.Get(New(ModelFile()))
	digest := must.Get(e.Models(t.Context()))[0].Digest
	vocabulary := must.Get(e.Vocabulary(t.Context(), digest))

	result := must.Get(e.Generate(t.Context(), inference.Request{
		Model: digest, Prompt: prompt, MaxTokens: 200, Temperature: 0.8, TopK: 5, TopP: 1, Seed: 3, Alternatives: 5,
	}))
	if spelt, _ := vocabulary.Spell(result.IDs); spelt != result.Text || result.Finish != inference.FinishStop {
		t.Fatalf("the IDs of %+v spell %q", result, spelt)
	}

	req := inference.ScoreRequest{
		Model:        digest,
		Prompt:       must.Get(e.Tokenize(t.Context(), digest, prompt)),
		Answer:       append(result.IDs, vocabulary.OfKind(inference.PieceEnd)...),
		Alternatives: 5,
	}
	scores := must.Get(e.Score(t.Context(), req))
	if len(req.Prompt) != result.PromptTokens || len(scores) != result.OutputTokens {
		t.Fatalf("%d prompt tokens and %d scores for %+v", len(req.Prompt), len(scores), result)
	}
	for i, token := range result.Tokens {
		best, _ := vocabulary.Piece(scores[i].Top[0].ID)
		if math.Abs(scores[i].Logprob-token.Logprob) > 1e-4 || best.Bytes != token.Top[0].Text {
			t.Errorf("token %d was %+v, and scores %+v", i, token, scores[i])
		}
	}
	if end := scores[len(scores)-1]; end.Logprob < end.Top[4].Logprob {
		t.Errorf("the end scores %+v", end)
	}
}

func TestScoringRefusesWhatTheModelCannotRead(t *testing.T) {
	e := must.Get(New(ModelFile()))
	digest := must.Get(e.Models(t.Context()))[0].Digest
	one := []inference.TokenID{1}
	for name, req := range map[string]inference.ScoreRequest{
		"no prompt":       {Answer: one, Alternatives: 1},
		"no answer":       {Prompt: one, Alternatives: 1},
		"no alternatives": {Prompt: one, Answer: one},
		"a negative ID":   {Prompt: one, Answer: []inference.TokenID{-1}, Alternatives: 1},
		"too high an ID":  {Prompt: []inference.TokenID{1 << 20}, Answer: one, Alternatives: 1},
		"too long":        {Prompt: make([]inference.TokenID, 512), Answer: []inference.TokenID{1, 1}, Alternatives: 1},
	} {
		req.Model = digest
		if _, err := e.Score(t.Context(), req); !errors.Is(err, inference.ErrInput) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
