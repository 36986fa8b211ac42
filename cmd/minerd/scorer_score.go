package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/node"
)

// scoreFlags are those of `scorer score`.
type scoreFlags struct {
	model, prompt, answer string
	answerIDs             []int32
	alternatives          int
}

// scoredAnswer is the outcome of `scorer score`.
type scoredAnswer struct {
	Model        string           `json:"model"`
	PromptTokens int              `json:"prompt_tokens"`
	Logprob      float64          `json:"logprob"`
	Tokens       []scoredPosition `json:"tokens"`
}

type scoredPosition struct {
	scoredToken
	Top []scoredToken `json:"top"`
}

type scoredToken struct {
	ID      inference.TokenID `json:"id"`
	Text    string            `json:"text"`
	Logprob float64           `json:"logprob"`
}

func (a *app) scorerScore() *cobra.Command {
	const help = `Say how likely one of the engine's models finds each token of an answer
The prompt is raw: no chat template is applied. The answer follows it directly, so begin it with any space.`

	var f scoreFlags
	cmd := a.command("score", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		scored, err := a.scoreAnswer(ctx, f)
		if errors.Is(err, inference.ErrInput) {
			return wrong(err)
		}
		if err != nil {
			return err
		}
		return a.report(scored, func() { a.printScores(scored) })
	})

	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "the model's `name` or digest (default: the engine's only model)")
	flags.StringVar(&f.prompt, "prompt", "", "the `text` before the answer")
	flags.StringVar(&f.answer, "answer", "", "the `text` to score")
	flags.Int32SliceVar(&f.answerIDs, "answer-ids", nil, "the answer as token `IDs`, parted by commas")
	flags.IntVar(&f.alternatives, "alternatives", 3, "how many of the likeliest tokens to list")
	cmd.MarkFlagsOneRequired("answer", "answer-ids")
	cmd.MarkFlagsMutuallyExclusive("answer", "answer-ids")
	a.engineFlags(cmd)
	return cmd
}

func (a *app) scoreAnswer(ctx context.Context, f scoreFlags) (*scoredAnswer, error) {
	c, err := a.config()
	if err != nil {
		return nil, err
	}
	engine, err := c.Engine.Connect()
	if err != nil {
		return nil, wrong(err)
	}
	model, err := modelToScore(ctx, engine, f.model)
	if err != nil {
		return nil, err
	}

	s := c.OpenScorer(engine)
	defer s.Close()
	request, err := f.request(ctx, s, model)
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

// modelToScore returns the digest of the engine's model by a name.
func modelToScore(ctx context.Context, engine inference.Engine, name string) (string, error) {
	// The weights may lie in scorer.models, with no engine at all.
	if strings.HasPrefix(name, "sha256:") {
		return name, nil
	}
	if engine == nil {
		return "", wrongf("with no engine, --model must be the digest of a file in scorer.models")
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
		return "", wrongf("the engine holds no model; get one with `minerd model pull NAME`")
	}
	return "", wrongf("--model must name one of the engine's models: %s", strings.Join(names, ", "))
}

func (f scoreFlags) request(ctx context.Context, s inference.Scorer, model string) (inference.ScoreRequest, error) {
	request := inference.ScoreRequest{Model: model, Alternatives: f.alternatives}
	prompt, err := s.Tokenize(ctx, model, f.prompt)
	if err != nil {
		return request, err
	}
	if len(f.answerIDs) > 0 {
		request.Prompt = prompt
		for _, id := range f.answerIDs {
			request.Answer = append(request.Answer, inference.TokenID(id))
		}
		return request, nil
	}

	// On its own, the answer would get a BOS token, and from some tokenizers a space.
	whole, err := s.Tokenize(ctx, model, f.prompt+f.answer)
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

func describeScores(request inference.ScoreRequest, scores []inference.Score, v *inference.Vocabulary) *scoredAnswer {
	// A model may rule a token out, and JSON has no infinity.
	const floor = -math.MaxFloat32
	describe := func(id inference.TokenID, logprob float64) scoredToken {
		piece, _ := v.Piece(id)
		return scoredToken{ID: id, Text: piece.Bytes, Logprob: max(logprob, floor)}
	}

	scored := &scoredAnswer{Model: request.Model, PromptTokens: len(request.Prompt)}
	for i, score := range scores {
		position := scoredPosition{scoredToken: describe(request.Answer[i], score.Logprob)}
		for _, candidate := range score.Top {
			position.Top = append(position.Top, describe(candidate.ID, candidate.Logprob))
		}
		scored.Tokens = append(scored.Tokens, position)
		scored.Logprob += position.Logprob
	}
	return scored
}

func (a *app) printScores(scored *scoredAnswer) {
	rows := [][]any{{"ID", "TOKEN", "LOGPROB", "LIKELIEST"}}
	for _, position := range scored.Tokens {
		var likeliest []string
		for _, token := range position.Top {
			likeliest = append(likeliest, fmt.Sprintf("%q %.3f", token.Text, token.Logprob))
		}
		logprob := fmt.Sprintf("%.3f", position.Logprob)
		rows = append(rows, []any{position.ID, strconv.Quote(position.Text), logprob, strings.Join(likeliest, ", ")})
	}
	a.table(rows)
	a.say("Tokens: %d. Log-probability of them all: %.3f.", len(scored.Tokens), scored.Logprob)
}
