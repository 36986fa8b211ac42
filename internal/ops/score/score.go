// Package score says how likely one of a node's models finds each token of an answer.
package score

import (
	"context"
	"math"
	"strings"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/node"
)

// Query is an answer to score, with its prompt.
type Query struct {
	// Model is a name or a digest. It may be empty if the engine has only one model.
	Model  string
	Prompt string
	// Answer is used unless AnswerIDs gives the answer as tokens.
	Answer    string
	AnswerIDs []int32
	// Alternatives is how many of the likeliest tokens to list at each position.
	Alternatives int
}

// Result is a scored answer.
type Result struct {
	Model        string     `json:"model"`
	PromptTokens int        `json:"prompt_tokens"`
	Logprob      float64    `json:"logprob"`
	Tokens       []Position `json:"tokens"`
}

// Position is one token of the answer, with the tokens that were likeliest in its place.
type Position struct {
	Token
	Top []Token `json:"top"`
}

// Token is a token with its log-probability at one position.
type Token struct {
	ID      inference.TokenID `json:"id"`
	Text    string            `json:"text"`
	Logprob float64           `json:"logprob"`
}

// Answer scores an answer with the engine and the scorer that c names.
func Answer(ctx context.Context, c node.Config, q Query) (*Result, error) {
	engine, err := c.Engine.Connect()
	if err != nil {
		return nil, wrongcall.Mark(err)
	}
	model, err := findDigest(ctx, engine, q.Model)
	if err != nil {
		return nil, err
	}

	s := c.OpenScorer(engine)
	defer s.Close()
	request, err := q.request(ctx, s, model)
	if err != nil {
		return nil, err
	}
	scores, err := s.Score(ctx, request)
	if err != nil {
		return nil, err
	}

	vocabulary, err := s.Vocabulary(ctx, model)
	if err != nil {
		return nil, err
	}
	return describeScores(request, scores, vocabulary), nil
}

// findDigest returns the digest of the engine's model with a name.
func findDigest(ctx context.Context, engine inference.Engine, name string) (string, error) {
	// The weights may lie in scorer.models, with no engine at all.
	if strings.HasPrefix(name, "sha256:") {
		return name, nil
	}
	if engine == nil {
		return "", wrongcall.Errorf("with no engine, --model must be the digest of a file in scorer.models")
	}
	models, err := engine.Models(ctx)
	if err != nil {
		return "", err
	}

	var names []string
	for _, m := range models {
		onlyModel := name == "" && len(models) == 1
		if onlyModel || (node.EngineConfig{Models: []string{name}}).Allows(m) {
			return m.Digest, nil
		}
		names = append(names, m.Name)
	}
	if len(names) == 0 {
		return "", wrongcall.Errorf("the engine holds no model; get one with `minerd model pull NAME`")
	}
	return "", wrongcall.Errorf("--model must name one of the engine's models: %s", strings.Join(names, ", "))
}

func (q Query) request(ctx context.Context, s inference.Scorer, model string) (inference.ScoreRequest, error) {
	request := inference.ScoreRequest{Model: model, Alternatives: q.Alternatives}
	prompt, err := s.Tokenize(ctx, model, q.Prompt)
	if err != nil {
		return request, err
	}
	if len(q.AnswerIDs) > 0 {
		request.Prompt = prompt
		for _, id := range q.AnswerIDs {
			request.Answer = append(request.Answer, inference.TokenID(id))
		}
		return request, nil
	}

	// On its own, the answer would get a BOS token, and from some tokenizers a space.
	whole, err := s.Tokenize(ctx, model, q.Prompt+q.Answer)
	if err != nil {
		return request, err
	}
	// A token that spans the prompt's end and the answer's start counts as the answer's.
	shared := 0
	for shared < min(len(prompt), len(whole)) && prompt[shared] == whole[shared] {
		shared++
	}
	request.Prompt = whole[:shared]
	request.Answer = whole[shared:]
	return request, nil
}

func describeScores(request inference.ScoreRequest, scores []inference.Score, v *inference.Vocabulary) *Result {
	// A model may rule a token out, and JSON has no infinity.
	const floor = -math.MaxFloat32
	describe := func(id inference.TokenID, logprob float64) Token {
		piece, _ := v.Piece(id)
		return Token{ID: id, Text: piece.Bytes, Logprob: max(logprob, floor)}
	}

	scored := &Result{Model: request.Model, PromptTokens: len(request.Prompt)}
	for i, score := range scores {
		position := Position{Token: describe(request.Answer[i], score.Logprob)}
		for _, candidate := range score.Top {
			position.Top = append(position.Top, describe(candidate.ID, candidate.Logprob))
		}
		scored.Tokens = append(scored.Tokens, position)
		scored.Logprob += position.Logprob
	}
	return scored
}
