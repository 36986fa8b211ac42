package ledger

import (
	"slices"

	"github.com/minerd/minerd/task"
)

// Secrets makes and opens one account's ratings and votes. A salt follows from the node's key and a
// value is found by trying each, so nothing has to be stored between committing and revealing.
type Secrets struct {
	Key                  *task.Key
	Coordinator, Account string
}

func (s Secrets) opened(purpose string, subject Subject, value byte) Opened {
	return Opened{subject, value, s.Key.Derive(purpose, s.Coordinator, s.Account, subject)}
}

// Rate commits to a rating.
func (s Secrets) Rate(subject Subject, rating byte) Action {
	return Action{CommitRating: &Sealed{subject, s.opened("rating", subject, rating).RatingCommitment()}}
}

// Vote commits to a vote.
func (s Secrets) Vote(subject Subject, verdict task.Verdict) Action {
	return Action{CommitVote: &Sealed{subject, s.opened("vote", subject, byte(1+slices.Index(Verdicts, verdict))).VoteCommitment(s.Account)}}
}

// Reveals opens every rating and vote that is due.
func (s Secrets) Reveals(c Chores) (actions []Action) {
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
