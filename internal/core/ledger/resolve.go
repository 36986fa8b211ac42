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

	var waiting []*Share
	for _, share := range e.Shares {
		if share.Dispute != nil {
			s.advanceDispute(id, e, share, panelSeed)
		}

		inDispute := share.Dispute != nil && share.Dispute.Phase != Decided
		if s.Height > e.Due && !inDispute {
			s.resolve(id, e, share)
		} else {
			waiting = append(waiting, share)
		}
	}
	e.Shares = waiting

	if len(waiting) == 0 {
		delete(s.Escrows, id)
		delete(s.Running, id)
		delete(s.Contested, id)
	}
}

// resolveOldestFree resolves the oldest tasks in Free before their window ends, so that a free network's state does
// not grow with its traffic. Nobody loses by that: those tasks have no price, no chain mints tokens for them, and
// no miner has a verdict to appeal.
func (s *State) resolveOldestFree() {
	for int64(len(s.Free)) > s.Params.FreeWindow {
		id := s.Free[0]
		if e := s.Escrows[id]; e != nil && !s.isOpen(id) && !s.Contested[id] {
			e.Due = s.Height - 1
			s.advanceEscrow(id, task.Hash{}) // The task has no dispute, so the seed is not used.
		}
		s.Free = s.Free[1:]
	}
}

// resolve pays out the coins that are held for one answer: to the miner if the answer passed, else to the client.
func (s *State) resolve(id string, e *Escrow, share *Share) {
	miner := s.account(share.Miner)
	miner.Pending--

	convicted := share.Verdict == task.Fail
	if share.Audited || convicted {
		miner.Audits = miner.Audits.add(convicted, s.Params.HistoryTasks)
	}

	rest := e.cost(share.Price)
	e.Funds -= rest

	// The bounty is the same whatever a replay found, so that a verifier has no stake in the verdict.
	if share.Verdict == task.Pass || len(share.Verifiers) > 0 {
		bounty := e.Bounty.Of(share.Price)
		rest -= bounty
		s.payBounty(id, share.Verifiers, bounty)
	}

	if share.Verdict == task.Pass {
		pay := e.pay(share.Price)
		s.payMiner(id, e, share, pay)
		s.addCoins(Pool, id, Received, rest-pay, ReasonInsurance)
		return
	}

	if convicted {
		s.slash(id, e, share)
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
func (s *State) payMiner(id string, e *Escrow, share *Share, pay Amount) {
	miner := s.account(share.Miner)
	miner.Held -= pay
	miner.Balance += pay

	// Work is paid in coins or in minted tokens, never in both.
	reason := ReasonPassed
	if s.Chain != nil && e.value() == 0 {
		reason = ReasonClaimable
	}
	// Unlike addCoins, this makes a posting even for a pay of 0.
	s.post(share.Miner, id, Paid, pay, reason)

	s.addUncredited(miner, id, e.Listing.Digest, int64(share.Tokens))
}

// slash pays out a convicted miner's frozen bond.
func (s *State) slash(id string, e *Escrow, share *Share) {
	s.takeOverFrozenBond(share)
	if share.Frozen == 0 {
		return
	}

	// The fault was exposed by the verifiers, unless the conviction came only from a dispute.
	challengers := share.Verifiers
	reason := share.Reason
	if d := share.Dispute; d != nil && d.Original != task.Fail {
		challengers = []string{e.Client}
		reason = ReasonPanel
	}

	forChallengers := s.Params.SlashChallenger.Of(share.Frozen)
	forPool := s.Params.SlashPool.Of(share.Frozen)
	forClient := share.Frozen - forChallengers - forPool

	s.post(share.Miner, id, Slashed, share.Frozen, reason)
	s.divide(challengers, id, forChallengers, ReasonSlashShare)
	s.addCoins(Pool, id, Received, forPool, ReasonSlashShare)
	s.addCoins(e.Client, id, Received, forClient, ReasonSlashShare)
}

// takeOverFrozenBond moves a miner's frozen bond to a conviction that is now final. An earlier conviction that is
// still in dispute may hold the bond, and overturning that conviction must not undo the final one.
func (s *State) takeOverFrozenBond(share *Share) {
	for contested := range s.Contested {
		for _, other := range s.Escrows[contested].Shares {
			inDispute := other.Dispute != nil && other.Dispute.Phase != Decided
			if other != share && other.Miner == share.Miner && inDispute {
				share.Frozen += other.Frozen
				other.Frozen = 0
				other.LostScore = 0
			}
		}
	}
}
