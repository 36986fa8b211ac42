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
	case len(e.Answers) == 0:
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

// enterWork enters the answer of each assignee that gave one, and returns what those answers cost together.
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
			answer := &PendingAnswer{Work: w, Price: e.Listing.Value(tokens)}
			e.Answers = append(e.Answers, answer)
			cost += e.cost(answer.Price)
			s.hold(c.Task, e, answer)
		}
	}
	return cost
}

// hold applies the coordinator's verdict on a new answer to the answer's miner.
func (s *State) hold(id string, e *Escrow, answer *PendingAnswer) {
	miner := s.account(answer.Miner)
	miner.Pending++
	miner.WorkedAt = s.Height

	badAnswer := answer.Verdict == task.Fail || answer.Reason == verify.ReasonUnproven
	s.noteConduct(miner, Answered, badAnswer)

	verdict := answer.Verdict
	reason := answer.Reason
	if verdict == task.Pass {
		reason = ReasonWindow
		put(&miner.Models, e.Listing.Digest, s.Height)
	}

	// setVerdict first undoes the answer's present verdict. Inconclusive is the one that leaves nothing to undo.
	answer.Verdict = task.Inconclusive
	s.setVerdict(id, e, answer, verdict, reason)
}

// setVerdict replaces an answer's verdict, and corrects the miner's held pay, score and bond. The miner's history
// of tasks, and any suspension, stay as they are.
func (s *State) setVerdict(id string, e *Escrow, answer *PendingAnswer, verdict task.Verdict, reason string) {
	miner := s.account(answer.Miner)
	pay := e.pay(answer.Price)

	switch answer.Verdict {
	case task.Pass:
		miner.Held -= pay
		miner.Score = max(0, miner.Score-point)
	case task.Fail:
		s.undoConviction(id, answer, reason)
	}

	answer.Verdict = verdict
	switch verdict {
	case task.Pass:
		miner.Held += pay
		s.addPass(miner)
		s.post(answer.Miner, id, Held, pay, reason)
	case task.Fail:
		s.post(answer.Miner, id, Withheld, pay, reason)
		s.convict(id, answer, reason)
	default:
		s.post(answer.Miner, id, Withheld, pay, reason)
	}
}

// convict takes a miner's bond and reputation at once. A dispute can still give them back, so the answer keeps both
// until it is resolved.
func (s *State) convict(id string, answer *PendingAnswer, reason string) {
	miner := s.account(answer.Miner)
	answer.Frozen = miner.Bond
	answer.LostScore = miner.Score
	miner.Bond = 0
	miner.Score = 0

	if answer.Frozen > 0 {
		s.post(answer.Miner, id, Frozen, answer.Frozen, reason)
	}
}

// undoConviction gives back what convict took. If another conviction stands against the miner, that conviction
// takes over the bond and the reputation instead.
func (s *State) undoConviction(id string, answer *PendingAnswer, reason string) {
	if other := s.otherConviction(answer); other != nil {
		other.Frozen += answer.Frozen
		other.LostScore = max(other.LostScore, answer.LostScore)
	} else {
		miner := s.account(answer.Miner)
		miner.Bond += answer.Frozen
		miner.Score = min(miner.Score+answer.LostScore, s.Params.threshold(Ranks))
		if answer.Frozen > 0 {
			s.post(answer.Miner, id, Restored, answer.Frozen, reason)
		}
	}

	answer.Frozen = 0
	answer.LostScore = 0
}

// otherConviction returns another answer of the same miner with the verdict fail, or nil if there is none.
func (s *State) otherConviction(answer *PendingAnswer) *PendingAnswer {
	for _, id := range sortedKeys(s.Escrows) {
		for _, other := range s.Escrows[id].Answers {
			if other != answer && other.Miner == answer.Miner && other.Verdict == task.Fail {
				return other
			}
		}
	}
	return nil
}
