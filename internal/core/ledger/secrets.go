package ledger

import (
	"slices"

	"github.com/minerd/minerd/task"
)

// Secrets makes and opens one account's ratings and votes. Each salt is derived from the node's key, and a committed
// value is found again by trying every possible one. So nothing has to be stored between committing and revealing.
type Secrets struct {
	Key                  *task.Key
	Coordinator, Account string
}

func (s Secrets) opened(purpose string, subject Subject, value byte) BallotReveal {
	salt := s.Key.Derive(purpose, s.Coordinator, s.Account, subject)
	return BallotReveal{Subject: subject, Value: value, Salt: salt}
}

// Rate commits to a rating.
func (s Secrets) Rate(subject Subject, rating byte) Action {
	commitment := s.opened("rating", subject, rating).RatingCommitment()
	return Action{CommitRating: &BallotCommit{Subject: subject, Commitment: commitment}}
}

// Vote commits to a vote.
func (s Secrets) Vote(subject Subject, verdict task.Verdict) Action {
	value := byte(1 + slices.Index(Verdicts, verdict))
	commitment := s.opened("vote", subject, value).VoteCommitment(s.Account)
	return Action{CommitVote: &BallotCommit{Subject: subject, Commitment: commitment}}
}

// Reveals opens every rating and vote that is due.
func (s Secrets) Reveals(c Chores) (actions []Action) {
	// There are fewer verdicts than ratings, so the loop covers every vote's value too.
	for value := byte(1); value <= MaxRating; value++ {
		for _, sealed := range c.Ratings {
			if o := s.opened("rating", sealed.Subject, value); o.RatingCommitment() == sealed.Commitment {
				actions = append(actions, Action{RevealRating: &o})
			}
		}
		for _, sealed := range c.Votes {
			if o := s.opened("vote", sealed.Subject, value); o.VoteCommitment(s.Account) == sealed.Commitment {
				actions = append(actions, Action{RevealVote: &o})
			}
		}
	}
	return actions
}
