package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/task"
)

// Phase is how far a dispute has come.
type Phase string

// The phases, in order. An appeal goes through them again.
const (
	// Drawing waits for the next height, which nobody who disputes can foresee.
	Drawing    Phase = "drawing"
	Committing Phase = "committing"
	Revealing  Phase = "revealing"
	// Appealable is a ruling that the loser may still appeal.
	Appealable Phase = "appealable"
	Decided    Phase = "decided"
)

// Verdicts gives a vote's meaning: its value is one more than an index here.
var Verdicts = []task.Verdict{task.Pass, task.Inconclusive, task.Fail}

// maxDisputes bounds the replays that one account can cause at a time.
const maxDisputes = 8

// Dispute is a challenge to the verdict on one answer.
type Dispute struct {
	Phase      Phase  `json:"phase"`
	Challenger string `json:"challenger"`
	Deposit    Amount `json:"deposit,omitempty"`
	// Original is the coordinator's verdict.
	Original task.Verdict `json:"original"`
	Appeal   bool         `json:"appeal,omitempty"`
	// Until is the last height of the phase.
	Until int64 `json:"until,omitempty"`
	// Drawn is the entry that seated the panel.
	Drawn   int64             `json:"drawn,omitempty"`
	Panel   []string          `json:"panel,omitempty"`
	Ballots map[string]Ballot `json:"ballots,omitempty"`
}

// Ballot is a rating or a vote. Value is 0 until it is revealed.
type Ballot struct {
	Commitment task.Hash `json:"commitment"`
	Value      byte      `json:"value,omitempty"`
}

func (s *State) share(subject Subject) (*Escrow, *Share, error) {
	if e := s.Escrows[subject.Task]; e != nil {
		if i := slices.IndexFunc(e.Shares, func(share *Share) bool { return share.Miner == subject.Miner }); i >= 0 {
			return e, e.Shares[i], nil
		}
	}
	return nil, nil, errors.New("that miner has no answer to that task which is waiting to be settled; it may be settled already")
}

// dispute opens a dispute or, after a ruling, the one appeal. Each side may challenge only what went against it.
func (s *State) dispute(actor string, subject Subject) error {
	e, share, err := s.share(subject)
	if err != nil {
		return err
	}
	d := share.Dispute
	deposit := s.Params.DisputeFee.Of(share.Price)
	switch {
	case actor == share.Miner && share.Verdict != task.Pass:
		deposit = min(deposit, s.peek(actor).Balance) // nobody stays convicted for being poor
	case actor == e.Client && (share.Verdict == task.Pass || d != nil && d.Original == task.Fail && share.Verdict != task.Fail):
	case actor == s.Coordinator && d == nil && s.Params.TierOf(e.value()) == task.TierCritical:
		deposit = 0 // the critical tier's review
	default:
		return errors.New("a client may dispute an answer that passed, and a miner its own that did not")
	}
	switch {
	case share.Final:
		return fmt.Errorf("no replay can change this verdict: %s", Explain(share.Reason))
	case d == nil && s.Height > e.Due:
		return errors.New("the window for disputes is over")
	case d != nil && d.Phase != Appealable:
		return fmt.Errorf("the answer is in dispute already, which is %s", d.Phase)
	case actor != s.Coordinator && s.disputesBy(actor) >= maxDisputes:
		return fmt.Errorf("an account has at most %d disputes open", maxDisputes)
	}
	if err := s.Afford(actor, deposit); err != nil {
		return err
	}
	s.debit(actor, subject.Task, Locked, deposit, ReasonDeposit)
	share.Dispute = &Dispute{Phase: Drawing, Challenger: actor, Deposit: deposit, Original: share.Verdict}
	if d != nil {
		share.Dispute.Appeal = true
		share.Dispute.Original = d.Original
		share.Dispute.Panel = d.Panel
	}
	s.Contested[subject.Task] = true
	s.post(share.Miner, subject.Task, Held, e.pay(share.Price), ReasonDisputed)
	return nil
}

func (s *State) disputesBy(actor string) (n int) {
	for id := range s.Contested {
		for _, share := range s.Escrows[id].Shares {
			if d := share.Dispute; d != nil && d.Challenger == actor && d.Phase != Appealable && d.Phase != Decided {
				n++
			}
		}
	}
	return n
}

// hear moves a dispute on at a new height, and reports whether it is over.
func (s *State) hear(id string, e *Escrow, share *Share, seed task.Hash) bool {
	switch d := share.Dispute; {
	case d.Phase == Drawing:
		s.draw(id, e, share, seed)
	case d.Phase == Committing && s.Visible() < d.Drawn:
		// Custodians cannot see the panel yet, and so would not open a vault for it.
		d.Until = s.Height + s.Params.VoteBlocks
	case d.Phase == Decided || s.Height <= d.Until:
	case d.Phase == Committing:
		d.Phase = Revealing
		d.Until = s.Height + s.Params.VoteBlocks
	case d.Phase == Revealing:
		s.rule(id, e, share)
	default:
		d.Phase = Decided
	}
	return share.Dispute.Phase == Decided
}

