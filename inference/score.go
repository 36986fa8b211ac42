package inference

import (
	"context"
	"fmt"
)

// MaxScoreAlternatives is the most candidates that a scorer lists at one position.
const MaxScoreAlternatives = 100

// Scorer says how likely a model finds given tokens. Implementations are safe for concurrent use.
type Scorer interface {
	// Tokenize returns the tokens that an engine reads for a raw prompt, with BOS if the model has one.
	Tokenize(ctx context.Context, model, prompt string) ([]TokenID, error)
	// Score reads the prompt and the answer in one pass, and returns one Score for each token of the
	// answer. To score how an answer ended, append an end token to it.
	Score(ctx context.Context, req ScoreRequest) ([]Score, error)
}

// ScoreRequest is one pass over an answer.
type ScoreRequest struct {
	// Model is a Model.Digest.
	Model string
	// Context, if not 0, is the context size under which the answer was generated, for a scorer that
	// allocates its own. A few models, such as Phi-3, compute differently under a longer one.
	Context int
	// Prompt and Answer are read as they are: nothing is added to them. Neither may be empty.
	Prompt, Answer []TokenID
	// Alternatives is how many of the likeliest tokens to list at each position, 1 to [MaxScoreAlternatives].
	Alternatives int
}

// Score is what a model thought at one position. Log-probabilities are as in [Token].
type Score struct {
	// Logprob is that of the token which the answer has here, however unlikely it is.
	Logprob float64
	// Top lists the likeliest tokens, best first.
	Top []Candidate
}

// Candidate is a token that the model could have chosen, by ID.
type Candidate struct {
	ID      TokenID
	Logprob float64
}

// Check wraps [ErrInput] unless the request suits a model with so many tokens in its vocabulary and its context.
func (r ScoreRequest) Check(vocabularySize, contextSize int) error {
	if len(r.Prompt) == 0 || len(r.Answer) == 0 {
		return fmt.Errorf("%w: scoring needs a prompt and an answer of at least one token each", ErrInput)
	}
	if r.Alternatives < 1 || r.Alternatives > MaxScoreAlternatives {
		return fmt.Errorf("%w: a scorer lists from 1 to %d alternatives, not %d",
			ErrInput, MaxScoreAlternatives, r.Alternatives)
	}

	// The last token is only predicted, so the model never reads it.
	read := len(r.Prompt) + len(r.Answer) - 1
	if read > contextSize {
		return fmt.Errorf("%w: scoring would read %d tokens, and the context holds %d", ErrInput, read, contextSize)
	}

	for _, tokens := range [][]TokenID{r.Prompt, r.Answer} {
		for _, id := range tokens {
			if id < 0 || int(id) >= vocabularySize {
				return fmt.Errorf("%w: a vocabulary of %d tokens has no token %d", ErrInput, vocabularySize, id)
			}
		}
	}
	return nil
}
