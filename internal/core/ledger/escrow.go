package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// Escrow is a task from its opening until its last answer is settled.
type Escrow struct {
	Client string    `json:"client"`
	Input  task.Hash `json:"input"`
	// The terms are fixed at the opening.
	Listing   Listing     `json:"listing"`
	MaxTokens int         `json:"max_tokens"`
	K         int         `json:"k"`
	Bounty    BasisPoints `json:"bounty_bp"`
	Insurance BasisPoints `json:"insurance_bp"`
	// Funds is what is left of the client's money.
	Funds Amount `json:"funds,omitempty"`
	// Due is the last height at which an open task can be closed, or a closed one disputed.
	Due int64 `json:"due"`
	// Claimants are the miners that are on an open task, within their limits.
	Claimants []string `json:"claimants,omitempty"`

	// These are set when the task is closed.
	Evidence string   `json:"evidence,omitempty"`
	RateBy   int64    `json:"rate_by,omitempty"`
	Parties  []string `json:"parties,omitempty"`
	Shares   []*Share `json:"shares,omitempty"`
}

// Share is an answer that is waiting to be settled.
type Share struct {
	Work
	// Price is what the answer costs if it passes.
	Price Amount `json:"price,omitempty"`
	// Frozen and LostScore are what a conviction has taken, and a dispute can give back.
	Frozen    Amount   `json:"frozen,omitempty"`
	LostScore int64    `json:"lost_score,omitempty"`
	Dispute   *Dispute `json:"dispute,omitempty"`
	// Ratings are the client's and the miner's, by who gives them.
	Ratings map[string]Ballot `json:"ratings,omitempty"`
}

func (e *Escrow) value() Amount { return e.Listing.Value(e.MaxTokens) }

// cost is a price with its insurance.
func (e *Escrow) cost(price Amount) Amount { return price + e.Insurance.Of(price) }

// pay is the miner's part of a price.
func (e *Escrow) pay(price Amount) Amount { return price - e.Bounty.Of(price) }

// Quote returns the value of a task, and what k replicas of it lock.
func (s *State) Quote(model string, maxTokens, k int) (value, locked Amount) {
	e := Escrow{Listing: s.Listing(model), MaxTokens: maxTokens, Insurance: s.Params.Insurance}
	return e.value(), scale(e.cost(e.value()), int64(k), 1)
}

func (s *State) checkAssign(a Assign, k int) error {
	if len(a.Miners) > k || len(slices.Compact(slices.Sorted(slices.Values(a.Miners)))) != len(a.Miners) {
		return fmt.Errorf("a task has at most %d miners, each once", k)
	}
	return between("the deadline", s.Height, s.Height+maxBlocks, a.Deadline)
}

func (s *State) open(o Open) error {
	if err := errors.Join(
		task.CheckID(o.Task), CheckAccount(o.Client), s.checkAssign(o.Assign, o.K),
		between("k", 1, limits.Replicas, int64(o.K)), between("max_tokens", 1, limits.OutputTokens, int64(o.MaxTokens)),
	); err != nil {
		return err
	}
	value, locked := s.Quote(o.Model, o.MaxTokens, o.K)
	switch least := s.Params.TierOf(value); {
	case o.Number <= s.Number || s.Escrows[o.Task] != nil:
		return errors.New("the task has been opened before")
	case o.Client != Pool && !keyPattern.MatchString(o.Client):
		return errors.New("a task is paid for by an API key or by the pool")
	case o.Tier.Below(least) || o.K < o.Tier.Replicas():
		return fmt.Errorf("a task worth %s needs the tier %s or higher, with its number of replicas", value, least)
	}
	if err := s.Afford(o.Client, locked); err != nil {
		return err
	}
	s.debit(o.Client, o.Task, Locked, locked, "")
	s.Number = o.Number
	s.Running[o.Task] = s.Seq + 1
	s.Escrows[o.Task] = &Escrow{
		Client: o.Client, Input: o.Input, Listing: s.Listing(o.Model), MaxTokens: o.MaxTokens, K: o.K,
		Bounty: s.Params.Bounty, Insurance: s.Params.Insurance, Funds: locked,
	}
	return s.assign(o.Assign)
}

// assign passes over a miner that may not take the task. It is then not given the input, and cannot be paid.
func (s *State) assign(a Assign) error {
	e := s.Escrows[a.Task]
	if s.Running[a.Task] == 0 {
		return errors.New("the task is not open")
	}
	if err := s.checkAssign(a, e.K); err != nil {
		return err
	}
	s.release(e, a.Miners)
	for _, id := range a.Miners {
		if f := s.Fitness(id, e.value()); f.Weight > 0 && !f.Full && !slices.Contains(e.Claimants, id) {
			miner := s.account(id)
			miner.Active, miner.Exposure, miner.WorkedAt = miner.Active+1, miner.Exposure+e.value(), s.Height
			e.Claimants = append(e.Claimants, id)
		}
	}
	e.Due = a.Deadline + s.Params.GraceBlocks
	return nil
}

// release takes every claimant off a task but those to keep.
func (s *State) release(e *Escrow, keep []string) {
	var kept []string
	for _, id := range e.Claimants {
		if miner := s.account(id); slices.Contains(keep, id) {
			kept = append(kept, id)
		} else {
			miner.Active, miner.Exposure = miner.Active-1, miner.Exposure-e.value()
		}
	}
	e.Claimants = kept
}

