package ledger

import (
	"maps"
	"slices"

	"github.com/minerd/minerd/task"
)

// View is an account as its owner sees it.
type View struct {
	Account      string `json:"account"`
	Coordinator  string `json:"coordinator"`
	Height       int64  `json:"height"`
	BlockSeconds int64  `json:"block_seconds"`
	Nonce        int64  `json:"nonce"`

	Balance       Amount `json:"balance"`
	Held          Amount `json:"held" doc:"Pay for answers that passed and are not settled yet."`
	Bond          Amount `json:"bond"`
	PayoutAddress string `json:"payout_address,omitempty"`
	// WithdrawAt assumes that the miner takes no more work.
	WithdrawAt int64  `json:"withdraw_at" doc:"The height from which the bond can be withdrawn."`
	Active     int64  `json:"active_tasks"`
	Pending    int64  `json:"unsettled_tasks"`
	Limit      Amount `json:"claim_limit"`

	Status         string  `json:"status" enum:"active,warned,suspended,maintenance"`
	SuspendedUntil int64   `json:"suspended_until,omitempty"`
	Rank           int     `json:"tier"`
	Score          float64 `json:"score"`
	Failures       int64   `json:"failures" doc:"Among recent_tasks."`
	Recent         int     `json:"recent_tasks"`
	Rating         float64 `json:"rating,omitempty" doc:"The mean over raters, without those in a ring."`
	// Rings are the raters with whom the account is in a ring.
	Rings []string `json:"rings,omitempty"`

	Credits  float64 `json:"credits"`
	Delegate string  `json:"delegate,omitempty"`
	Stake    Amount  `json:"effective_stake"`

	Disputes []Case `json:"disputes,omitempty" doc:"Those in which the account is a party."`
}

// Case is a dispute, as far as it is public before the votes are revealed. It is not a task's case of evidence.
// It keeps this name because the API's schema has it.
type Case struct {
	Subject
	Phase   Phase        `json:"phase"`
	Until   int64        `json:"until"`
	Appeal  bool         `json:"appeal"`
	Verdict task.Verdict `json:"verdict" doc:"The one that stands at present."`
	Panel   []string     `json:"panel,omitempty"`
	// Evidence is what the panel fetches.
	Evidence string `json:"evidence"`
}

// eachRatedOrDisputed calls fn for each answer that may have a rating or a dispute, in a fixed order.
func (s *State) eachRatedOrDisputed(fn func(Subject, *Escrow, *PendingAnswer)) {
	for _, id := range sortedKeys(s.RatedOrDisputed) {
		for _, answer := range s.Escrows[id].Answers {
			fn(Subject{Task: id, Miner: answer.Miner}, s.Escrows[id], answer)
		}
	}
}

// disputeViews returns the disputes that match.
func (s *State) disputeViews(match func(*Escrow, *PendingAnswer) bool) (all []Case) {
	s.eachRatedOrDisputed(func(subject Subject, e *Escrow, answer *PendingAnswer) {
		d := answer.Dispute
		if d == nil || !match(e, answer) {
			return
		}
		all = append(all, Case{
			Subject:  subject,
			Phase:    d.Phase,
			Until:    d.Until,
			Appeal:   d.Appeal,
			Verdict:  answer.Verdict,
			Panel:    slices.Clone(d.Panel),
			Evidence: e.Evidence,
		})
	})
	return all
}

// Hearings returns the disputes whose panels are replaying now.
func (s *State) Hearings() []Case {
	return s.disputeViews(func(_ *Escrow, answer *PendingAnswer) bool { return answer.Dispute.Phase == Committing })
}

// View returns an account's present state.
func (s *State) View(id string) View {
	a := s.peek(id)
	v := View{
		Account:      id,
		Coordinator:  s.Coordinator,
		Height:       s.Height,
		BlockSeconds: s.Params.BlockSeconds,
		Nonce:        a.Nonce,

		Balance:       a.Balance,
		Held:          a.Held,
		Bond:          a.Bond,
		PayoutAddress: a.PayoutAddress,
		WithdrawAt:    s.withdrawAt(a),
		Active:        a.Active,
		Pending:       a.Pending,
		Limit:         s.limit(a),

		Status:         s.status(a),
		SuspendedUntil: a.SuspendedUntil,
		Rank:           s.rank(a),
		Score:          float64(a.Score) / point,
		Failures:       a.Tasks.failures(),
		Recent:         len(a.Tasks),

		Credits:  float64(s.credits(a)) / creditUnit,
		Delegate: a.Delegate,

		Disputes: s.disputeViews(func(e *Escrow, answer *PendingAnswer) bool { return e.Client == id || answer.Miner == id }),
	}

	if a.Bond > 0 {
		v.Stake = s.stakes()[id]
	}
	if sum, count := a.rating(); count > 0 {
		v.Rating = float64(sum) / float64(count)
	}
	for _, rater := range sortedKeys(a.Ratings) {
		if a.Ratings[rater].Ring {
			v.Rings = append(v.Rings, rater)
		}
	}
	return v
}