// draw seats a panel from the miners that have lately passed with the model and had no part in the task.
func (s *State) draw(id string, e *Escrow, share *Share, seed task.Hash) {
	d := share.Dispute
	var roster task.Roster
	for _, miner := range sortedKeys(s.Accounts) {
		a := s.Accounts[miner]
		if at, ok := a.Models[e.Listing.Digest]; ok && at >= s.Height-s.Params.EpochBlocks && s.available(a) && !slices.Contains(e.Parties, miner) {
			// The first panel sits again only where there are too few others.
			roster = append(roster, task.Candidate{ID: miner, Weight: 1 + s.rank(a), Busy: slices.Contains(d.Panel, miner)})
		}
	}
	seats := s.Params.Panels[0]
	least := 2
	if d.Appeal {
		seats = s.Params.Panels[1]
		least = len(d.Panel) + 1
	}
	if len(roster) < least {
		d.Phase = Decided
		s.credit(d.Challenger, id, Refunded, d.Deposit, ReasonDeposit)
		d.Deposit = 0
		s.restate(id, e, share)
		return
	}
	d.Panel = roster.Rank(task.Sum("panel", seed, id, share.Miner))[:min(int(seats), len(roster))]
	d.Phase = Committing
	d.Until = s.Height + s.Params.VoteBlocks
	d.Drawn = s.Seq + 1
}

// restate tells a miner that the verdict on its answer stands.
func (s *State) restate(id string, e *Escrow, share *Share) {
	if share.Verdict == task.Pass {
		s.post(share.Miner, id, Held, e.pay(share.Price), ReasonWindow)
	} else {
		s.post(share.Miner, id, Withheld, e.pay(share.Price), share.Reason)
	}
}

func (s *State) seat(voter string, subject Subject, phase Phase) (*Escrow, *Share, error) {
	e, share, err := s.share(subject)
	if err == nil && (share.Dispute == nil || share.Dispute.Phase != phase || !slices.Contains(share.Dispute.Panel, voter)) {
		err = fmt.Errorf("%s is not on a panel that is %s", voter, phase)
	}
	return e, share, err
}

func (s *State) commitVote(voter string, vote Sealed) error {
	_, share, err := s.seat(voter, vote.Subject, Committing)
	if err != nil {
		return err
	}
	d := share.Dispute
	if _, voted := d.Ballots[voter]; voted {
		return errors.New("a vote cannot be changed")
	}
	put(&d.Ballots, voter, Ballot{Commitment: vote.Commitment})
	if len(d.Ballots) == len(d.Panel) {
		d.Phase = Revealing
		d.Until = s.Height + s.Params.VoteBlocks
	}
	return nil
}

func (s *State) revealVote(voter string, vote Opened) error {
	e, share, err := s.seat(voter, vote.Subject, Revealing)
	if err != nil {
		return err
	}
	d := share.Dispute
	if d.Ballots[voter] != (Ballot{Commitment: vote.VoteCommitment(voter)}) || vote.Value < 1 || int(vote.Value) > len(Verdicts) {
		return errors.New("that is not an unrevealed vote that the voter committed to")
	}
	d.Ballots[voter] = Ballot{vote.VoteCommitment(voter), vote.Value}
	if !slices.ContainsFunc(d.Panel, func(id string) bool { b, voted := d.Ballots[id]; return voted && b.Value == 0 }) {
		s.rule(vote.Task, e, share)
	}
	return nil
}

// ruling needs more than half of the seats. A conviction also needs that no replay found
// otherwise, since outvoting is not proof.
func (d *Dispute) ruling(standing task.Verdict) task.Verdict {
	votes := map[task.Verdict]int{}
	for _, b := range d.Ballots {
		if b.Value != 0 {
			votes[Verdicts[b.Value-1]]++
		}
	}
	switch half := len(d.Panel) / 2; {
	case votes[task.Pass] > half:
		return task.Pass
	case votes[task.Fail] > half && (votes[task.Pass]+votes[task.Inconclusive] == 0 || standing == task.Fail):
		return task.Fail
	case votes[task.Fail]+votes[task.Inconclusive] > half, standing == task.Fail && votes[task.Pass]+votes[task.Inconclusive] > half:
		return task.Inconclusive
	}
	return standing
}

// rule applies the votes. A challenger that loses pays the panel; otherwise the pool does, as far as it can.
func (s *State) rule(id string, e *Escrow, share *Share) {
	d := share.Dispute
	verdict := d.ruling(share.Verdict)
	if share.Pooled && verdict == task.Inconclusive {
		verdict = task.Fail
	}
	voters := slices.DeleteFunc(slices.Clone(d.Panel), func(voter string) bool { return d.Ballots[voter].Value == 0 })
	change := slices.Index(Verdicts, verdict) - slices.Index(Verdicts, share.Verdict)
	fee := d.Deposit
	if won := change != 0 && change < 0 == (d.Challenger == share.Miner); won || 2*len(voters) <= len(d.Panel) || d.Challenger == s.Coordinator {
		s.credit(d.Challenger, id, Refunded, d.Deposit, ReasonDeposit)
		fee = min(s.Params.DisputeFee.Of(share.Price), s.peek(Pool).Balance)
		s.debit(Pool, id, Sent, fee, ReasonPanelFee)
	}
	s.divide(voters, id, fee, ReasonPanelFee)
	share.Audited = share.Audited || len(voters) > 0
	if change != 0 {
		// The verifiers were wrong, or at least not borne out.
		share.Verifiers = nil
		share.Reason = ReasonPanel
		s.setVerdict(id, e, share, verdict, ReasonPanel)
	} else {
		s.restate(id, e, share)
	}
	d.Deposit = 0
	d.Phase = Appealable
	d.Until = s.Height + s.Params.VoteBlocks
	if d.Appeal {
		d.Phase = Decided
	}
}
