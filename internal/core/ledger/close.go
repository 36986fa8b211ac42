package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// close enters a task's record. It holds the price of each answer for the window, and refunds the rest at once.
func (s *State) close(c Close) error {
	e := s.Escrows[c.Task]
	if err := s.checkClose(c, e); err != nil {
		return err
	}
	s.Record = c.Record

	// An overdue task has been refunded already, so nothing is left to pay the miners with.
	if e == nil {
		for _, w := range c.Work {
			s.post(w.Miner, c.Task, Withheld, 0, ReasonLate)
		}
		return nil
	}

	assignees := e.Assignees
	s.unassign(e, nil)
	delete(s.Running, c.Task)
	e.Evidence = c.Evidence
	e.Due = s.Height + s.Params.WindowBlocks
	e.RateBy = s.Height + s.Params.RatingBlocks

	held := s.enterWork(c, e, assignees)
	s.addCoins(e.Client, c.Task, Refunded, e.Funds-held, ReasonUnused)
	e.Funds = held

	switch {
	case len(e.Shares) == 0:
		delete(s.Escrows, c.Task)
	case e.value() == 0 && s.Chain == nil && e.allPassed():
		s.Free = append(s.Free, c.Task)
		s.resolveOldestFree()
	}
	return nil
}

func (s *State) checkClose(c Close, e *Escrow) error {
	if c.Record != s.Record+1 {
		return fmt.Errorf("record %d is entered after record %d", c.Record, s.Record)
	}
	if e != nil && (!s.isOpen(c.Task) || c.Input != e.Input) {
		return errors.New("the task is closed already, or its record is for another input")
	}

	seen := map[string]bool{}
	for _, w := range c.Work {
		_, err := task.PublicKey(w.Miner)
		if err != nil || w.Tokens < 0 || seen[w.Miner] {
			return errors.New("the record's miners are malformed")
		}
		seen[w.Miner] = true
	}
	return nil
}

// enterWork gives a share to each assignee that answered, and returns what the shares cost together.
func (s *State) enterWork(c Close, e *Escrow, assignees []string) (cost Amount) {
	for _, w := range c.Work {
		e.Parties = append(e.Parties, w.Miner)
		e.Parties = append(e.Parties, w.Verifiers...)

		switch {
		case w.Conduct != Answered:
			s.noteConduct(s.account(w.Miner), w.Conduct, false)
			s.post(w.Miner, c.Task, Withheld, 0, w.Reason)
		case !slices.Contains(assignees, w.Miner):
			s.post(w.Miner, c.Task, Withheld, 0, ReasonOverLimit)
		default:
			tokens := min(w.Tokens, e.MaxTokens)
			share := &Share{Work: w, Price: e.Listing.Value(tokens)}
			e.Shares = append(e.Shares, share)
			cost += e.cost(share.Price)
			s.hold(c.Task, e, share)
		}
	}
	return cost
}

// hold applies the coordinator's verdict on a new share to the share's miner.
func (s *State) hold(id string, e *Escrow, share *Share) {
	miner := s.account(share.Miner)
	miner.Pending++
	miner.WorkedAt = s.Height

	badAnswer := share.Verdict == task.Fail || share.Reason == verify.ReasonUnproven
	s.noteConduct(miner, Answered, badAnswer)

	verdict := share.Verdict
	reason := share.Reason
	if verdict == task.Pass {
		reason = ReasonWindow
		put(&miner.Models, e.Listing.Digest, s.Height)
	}

	// setVerdict first undoes the share's present verdict. Inconclusive is the one that leaves nothing to undo.
	share.Verdict = task.Inconclusive
	s.setVerdict(id, e, share, verdict, reason)
}

// setVerdict undoes what a share's verdict did to its miner, and applies another verdict.
func (s *State) setVerdict(id string, e *Escrow, share *Share, verdict task.Verdict, reason string) {
	miner := s.account(share.Miner)
	pay := e.pay(share.Price)

	switch share.Verdict {
	case task.Pass:
		miner.Held -= pay
		miner.Score = max(0, miner.Score-point)
	case task.Fail:
		s.undoConviction(id, share, reason)
	}

	share.Verdict = verdict
	switch verdict {
	case task.Pass:
		miner.Held += pay
		s.addPass(miner)
		s.post(share.Miner, id, Held, pay, reason)
	case task.Fail:
		s.post(share.Miner, id, Withheld, pay, reason)
		s.convict(id, share, reason)
	default:
		s.post(share.Miner, id, Withheld, pay, reason)
	}
}

// convict takes a miner's bond and reputation at once. A dispute can still give them back, so the share keeps both
// until it is resolved.
func (s *State) convict(id string, share *Share, reason string) {
	miner := s.account(share.Miner)
	share.Frozen = miner.Bond
	share.LostScore = miner.Score
	miner.Bond = 0
	miner.Score = 0

	if share.Frozen > 0 {
		s.post(share.Miner, id, Frozen, share.Frozen, reason)
	}
}

// undoConviction gives back what convict took. If another conviction stands against the miner, that conviction
// takes over the bond and the reputation instead.
func (s *State) undoConviction(id string, share *Share, reason string) {
	if other := s.otherConviction(share); other != nil {
		other.Frozen += share.Frozen
		other.LostScore = max(other.LostScore, share.LostScore)
	} else {
		miner := s.account(share.Miner)
		miner.Bond += share.Frozen
		miner.Score = min(miner.Score+share.LostScore, s.Params.threshold(Ranks))
		if share.Frozen > 0 {
			s.post(share.Miner, id, Restored, share.Frozen, reason)
		}
	}

	share.Frozen = 0
	share.LostScore = 0
}

// otherConviction returns another share of the same miner with the verdict fail, or nil if there is none.
func (s *State) otherConviction(share *Share) *Share {
	for _, id := range sortedKeys(s.Escrows) {
		for _, other := range s.Escrows[id].Shares {
			if other != share && other.Miner == share.Miner && other.Verdict == task.Fail {
				return other
			}
		}
	}
	return nil
}
