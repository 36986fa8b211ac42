package ledger

import (
	"errors"
	"fmt"

	"github.com/minerd/minerd/task"
)

const (
	// MaxRating is the best rating; 1 is the worst.
	MaxRating = 5
	// middlingRating neither raises nor lowers a miner's weight.
	middlingRating = 3
	// goodRating is the lowest mean rating that counts as praise in a ring.
	goodRating = 4
)

// Tally is the ratings that one account has given another.
type Tally struct {
	Sum   int64 `json:"sum"`
	Count int64 `json:"count"`
	// Ring says that the two accounts are on a cycle of funding and praise. Such ratings do not count.
	Ring bool `json:"ring,omitempty"`
}

// rating adds up an account's ratings. Each rater counts once, with the mean of its ratings.
func (a *Account) rating() (sum, count int64) {
	for _, t := range a.Ratings {
		if !t.Ring {
			sum += (2*t.Sum + t.Count) / (2 * t.Count) // the mean, rounded to the nearest whole number
			count++
		}
	}
	return sum, count
}

// rated returns the answer that a rating is about, and the account that receives the rating.
func (s *State) rated(rater string, subject Subject) (e *Escrow, answer *PendingAnswer, other string, err error) {
	e, answer, err = s.findAnswer(subject)
	if err != nil {
		return nil, nil, "", err
	}

	switch {
	case answer.Price == 0 || answer.Verdict != task.Pass:
		err = errors.New("only an answer that is being paid for can be rated")
	case rater == e.Client:
		other = answer.Miner
	case rater == answer.Miner:
		other = e.Client
	default:
		err = errors.New("only the client and the miner of an answer can rate each other")
	}
	return e, answer, other, err
}

func (s *State) commitRating(rater string, r BallotCommit) error {
	e, answer, _, err := s.rated(rater, r.Subject)
	if err != nil {
		return err
	}
	if _, given := answer.Ratings[rater]; given || s.Height > e.RateBy {
		return fmt.Errorf("an answer is rated once, by height %d", e.RateBy)
	}
	for _, b := range answer.Ratings {
		if b.Commitment == r.Commitment {
			return errors.New("that is the other side's commitment")
		}
	}

	put(&answer.Ratings, rater, Ballot{Commitment: r.Commitment})
	s.RatedOrDisputed[r.Task] = true
	return nil
}

// revealable reports whether neither side can still choose its rating.
func (s *State) revealable(e *Escrow, answer *PendingAnswer) bool {
	return len(answer.Ratings) == 2 || s.Height > e.RateBy
}

func (s *State) revealRating(rater string, r BallotReveal) error {
	e, answer, other, err := s.rated(rater, r.Subject)
	if err != nil {
		return err
	}
	if !s.revealable(e, answer) {
		return fmt.Errorf("ratings are revealed once both are in, or after height %d", e.RateBy)
	}
	commitment := r.RatingCommitment()
	committed := answer.Ratings[rater] == Ballot{Commitment: commitment}
	if !committed || r.Value < 1 || r.Value > MaxRating {
		return fmt.Errorf("that is not an unrevealed rating from 1 to %d that the rater committed to", MaxRating)
	}

	answer.Ratings[rater] = Ballot{Commitment: commitment, Value: r.Value}

	tally := s.peek(other).Ratings[rater]
	tally.Sum += int64(r.Value)
	tally.Count++
	put(&s.account(other).Ratings, rater, tally)

	s.flagRings(rater)
	return nil
}
