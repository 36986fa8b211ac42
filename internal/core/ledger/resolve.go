package ledger

import "github.com/minerd/minerd/task"

// advanceEscrow moves an escrow on at a new height. It refunds an overdue task, advances disputes, and resolves the
// answers whose window has passed.
func (s *State) advanceEscrow(id string, panelSeed task.Hash) {
	e := s.Escrows[id]
	if s.isOpen(id) {
		s.unassign(e, nil)
		s.addCoins(e.Client, id, Refunded, e.Funds, ReasonLate)
	}

	var waiting []*PendingAnswer
	for _, answer := range e.Answers {
		if answer.Dispute != nil {
			s.advanceDispute(id, e, answer, panelSeed)
		}

		inDispute := answer.Dispute != nil && answer.Dispute.Phase != Decided
		if s.Height > e.Due && !inDispute {
			s.resolve(id, e, answer)
		} else {
			waiting = append(waiting, answer)
		}
	}
	e.Answers = waiting

	if len(waiting) == 0 {
		delete(s.Escrows, id)
		delete(s.Running, id)
		delete(s.RatedOrDisputed, id)
	}
}

// resolveOldestFree resolves the oldest tasks in Free before their window ends, so that a free network's state does
// not grow with its traffic. Nobody loses by that: those tasks have no price, no chain mints tokens for them, and
// no miner has a verdict to appeal.
func (s *State) resolveOldestFree() {
	for int64(len(s.Free)) > s.Params.FreeWindow {
		id := s.Free[0]
		if e := s.Escrows[id]; e != nil && !s.isOpen(id) && !s.RatedOrDisputed[id] {
			e.Due = s.Height - 1
			s.advanceEscrow(id, task.Hash{}) // The task has no dispute, so the seed is not used.
		}
		s.Free = s.Free[1:]
	}
}

// resolve pays out the coins that are held for one answer: to the miner if the answer passed, else to the client.
func (s *State) resolve(id string, e *Escrow, answer *PendingAnswer) {
	miner := s.account(answer.Miner)
	miner.Pending--

	convicted := answer.Verdict == task.Fail
	if answer.Replayed || convicted {
		miner.Replays = miner.Replays.add(convicted, s.Params.HistoryTasks)
	}

	rest := e.cost(answer.Price)
	e.Funds -= rest

	// The bounty is the same whatever a replay found, so that a verifier has no stake in the verdict.
	if answer.Verdict == task.Pass || len(answer.Verifiers) > 0 {
		bounty := e.Bounty.Of(answer.Price)
		rest -= bounty
		s.payBounty(id, answer.Verifiers, bounty)
	}

	if answer.Verdict == task.Pass {
		pay := e.pay(answer.Price)
		s.payMiner(id, e, answer, pay)
		s.addCoins(Pool, id, Received, rest-pay, ReasonInsurance)
		return
	}

	if convicted {
		s.slash(id, e, answer)
	}
	s.addCoins(e.Client, id, Refunded, rest, ReasonUnused)
}

// payBounty divides a bounty among the verifiers. A bounty below MinBounty goes to the pool.
func (s *State) payBounty(id string, verifiers []string, bounty Amount) {
	if bounty < s.Params.MinBounty {
		verifiers = nil
	}
	s.divide(verifiers, id, bounty, ReasonBounty)
}

// payMiner pays for an answer that passed, and lets the miner collect credits for the answer.
func (s *State) payMiner(id string, e *Escrow, answer *PendingAnswer, pay Amount) {
	miner := s.account(answer.Miner)
	miner.Held -= pay
	miner.Balance += pay

	// Work is paid in coins or in minted tokens, never in both.
	reason := ReasonPassed
	if s.Chain != nil && e.value() == 0 {
		reason = ReasonClaimable
	}
	// Unlike addCoins, this makes a posting even for a pay of 0.
	s.post(answer.Miner, id, Paid, pay, reason)

	s.addUncredited(miner, id, e.Listing.Digest, int64(answer.Tokens))
}

// slash pays out a convicted miner's frozen bond.
func (s *State) slash(id string, e *Escrow, answer *PendingAnswer) {
	s.takeOverFrozenBond(answer)
	if answer.Frozen == 0 {
		return
	}

	// The fault was exposed by the verifiers, unless the conviction came only from a dispute.
	challengers := answer.Verifiers
	reason := answer.Reason
	if d := answer.Dispute; d != nil && d.Original != task.Fail {
		challengers = []string{e.Client}
		reason = ReasonPanel
	}

	forChallengers := s.Params.SlashChallenger.Of(answer.Frozen)
	forPool := s.Params.SlashPool.Of(answer.Frozen)
	forClient := answer.Frozen - forChallengers - forPool

	s.post(answer.Miner, id, Slashed, answer.Frozen, reason)
	s.divide(challengers, id, forChallengers, ReasonSlashShare)
	s.addCoins(Pool, id, Received, forPool, ReasonSlashShare)
	s.addCoins(e.Client, id, Received, forClient, ReasonSlashShare)
}

// takeOverFrozenBond moves a miner's frozen bond to a conviction that is now final. An earlier conviction that is
// still in dispute may hold the bond, and overturning that conviction must not undo the final one.
func (s *State) takeOverFrozenBond(answer *PendingAnswer) {
	for contested := range s.RatedOrDisputed {
		for _, other := range s.Escrows[contested].Answers {
			inDispute := other.Dispute != nil && other.Dispute.Phase != Decided
			if other != answer && other.Miner == answer.Miner && inDispute {
				answer.Frozen += other.Frozen
				other.Frozen = 0
				other.LostScore = 0
			}
		}
	}
}
