package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// Escrow holds a task's price, from the opening of the task until its last answer is resolved: paid or refunded.
type Escrow struct {
	Client string    `json:"client"`
	Input  task.Hash `json:"input"`
	// Listing and the other terms are fixed when the task is opened.
	Listing   Listing     `json:"listing"`
	MaxTokens int         `json:"max_tokens"`
	K         int         `json:"k"`
	Bounty    BasisPoints `json:"bounty_bp"`
	Insurance BasisPoints `json:"insurance_bp"`
	// Funds is what is left of the client's money.
	Funds Amount `json:"funds,omitempty"`
	// Due is the last height at which an open task can be closed, or a closed one disputed.
	Due int64 `json:"due"`
	// Assignees are an open task's miners, without those whose limits did not allow the task.
	Assignees []string `json:"claimants,omitempty"`

	// The remaining fields are set when the task is closed. RateBy is the last height for committing to a rating.
	// Parties are the miners and verifiers that had a part in the task, and so cannot sit on its panels.
	Evidence string           `json:"evidence,omitempty"`
	RateBy   int64            `json:"rate_by,omitempty"`
	Parties  []string         `json:"parties,omitempty"`
	Answers  []*PendingAnswer `json:"shares,omitempty"`
}

// PendingAnswer is an answer that is waiting to be resolved.
type PendingAnswer struct {
	Work
	// Price is what the answer costs if it passes.
	Price Amount `json:"price,omitempty"`
	// Frozen and LostScore are what a conviction has taken, and a dispute can give back.
	Frozen    Amount   `json:"frozen,omitempty"`
	LostScore int64    `json:"lost_score,omitempty"`
	Dispute   *Dispute `json:"dispute,omitempty"`
	// Ratings are the client's and the miner's ratings of each other, by rater.
	Ratings map[string]Ballot `json:"ratings,omitempty"`
}

// value is the price of the longest answer that the task allows.
func (e *Escrow) value() Amount { return e.Listing.Value(e.MaxTokens) }

// cost is a price with its insurance.
func (e *Escrow) cost(price Amount) Amount { return price + e.Insurance.Of(price) }

// pay is the miner's part of a price.
func (e *Escrow) pay(price Amount) Amount { return price - e.Bounty.Of(price) }

func (e *Escrow) allPassed() bool {
	return !slices.ContainsFunc(e.Answers, func(answer *PendingAnswer) bool { return answer.Verdict != task.Pass })
}

// isOpen reports whether a task has been opened, and neither closed nor refunded.
func (s *State) isOpen(id string) bool { return s.Running[id] != 0 }

// findAnswer finds one miner's answer to one task.
func (s *State) findAnswer(subject Subject) (*Escrow, *PendingAnswer, error) {
	if e := s.Escrows[subject.Task]; e != nil {
		for _, answer := range e.Answers {
			if answer.Miner == subject.Miner {
				return e, answer, nil
			}
		}
	}
	return nil, nil, errors.New(
		"that miner has no answer to that task which is waiting to be settled; it may be settled already")
}

// Quote returns the value of a task, and the amount that k replicas of the task lock.
func (s *State) Quote(model string, maxTokens, k int) (value, locked Amount) {
	e := Escrow{Listing: s.Listing(model), MaxTokens: maxTokens, Insurance: s.Params.Insurance}
	value = e.value()
	locked = scale(e.cost(value), int64(k), 1)
	return value, locked
}

// open locks a task's price in a new escrow, and assigns the task to its first miners.
func (s *State) open(o Open) error {
	err := errors.Join(
		task.CheckID(o.Task),
		CheckAccount(o.Client),
		s.checkAssign(o.Assign, o.K),
		between("k", 1, limits.Replicas, int64(o.K)),
		between("max_tokens", 1, limits.OutputTokens, int64(o.MaxTokens)),
	)
	if err != nil {
		return err
	}

	value, locked := s.Quote(o.Model, o.MaxTokens, o.K)
	lowestTier := s.Params.TierOf(value)
	switch {
	case o.Number <= s.Number || s.Escrows[o.Task] != nil:
		return errors.New("the task has been opened before")
	case o.Client != Pool && !isAPIKey(o.Client):
		return errors.New("a task is paid for by an API key or by the pool")
	case o.Tier.Below(lowestTier) || o.K < o.Tier.Replicas():
		return fmt.Errorf("a task worth %s needs the tier %s or higher, with its number of replicas", value, lowestTier)
	}
	if err := s.Afford(o.Client, locked); err != nil {
		return err
	}

	s.takeCoins(o.Client, o.Task, Locked, locked, "")
	s.Number = o.Number
	s.Running[o.Task] = s.Seq + 1 // Seq moves on only after the entry has been applied.
	s.Escrows[o.Task] = &Escrow{
		Client:    o.Client,
		Input:     o.Input,
		Listing:   s.Listing(o.Model),
		MaxTokens: o.MaxTokens,
		K:         o.K,
		Bounty:    s.Params.Bounty,
		Insurance: s.Params.Insurance,
		Funds:     locked,
	}

	// The assignment has been checked above, so it cannot be refused now that the state has changed.
	return s.assign(o.Assign)
}

func (s *State) checkAssign(a Assign, k int) error {
	sorted := slices.Sorted(slices.Values(a.Miners))
	distinct := slices.Compact(sorted)
	if len(a.Miners) > k || len(distinct) != len(a.Miners) {
		return fmt.Errorf("a task has at most %d miners, each once", k)
	}
	return between("the deadline", s.Height, s.Height+maxBlocks, a.Deadline)
}

// assign sets an open task's miners and deadline. It skips a miner that may not take the task. Such a miner is not
// given the input, and cannot be paid.
func (s *State) assign(a Assign) error {
	if !s.isOpen(a.Task) {
		return errors.New("the task is not open")
	}
	e := s.Escrows[a.Task]
	if err := s.checkAssign(a, e.K); err != nil {
		return err
	}

	s.unassign(e, a.Miners)
	for _, id := range a.Miners {
		fitness := s.Fitness(id, e.value())
		mayTake := fitness.Weight > 0 && !fitness.Full
		if !mayTake || slices.Contains(e.Assignees, id) {
			continue
		}

		miner := s.account(id)
		miner.Active++
		miner.Exposure += e.value()
		miner.WorkedAt = s.Height
		e.Assignees = append(e.Assignees, id)
	}

	e.Due = a.Deadline + s.Params.GraceBlocks
	return nil
}

// unassign takes every miner off a task, except those in keep.
func (s *State) unassign(e *Escrow, keep []string) {
	var kept []string
	for _, id := range e.Assignees {
		miner := s.account(id)
		if slices.Contains(keep, id) {
			kept = append(kept, id)
			continue
		}
		miner.Active--
		miner.Exposure -= e.value()
	}
	e.Assignees = kept
}
