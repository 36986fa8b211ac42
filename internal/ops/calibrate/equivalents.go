package calibrate

import (
	"context"
	"fmt"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/verify"
)

// agreeingShare is the share of answers in which other weights must be within the default pass limit.
// Without such a bar, weights that do not agree would only widen the limits until every cheat passed.
const agreeingShare = 0.9

// checkVocabularies makes sure that equivalent weights spell every token as the model does.
func (p Plan) checkVocabularies(ctx context.Context) error {
	for _, e := range p.Honest {
		if e.Digest == p.Model.Digest {
			continue
		}
		want, err := vocabularyOf(ctx, p.Honest[0])
		if err != nil {
			return err
		}
		got, err := vocabularyOf(ctx, e)
		if err != nil {
			return err
		}

		// One format may pad the vocabulary with unused tokens, which have no bytes.
		for id := range inference.TokenID(max(want.Len(), got.Len())) {
			a, _ := want.Piece(id)
			b, _ := got.Piece(id)
			if a.Bytes != b.Bytes {
				return fmt.Errorf("%s is not the model of %s: its token %d is %q, not %q",
					e.Name, p.Honest[0].Name, id, b.Bytes, a.Bytes)
			}
		}
	}
	return nil
}

func vocabularyOf(ctx context.Context, e Engine) (*inference.Vocabulary, error) {
	source, ok := e.Engine.(inference.VocabularySource)
	if !ok {
		return nil, fmt.Errorf("%s cannot list its tokens, so its weights cannot be compared with others", e.Name)
	}
	return source.Vocabulary(ctx, e.Digest)
}

// checkAgreement fails unless every equivalent engine agrees with those that have the model's own weights.
func (p Plan) checkAgreement(samples []Sample) error {
	original := map[string]bool{}
	for _, e := range p.Honest {
		original[e.Name] = e.Digest == p.Model.Digest
	}

	limit := verify.DefaultProfile().Pass
	for _, e := range p.Honest {
		if original[e.Name] {
			continue
		}
		var compared, agreeing int
		for _, s := range samples {
			answered := s.Engine == e.Name && original[s.Verifier]
			replayed := s.Verifier == e.Name && original[s.Engine]
			if answered || replayed {
				compared++
				if s.Distance <= limit {
					agreeing++
				}
			}
		}

		if compared < MinPrompts/2 {
			return fmt.Errorf("only %d answers compare %s with the model's own weights; use more prompts", compared, e.Name)
		}
		if float64(agreeing) < agreeingShare*float64(compared) {
			return fmt.Errorf("%s does not agree with the model: %d of %d answers are within %g nats, and %g%% must be; "+
				"admit it as a model of its own", e.Name, agreeing, compared, limit, 100*agreeingShare)
		}
	}
	return nil
}