// Chores are the steps that the ledger is waiting for an account to take.
type Chores struct {
	// Uncredited is the work that can be turned into credits. Commits are the open commitments, by hash.
	Uncredited []CreditReceipt     `json:"claims,omitempty"`
	Commits    map[string]Deadline `json:"commits,omitempty"`
	// Seats are the panels that await the account's vote. Votes and Ratings are ready to be revealed.
	Seats   []Case         `json:"seats,omitempty"`
	Votes   []BallotCommit `json:"votes,omitempty"`
	Ratings []BallotCommit `json:"ratings,omitempty"`
}

// Chores returns the steps that an account can take now.
func (s *State) Chores(id string) Chores {
	a := s.peek(id)
	c := Chores{Uncredited: s.creditable(a), Commits: maps.Clone(a.Commits)}

	c.Seats = s.disputeViews(func(_ *Escrow, answer *PendingAnswer) bool {
		d := answer.Dispute
		_, voted := d.Ballots[id]
		return d.Phase == Committing && slices.Contains(d.Panel, id) && !voted
	})

	s.eachRatedOrDisputed(func(subject Subject, e *Escrow, answer *PendingAnswer) {
		rating, waiting := unrevealed(answer.Ratings, id)
		if waiting && s.revealable(e, answer) && answer.Verdict == task.Pass {
			c.Ratings = append(c.Ratings, BallotCommit{Subject: subject, Commitment: rating.Commitment})
		}

		if d := answer.Dispute; d != nil && d.Phase == Revealing {
			if vote, waiting := unrevealed(d.Ballots, id); waiting {
				c.Votes = append(c.Votes, BallotCommit{Subject: subject, Commitment: vote.Commitment})
			}
		}
	})
	return c
}

// creditable returns receipts for an account's uncredited work, but no more than its commitments can hold.
func (s *State) creditable(a *Account) (receipts []CreditReceipt) {
	jobs := sortedKeys(a.Uncredited)
	jobs = jobs[:min(len(jobs), MaxCommits*MaxCreditBatch)]

	for _, job := range jobs {
		work := a.Uncredited[job]
		stillGrowing := s.Height < work.From
		if !stillGrowing {
			receipts = append(receipts, CreditReceipt{Job: job, Model: work.Model, Tokens: work.Tokens})
		}
	}
	return receipts
}

// Raters returns the API keys that have a rating to reveal.
func (s *State) Raters() (ids []string) {
	s.eachRatedOrDisputed(func(_ Subject, e *Escrow, answer *PendingAnswer) {
		_, waiting := unrevealed(answer.Ratings, e.Client)
		if waiting && !slices.Contains(ids, e.Client) {
			ids = append(ids, e.Client)
		}
	})
	return ids
}

// Answerers returns the miners whose answers to a task have a given verdict and are not yet resolved.
func (s *State) Answerers(id string, verdict task.Verdict) (miners []string) {
	if e := s.Escrows[id]; e != nil {
		for _, answer := range e.Answers {
			if answer.Verdict == verdict {
				miners = append(miners, answer.Miner)
			}
		}
	}
	return miners
}

// Assignees returns the miners that are on an open task.
func (s *State) Assignees(id string) []string {
	if e := s.Escrows[id]; e != nil {
		return slices.Clone(e.Assignees)
	}
	return nil
}

// Clients returns the accounts that have coins in an escrow, or may still get coins from an escrow.
func (s *State) Clients() map[string]bool {
	clients := map[string]bool{}
	for _, e := range s.Escrows {
		clients[e.Client] = true
	}
	return clients
}

// Overdue returns the open tasks that the next height would refund.
func (s *State) Overdue() []string {
	return slices.DeleteFunc(sortedKeys(s.Running), func(id string) bool { return s.Escrows[id].Due > s.Height })
}

// Terms are what anyone who works or pays on a network needs to know.
type Terms struct {
	Params Params    `json:"params"`
	Models []Listing `json:"models" doc:"A model that is not listed is free."`
	Chain  *Chain    `json:"chain,omitempty" doc:"Where the ledger settles, if anywhere."`
}

// Terms returns the present terms.
func (s *State) Terms() Terms {
	t := Terms{Params: s.Params, Models: []Listing{}, Chain: s.Chain}
	for _, digest := range sortedKeys(s.Models) {
		t.Models = append(t.Models, s.Models[digest])
	}
	return t
}

// Visible returns the number of the last entry that other nodes may read. The entry that opens a task names the
// payer, which shows whether the task is a canary. So the log is hidden from the oldest open task on.
func (s *State) Visible() int64 {
	last := s.Seq
	for _, opened := range s.Running {
		last = min(last, opened-1)
	}
	return last
}
