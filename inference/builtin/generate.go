package builtin

import (
	"context"
	"fmt"
	"math"

	"github.com/minerd/minerd/inference"
)

// generate answers a checked request, reusing whatever start of the prompt s has already read.
func generate(ctx context.Context, s *sequence, prompt []int, req inference.Request) (*inference.Result, error) {
	// The last token is always read afresh, because prediction needs its activations.
	cached := s.rewind(prompt[:len(prompt)-1])
	result := &inference.Result{
		Finish: inference.FinishLength, PromptTokens: len(prompt), CachedTokens: cached, Engine: engineName,
	}
	vocabulary, choose := s.model.vocabulary, newSampler(req)
	out := &answer{stops: req.Stop, onText: req.OnText}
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
		if token == vocabulary.EOS {
			result.Finish = inference.FinishStop
			break
		}
		entry := inference.Token{
			Logprob: float64(logits[token]) - normalizer,
			Top:     make([]inference.Alternative, 0, req.Alternatives),
		}
		for _, id := range best(logits, req.Alternatives) {
			if text := vocabulary.Text(id); whole(text) {
				entry.Top = append(entry.Top, inference.Alternative{Text: text, Logprob: float64(logits[id]) - normalizer})
			}
		}
		if stopped := out.add(vocabulary.Text(token), entry); stopped {
			result.Finish = inference.FinishStop
			break
		}
		unread = append(unread[:0], token)
	}
	result.Text, result.Tokens = out.finish()
	return result, nil
}
