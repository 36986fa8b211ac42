package builtin

import (
	"context"
	"slices"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/logits"
)

var (
	_ inference.Scorer           = (*Engine)(nil)
	_ inference.VocabularySource = (*Engine)(nil)
)

// Vocabulary implements [inference.VocabularySource].
func (e *Engine) Vocabulary(_ context.Context, digest string) (*inference.Vocabulary, error) {
	m, err := e.model(digest)
	if err != nil {
		return nil, err
	}
	return m.pieces, nil
}

// Tokenize implements [inference.Scorer].
func (e *Engine) Tokenize(_ context.Context, digest, prompt string) ([]inference.TokenID, error) {
	m, err := e.model(digest)
	if err != nil {
		return nil, err
	}
	tokens, err := m.encode(inference.Request{Prompt: prompt, Context: m.info.Context})
	if err != nil {
		return nil, err
	}

	ids := make([]inference.TokenID, len(tokens))
	for i, token := range tokens {
		ids[i] = inference.TokenID(token)
	}
	return ids, nil
}

// Score implements [inference.Scorer].
func (e *Engine) Score(ctx context.Context, req inference.ScoreRequest) ([]inference.Score, error) {
	m, err := e.model(req.Model)
	if err != nil {
		return nil, err
	}
	if err := req.Check(m.pieces.Len(), m.info.Context); err != nil {
		return nil, err
	}

	s := m.takeSequence()
	defer m.idle.Store(s)
	s.rewind(nil)

	scores := make([]inference.Score, 0, len(req.Answer))
	for position, id := range slices.Concat(req.Prompt, req.Answer[:len(req.Answer)-1]) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.read(int(id))

		// The prompt's last token is the first that predicts a token of the answer.
		if position < len(req.Prompt)-1 {
			continue
		}
		score, err := logits.Score(s.predict(), req.Answer[len(scores)], req.Alternatives)
		if err != nil {
			return nil, err
		}
		scores = append(scores, score)
	}
	return scores, nil
}
