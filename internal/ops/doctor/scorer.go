package doctor

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer"
	"github.com/minerd/minerd/node"
)

const (
	scorerPrompt = "Once upon a time, there was a"
	// scorerTokens stays under 30, since Ollama breaks off an answer that repeats one token so often.
	scorerTokens = 24
	// scorerLimit is the mean distance, in nats, above which the scorer and the engine disagree. It is there to
	// catch a broken build or driver: docs/scorer.md has the honest noise.
	scorerLimit = 0.25

	distanceFormat = "it is %.4f nats from the engine, on average over %d tokens"
)

var (
	errNothingToScore = errors.New("the engine wrote no token that could be scored")
	errDisagreement   = errors.New("the scorer and the engine disagree")
)

// checkScorer has the scorer read an answer from each model that the engine has just run.
func (e *exam) checkScorer(ctx context.Context, trials []trial) {
	s := e.Config.OpenScorer(e.Engine)
	defer s.Close()

	if len(trials) == 0 {
		e.checkScorerLibrary(ctx, s)
		return
	}
	for _, t := range trials {
		distance, compared, err := e.scorerDistance(ctx, s, t)
		switch {
		case isLibraryProblem(err):
			// Every other model would say the same.
			e.note(scorerCode(err), "", "%s", err)
			return
		case err != nil:
			e.note(scorerCode(err), t.Name, "%s", err)
		case distance > scorerLimit:
			e.note("scorer_disagrees", t.Name, distanceFormat+", where %g passes", distance, compared, scorerLimit)
		default:
			e.note("scorer_ok", t.Name, distanceFormat, distance, compared)
		}
	}
}

// checkScorerLibrary checks what it can without a model. The engine may need no library,
// so a missing library is a problem only if the settings name it.
func (e *exam) checkScorerLibrary(ctx context.Context, s *node.Scorer) {
	_, err := s.Probe(ctx)
	unwanted := errors.Is(err, scorer.ErrMissing) && e.Config.Scorer.Library == ""
	if err != nil && !unwanted {
		e.note(scorerCode(err), "", "%s", err)
		return
	}
	e.note("scorer_unchecked", "", "there is no model to score")
}

func isLibraryProblem(err error) bool {
	return errors.Is(err, scorer.ErrMissing) || errors.Is(err, scorer.ErrVersion) ||
		errors.Is(err, scorer.ErrUnloadable)
}

func scorerCode(err error) string {
	switch {
	case errors.Is(err, scorer.ErrMissing):
		return "scorer_missing"
	case errors.Is(err, scorer.ErrVersion):
		return "scorer_version"
	case errors.Is(err, scorer.ErrUnloadable):
		return "scorer_unloadable"
	case errors.Is(err, scorer.ErrWeights):
		return "scorer_weights"
	case errors.Is(err, inference.ErrResources):
		return "scorer_memory"
	case errors.Is(err, errDisagreement):
		return "scorer_disagrees"
	case errors.Is(err, errNothingToScore):
		return "scorer_unchecked"
	}
	return "scorer_no_answer"
}

// scorerDistance returns the mean distance between the engine's log-probabilities of its own answer and the
// scorer's, and how many tokens that covers.
func (e *exam) scorerDistance(ctx context.Context, s *node.Scorer, t trial) (float64, int, error) {
	ctx, cancel := context.WithTimeout(ctx, modelTime)
	defer cancel()

	prompt, err := s.Tokenize(ctx, t.Digest, scorerPrompt)
	if err != nil {
		return 0, 0, err
	}
	vocabulary, err := s.Vocabulary(ctx, t.Digest)
	if err != nil {
		return 0, 0, err
	}

	result, err := e.Engine.Generate(ctx, inference.Request{
		Model: t.Digest, Context: t.Context, Prompt: scorerPrompt,
		MaxTokens: scorerTokens, TopP: 1, Seed: 1, Alternatives: 1,
	})
	if err != nil {
		return 0, 0, fmt.Errorf("%w: %s", errNothingToScore, err.Error())
	}
	if result.PromptTokens != len(prompt) {
		return 0, 0, fmt.Errorf("%w: they read the same prompt as %d tokens and as %d",
			errDisagreement, len(prompt), result.PromptTokens)
	}
	answer := leadingIDs(result, vocabulary)
	if len(answer) == 0 {
		return 0, 0, errNothingToScore
	}

	request := inference.ScoreRequest{Model: t.Digest, Prompt: prompt, Answer: answer, Alternatives: 1}
	scores, err := s.Score(ctx, request)
	if err != nil {
		return 0, 0, err
	}
	var sum float64
	for i, score := range scores {
		sum += math.Abs(score.Logprob - result.Tokens[i].Logprob)
	}
	return sum / float64(len(scores)), len(scores), nil
}

// leadingIDs names an answer's tokens, up to the first that the engine left out. Not every engine gives IDs.
func leadingIDs(result *inference.Result, vocabulary *inference.Vocabulary) []inference.TokenID {
	var ids []inference.TokenID
	end := 0
	for _, token := range result.Tokens {
		id, known := vocabulary.ID(result.Text[token.Offset : token.Offset+token.Length])
		if !known || token.Offset != end {
			break
		}
		ids = append(ids, id)
		end += token.Length
	}
	return ids
}
