package ledger

import "github.com/minerd/minerd/task"

// mature moves an escrow on at a new height: it refunds an overdue task, advances disputes, and
// settles the answers whose window has passed.
func (s *State) mature(id string, seed task.Hash) {
	e := s.Escrows[id]
	if s.Running[id] != 0 {
		s.release(e, nil)
		s.credit(e.Client, id, Refunded, e.Funds, ReasonLate)
	}
	var waiting []*Share
	for _, share := range e.Shares {
		if s.Height > e.Due && share.Dispute == nil || share.Dispute != nil && s.hear(id, e, share, seed) && s.Height > e.Due {
			s.settle(id, e, share)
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

func (s *State) settle(id string, e *Escrow, share *Share) {
	miner := s.account(share.Miner)
	rest := e.cost(share.Price)
	miner.Pending--
	e.Funds -= rest
	if share.Audited || share.Verdict == task.Fail {
		miner.Audits = miner.Audits.add(share.Verdict == task.Fail, s.Params.HistoryTasks)
	}
	// The bounty is the same whatever a replay found, so that a verifier has no stake in the verdict.
	if bounty := e.Bounty.Of(share.Price); share.Verdict == task.Pass || len(share.Verifiers) > 0 {
		verifiers := share.Verifiers
		rest -= bounty
		if bounty < s.Params.MinBounty {
			verifiers = nil
		}
		s.divide(verifiers, id, bounty, ReasonBounty)
	}
	switch share.Verdict {
	case task.Pass:
		pay := e.pay(share.Price)
		miner.Held -= pay
		miner.Balance += pay
		reason := ReasonPassed
		if s.Chain != nil && e.value() == 0 { // work is paid in coins or in minted tokens, never in both
			reason = ReasonClaimable
		}
		s.post(share.Miner, id, Paid, pay, reason)
		s.credit(Pool, id, Received, rest-pay, ReasonInsurance)
		s.addClaim(miner, id, e.Listing.Digest, int64(share.Tokens))
		return
	case task.Fail:
		s.slash(id, e, share)
	}
	s.credit(e.Client, id, Refunded, rest, ReasonUnused)
}

// slash pays out a convicted miner's frozen bond.
func (s *State) slash(id string, e *Escrow, share *Share) {
	// An earlier conviction may hold it. Overturning that one must not undo this one.
	for contested := range s.Contested {
		for _, other := range s.Escrows[contested].Shares {
			if d := other.Dispute; other != share && other.Miner == share.Miner && d != nil && d.Phase != Decided {
				share.Frozen += other.Frozen
				other.Frozen = 0
				other.LostScore = 0
			}
		}
	}
	if share.Frozen == 0 {
		return
	}
	challengers := share.Verifiers
	reason := share.Reason
	if d := share.Dispute; d != nil && d.Original != task.Fail {
		challengers = []string{e.Client}
		reason = ReasonPanel
	}
	reward := s.Params.SlashChallenger.Of(share.Frozen)
	pool := s.Params.SlashPool.Of(share.Frozen)
	s.post(share.Miner, id, Slashed, share.Frozen, reason)
	s.divide(challengers, id, reward, ReasonSlashShare)
	s.credit(Pool, id, Received, pool, ReasonSlashShare)
	s.credit(e.Client, id, Received, share.Frozen-reward-pool, ReasonSlashShare)
}
