package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/score"
)

func (a *app) scorerScore() *cobra.Command {
	const help = `Say how likely one of the engine's models finds each token of an answer
The prompt is raw: no chat template is applied. The answer follows it directly, so begin it with any space.`

	var q score.Query
	cmd := a.command("score", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}

		scored, err := score.Answer(ctx, c, q)
		if errors.Is(err, inference.ErrInput) {
			return wrong(err)
		}
		if err != nil {
			return err
		}
		return a.report(scored, func() { a.printScores(scored) })
	})

	flags := cmd.Flags()
	flags.StringVar(&q.Model, "model", "", "the model's `name` or digest (default: the engine's only model)")
	flags.StringVar(&q.Prompt, "prompt", "", "the `text` before the answer")
	flags.StringVar(&q.Answer, "answer", "", "the `text` to score")
	flags.Int32SliceVar(&q.AnswerIDs, "answer-ids", nil, "the answer as token `IDs`, parted by commas")
	flags.IntVar(&q.Alternatives, "alternatives", 3, "how many of the likeliest tokens to list")
	cmd.MarkFlagsOneRequired("answer", "answer-ids")
	cmd.MarkFlagsMutuallyExclusive("answer", "answer-ids")
	a.engineFlags(cmd)
	return cmd
}

func (a *app) printScores(scored *score.Result) {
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
