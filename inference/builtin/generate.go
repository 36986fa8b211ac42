package builtin

import (
	"context"
	"fmt"
	"math"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/answer"
)

// generate answers a checked request, reusing whatever start of the prompt s has already read.
func generate(ctx context.Context, s *sequence, prompt []int, req inference.Request) (*inference.Result, error) {
	// The last token is always read afresh, because prediction needs its activations.
	cached := s.rewind(prompt[:len(prompt)-1])
	result := &inference.Result{
		Finish: inference.FinishLength, PromptTokens: len(prompt), CachedTokens: cached, Engine: engineName,
	}
	choose := newSampler(req)
	out := answer.NewBuilder(s.model.pieces, req)
	unread := prompt[cached:]
	for result.OutputTokens < req.MaxTokens && len(s.tokens) < req.Context {
		for _, token := range unread {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			s.read(token)
		}
		logits := s.predict()
		normalizer := logSumExp(logits)
		if math.IsNaN(normalizer) || math.IsInf(normalizer, 0) {
			return nil, fmt.Errorf("%w: the model's logits are not finite; its file is damaged", inference.ErrUnusable)
		}
		token := choose.next(logits)
		result.OutputTokens++
		if token == s.model.vocabulary.EOS {
			result.Finish = inference.FinishStop
			break
		}

		score := inference.Score{Logprob: float64(logits[token]) - normalizer}
		for _, id := range best(logits, req.Alternatives) {
			candidate := inference.Candidate{ID: inference.TokenID(id), Logprob: float64(logits[id]) - normalizer}
			score.Top = append(score.Top, candidate)
		}
		if err := out.Add(inference.TokenID(token), score); err != nil {
			return nil, err
		}
		if out.Stopped() {
			result.Finish = inference.FinishStop
			break
		}
		unread = append(unread[:0], token)
	}
	out.Finish(result)
	return result, nil
}
