package scorer

import (
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
)

// Tokenize implements [inference.Scorer]. It loads no weights.
func (s *Scorer) Tokenize(ctx context.Context, model, prompt string) ([]inference.TokenID, error) {
	if len(prompt) > maxPrompt {
		return nil, fmt.Errorf("%w: the prompt has %d bytes, and the scorer reads at most %d",
			inference.ErrInput, len(prompt), maxPrompt)
	}
	// Engines take prompts in JSON, so they never read such a one, and llama.cpp can abort on it.
	if !utf8.ValidString(prompt) {
		return nil, fmt.Errorf("%w: the prompt is not UTF-8", inference.ErrInput)
	}

	var tokens []inference.TokenID
	err := s.withChild(ctx, func(ctx context.Context) error {
		if err := s.loadVocabulary(ctx, model); err != nil {
			return err
		}
		answer, err := s.child.call(ctx, s.quickStepTime(), request{Operation: opTokenize, Text: prompt})
		tokens = answer.Tokens
		return err
	})
	return tokens, err
}

// Vocabulary implements [inference.VocabularySource]. It loads no weights.
func (s *Scorer) Vocabulary(ctx context.Context, model string) (*inference.Vocabulary, error) {
	var vocabulary *inference.Vocabulary
	err := s.withChild(ctx, func(ctx context.Context) error {
		if s.vocabulary == nil || s.vocabularyModel != model {
			if err := s.readVocabulary(ctx, model); err != nil {
				return err
			}
		}
		vocabulary = s.vocabulary
		return nil
	})
	return vocabulary, err
}

func (s *Scorer) readVocabulary(ctx context.Context, model string) error {
	if err := s.loadVocabulary(ctx, model); err != nil {
		return err
	}

	var pieces []inference.Piece
	for len(pieces) < s.child.shape.Tokens {
		answer, err := s.child.call(ctx, s.quickStepTime(), request{Operation: opPieces, First: len(pieces)})
		if err != nil {
			return err
		}
		pieces = append(pieces, answer.Pieces...)
	}

	s.vocabulary = inference.NewVocabulary(pieces)
	s.vocabularyModel = model
	return nil
}

// Score implements [inference.Scorer].
func (s *Scorer) Score(ctx context.Context, req inference.ScoreRequest) ([]inference.Score, error) {
	var scores []inference.Score
	err := s.withChild(ctx, func(ctx context.Context) error {
		if err := s.loadWeights(ctx, req.Model); err != nil {
			return err
		}
		if err := req.Check(s.child.shape.Tokens, s.child.shape.Context); err != nil {
			return err
		}

		var err error
		scores, err = s.pass(ctx, req)
		return err
	})
	return scores, err
}

// pass reads a valid request in a context of its own.
func (s *Scorer) pass(ctx context.Context, req inference.ScoreRequest) ([]inference.Score, error) {
	c := s.child
	size := max(len(req.Prompt)+len(req.Answer)-1, min(req.Context, c.shape.Context))
	if needed := int64(size) * c.shape.CacheBytes; needed > c.room {
		return nil, fmt.Errorf("%w: %d tokens need %s beside the weights, which leave %s; see scorer.max_memory",
			inference.ErrResources, size, humanize.IBytes(uint64(needed)), humanize.IBytes(uint64(c.room)))
	}

	steps := []request{{Operation: opBegin, Size: size}}
	steps = append(steps, batches(req)...)
	steps = append(steps, request{Operation: opEnd})

	scores := make([]inference.Score, 0, len(req.Answer))
	for _, step := range steps {
		step.Threads = s.options.Threads
		answer, err := c.call(ctx, s.options.StepTime, step)
		if err != nil {
			// The context is still open, and a backend that has failed once may be in any state.
			c.stop()
			return nil, err
		}
		scores = append(scores, answer.Scores...)
	}
	return scores, nil
}

// batches cuts a pass into reads that each want only a few rows of logits.
func batches(req inference.ScoreRequest) []request {
	// The prompt's last token predicts the answer's first, so it is read with the answer.
	last := len(req.Prompt) - 1
	predictors := slices.Concat(req.Prompt[last:], req.Answer[:len(req.Answer)-1])

	var reads []request
	for tokens := range slices.Chunk(req.Prompt[:last], llama.MaxBatch) {
		reads = append(reads, request{Operation: opRead, Tokens: tokens})
	}
	for start := 0; start < len(predictors); start += llama.MaxOutputs {
		end := min(start+llama.MaxOutputs, len(predictors))
		reads = append(reads, request{
			Operation:    opRead,
			Tokens:       predictors[start:end],
			Chosen:       req.Answer[start:end],
			Alternatives: req.Alternatives,
		})
	}
	return reads
}