func (s *State) checkClose(c Close, e *Escrow) error {
	if c.Record != s.Record+1 {
		return fmt.Errorf("record %d is entered after record %d", c.Record, s.Record)
	}
	if e != nil && (s.Running[c.Task] == 0 || c.Input != e.Input) {
		return errors.New("the task is closed already, or its record is for another input")
	}
	for i, w := range c.Work {
		if _, err := task.PublicKey(w.Miner); err != nil || w.Tokens < 0 || slices.ContainsFunc(c.Work[:i], func(o Work) bool { return o.Miner == w.Miner }) {
			return errors.New("the record's miners are malformed")
		}
	}
	return nil
}

// close holds the price of each answer for the window, and refunds the rest at once.
func (s *State) close(c Close) error {
	e := s.Escrows[c.Task]
	if err := s.checkClose(c, e); err != nil {
		return err
	}
	s.Record = c.Record
	if e == nil { // refunded already
		for _, w := range c.Work {
			s.post(w.Miner, c.Task, Withheld, 0, ReasonLate)
		}
		return nil
	}
	claimants := e.Claimants
	needed := Amount(0)
	s.release(e, nil)
	delete(s.Running, c.Task)
	e.Evidence = c.Evidence
	e.Due = s.Height + s.Params.WindowBlocks
	e.RateBy = s.Height + s.Params.RatingBlocks
	for _, w := range c.Work {
		e.Parties = append(append(e.Parties, w.Miner), w.Verifiers...)
		switch {
		case w.Conduct != Answered:
			s.note(s.account(w.Miner), w.Conduct, false)
			s.post(w.Miner, c.Task, Withheld, 0, w.Reason)
		case !slices.Contains(claimants, w.Miner):
			s.post(w.Miner, c.Task, Withheld, 0, ReasonUnclaimed)
		default:
			share := &Share{Work: w, Price: e.Listing.Value(min(w.Tokens, e.MaxTokens))}
			e.Shares, needed = append(e.Shares, share), needed+e.cost(share.Price)
			s.hold(c.Task, e, share)
		}
	}
	s.credit(e.Client, c.Task, Refunded, e.Funds-needed, ReasonUnused)
	e.Funds = needed
	if len(e.Shares) == 0 {
		delete(s.Escrows, c.Task)
	} else if e.value() == 0 && s.Chain == nil && !slices.ContainsFunc(e.Shares, func(share *Share) bool { return share.Verdict != task.Pass }) {
		s.Free = append(s.Free, c.Task)
		s.settleEarly()
	}
	return nil
}

// settleEarly keeps a free network's state from growing with its traffic. No money rides on those tasks,
// as long as no chain mints for them, and no miner has a verdict to appeal.
func (s *State) settleEarly() {
	for ; int64(len(s.Free)) > s.Params.FreeWindow; s.Free = s.Free[1:] {
		if id := s.Free[0]; s.Escrows[id] != nil && s.Running[id] == 0 && !s.Contested[id] {
			s.Escrows[id].Due = s.Height - 1
			s.mature(id, task.Hash{}) // the seed is for panels alone
		}
	}
}

func (s *State) hold(id string, e *Escrow, share *Share) {
	miner := s.account(share.Miner)
	miner.Pending++
	miner.WorkedAt = s.Height
	s.note(miner, Answered, share.Verdict == task.Fail || share.Reason == verify.ReasonUnproven)
	verdict := share.Verdict
	reason := share.Reason
	share.Verdict = task.Inconclusive
	if verdict == task.Pass {
		reason = ReasonWindow
		put(&miner.Models, e.Listing.Digest, s.Height)
	}
	s.setVerdict(id, e, share, verdict, reason)
}

// setVerdict undoes what a share's verdict did to its miner, and applies another. A conviction
// takes the bond out of use at once; it is paid out only when the share is settled.
func (s *State) setVerdict(id string, e *Escrow, share *Share, verdict task.Verdict, reason string) {
	miner := s.account(share.Miner)
	pay := e.pay(share.Price)
	switch share.Verdict {
	case task.Pass:
		miner.Held -= pay
		miner.Score = max(0, miner.Score-point)
	case task.Fail:
		if other := s.otherConviction(share); other != nil {
			other.Frozen += share.Frozen
			other.LostScore = max(other.LostScore, share.LostScore)
		} else {
			miner.Bond, miner.Score = miner.Bond+share.Frozen, min(miner.Score+share.LostScore, s.Params.threshold(Tiers))
			if share.Frozen > 0 {
				s.post(share.Miner, id, Restored, share.Frozen, reason)
			}
		}
		share.Frozen = 0
		share.LostScore = 0
	}
	share.Verdict = verdict
	if verdict == task.Pass {
		miner.Held += pay
		s.gain(miner)
		s.post(share.Miner, id, Held, pay, reason)
		return
	}
	s.post(share.Miner, id, Withheld, pay, reason)
	if verdict == task.Fail {
		share.Frozen = miner.Bond
		share.LostScore = miner.Score
		miner.Bond = 0
		miner.Score = 0
		if share.Frozen > 0 {
			s.post(share.Miner, id, Frozen, share.Frozen, reason)
		}
	}
}

// otherConviction returns another that stands against the same miner, and so keeps its bond frozen.
func (s *State) otherConviction(but *Share) *Share {
	for _, id := range sortedKeys(s.Escrows) {
		for _, share := range s.Escrows[id].Shares {
			if share != but && share.Miner == but.Miner && share.Verdict == task.Fail {
				return share
			}
		}
	}
	return nil
}
