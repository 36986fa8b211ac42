package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/task"
)

const (
	// MaxRating is the best rating; 1 is the worst.
	MaxRating = 5
	// ringLength is the longest cycle that is looked for: three miners and three clients.
	ringLength = 6
)

// Tally is the ratings that one account has given another.
type Tally struct {
	Sum   int64 `json:"sum"`
	Count int64 `json:"count"`
	// Ring says that the two are on a cycle of funding and praise. Such ratings do not count.
	Ring bool `json:"ring,omitempty"`
}

// rating adds up an account's ratings, with each rater's counted as one.
func (a *Account) rating() (sum, count int64) {
	for _, t := range a.Ratings {
		if !t.Ring {
			sum += (2*t.Sum + t.Count) / (2 * t.Count)
			count++
		}
	}
	return sum, count
}

// rated returns the answer that a rating is about, and whom it is for.
func (s *State) rated(rater string, subject Subject) (e *Escrow, share *Share, other string, err error) {
	if e, share, err = s.share(subject); err != nil {
		return nil, nil, "", err
	}
	switch {
	case share.Price == 0 || share.Verdict != task.Pass:
		err = errors.New("only an answer that is being paid for can be rated")
	case rater == e.Client:
		other = share.Miner
	case rater == share.Miner:
		other = e.Client
	default:
		err = errors.New("only the client and the miner of an answer can rate each other")
	}
	return e, share, other, err
}

func (s *State) commitRating(rater string, r Sealed) error {
	e, share, _, err := s.rated(rater, r.Subject)
	if err != nil {
		return err
	}
	if _, given := share.Ratings[rater]; given || s.Height > e.RateBy {
		return fmt.Errorf("an answer is rated once, by height %d", e.RateBy)
	}
	for _, b := range share.Ratings {
		if b.Commitment == r.Commitment {
			return errors.New("that is the other side's commitment")
		}
	}
	put(&share.Ratings, rater, Ballot{Commitment: r.Commitment})
	s.Contested[r.Task] = true
	return nil
}

// revealable reports whether neither side can still choose its rating.
func (s *State) revealable(e *Escrow, share *Share) bool {
	return len(share.Ratings) == 2 || s.Height > e.RateBy
}

func (s *State) revealRating(rater string, r Opened) error {
	e, share, other, err := s.rated(rater, r.Subject)
	switch {
	case err != nil:
		return err
	case !s.revealable(e, share):
		return fmt.Errorf("ratings are revealed once both are in, or after height %d", e.RateBy)
	case share.Ratings[rater] != (Ballot{Commitment: r.RatingCommitment()}) || r.Value < 1 || r.Value > MaxRating:
		return fmt.Errorf("that is not an unrevealed rating from 1 to %d that the rater committed to", MaxRating)
	}
	share.Ratings[rater] = Ballot{r.RatingCommitment(), r.Value}
	t := s.peek(other).Ratings[rater]
	t.Sum += int64(r.Value)
	t.Count++
	put(&s.account(other).Ratings, rater, t)
	s.flagRings(rater)
	return nil
}

// backers returns who has vouched for an account: by funding it or, for a miner, by rating it well.
// A miner's rating of its client is left out, as two parties that are content are no ring.
func (s *State) backers() map[string][]string {
	backers := map[string][]string{}
	for id, a := range s.Accounts {
		for funded := range a.Funded {
			backers[funded] = append(backers[funded], id)
		}
		for rater, t := range a.Ratings {
			if t.Sum >= 4*t.Count && keyPattern.MatchString(rater) {
				backers[id] = append(backers[id], rater)
			}
		}
	}
	return backers
}

// flagRings marks the good ratings on every short cycle through an account.
func (s *State) flagRings(through string) {
	backers := s.backers()
	backed := map[string][]string{}
	for id, list := range backers {
		for _, backer := range list {
			backed[backer] = append(backed[backer], id)
		}
	}
	from := steps(through, backed)
	to := steps(through, backers)
	for miner := range to {
		for rater, t := range s.peek(miner).Ratings {
			if out, reached := from[rater]; reached && out+1+to[miner] <= ringLength && slices.Contains(backers[miner], rater) {
				t.Ring = true
				s.Accounts[miner].Ratings[rater] = t
			}
		}
	}
}

// steps returns how far each account near a start lies from it.
func steps(start string, edges map[string][]string) map[string]int {
	distance := map[string]int{start: 0}
	for queue := []string{start}; len(queue) > 0 && distance[queue[0]] < ringLength; queue = queue[1:] {
		for _, next := range edges[queue[0]] {
			if _, seen := distance[next]; !seen {
				distance[next] = distance[queue[0]] + 1
				queue = append(queue, next)
			}
		}
	}
	return distance
}
