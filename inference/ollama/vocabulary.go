package ollama

import (
	"context"
	"sync"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/modelinfo"
)

// lazyVocabulary is read when it is first needed, and kept for as long as the server lists its model.
type lazyVocabulary struct {
	mu         sync.Mutex
	vocabulary *inference.Vocabulary
	// lacking is set if the server has answered without one.
	lacking error
}

// Vocabulary implements [inference.VocabularySource].
func (e *Engine) Vocabulary(ctx context.Context, digest string) (*inference.Vocabulary, error) {
	m, err := e.withDigest(ctx, digest)
	if err != nil {
		return nil, err
	}
	return e.vocabularyOf(ctx, m)
}

func (e *Engine) vocabularyOf(ctx context.Context, m local) (*inference.Vocabulary, error) {
	lazy := m.vocabulary
	lazy.mu.Lock()
	defer lazy.mu.Unlock()
	if lazy.vocabulary != nil || lazy.lacking != nil {
		return lazy.vocabulary, lazy.lacking
	}

	shown, err := e.showWhole(ctx, m)
	if err != nil {
		return nil, err
	}
	// The question went by name, and the answer is kept by weights.
	if err := e.unchanged(ctx, m); err != nil {
		return nil, err
	}
	lazy.vocabulary, lazy.lacking = modelinfo.Metadata(shown.ModelInfo).Tokenizer().Vocabulary()
	return lazy.vocabulary, lazy.lacking
}

// idsOf finds an answer's tokens from their texts. It returns nil unless every token was reported.
func idsOf(result *inference.Result, vocabulary *inference.Vocabulary) []inference.TokenID {
	// The token that stops an answer has no entry.
	unreported := result.OutputTokens - len(result.Tokens)
	if result.Finish == inference.FinishStop {
		unreported--
	}
	if unreported != 0 {
		return nil
	}

	ids := make([]inference.TokenID, len(result.Tokens))
	covered := 0
	for i, token := range result.Tokens {
		id, ok := vocabulary.ID(result.Text[token.Offset:][:token.Length])
		if !ok {
			return nil
		}
		ids[i] = id
		covered += token.Length
	}
	if covered != len(result.Text) {
		return nil
	}
	return ids
}
