package ledger

import (
	"errors"
	"fmt"
	"slices"

	"github.com/minerd/minerd/task"
)

// minPanel is the fewest miners that can sit on a first panel.
const minPanel = 2

// Verdicts gives each vote its meaning: a vote's value is its verdict's index here, plus one. The verdicts are in
// order from the best for the miner to the worst.
var Verdicts = []task.Verdict{task.Pass, task.Inconclusive, task.Fail}

// Ballot is a rating or a vote. Value is 0 until the ballot is revealed.
type Ballot struct {
	Commitment task.Hash `json:"commitment"`
	Value      byte      `json:"value,omitempty"`
}

// unrevealed returns an account's ballot, and reports whether that ballot is committed and not yet revealed.
func unrevealed(ballots map[string]Ballot, id string) (Ballot, bool) {
	b, committed := ballots[id]
	return b, committed && b.Value == 0
}

// drawPanel seats a dispute's panel. If too few miners can sit, the dispute ends and the verdict stands.
func (s *State) drawPanel(id string, e *Escrow, answer *PendingAnswer, seed task.Hash) {
	d := answer.Dispute
	seats := s.Params.Panels[0]
	needed := minPanel
	if d.Appeal {
		seats = s.Params.Panels[1]
		needed = len(d.Panel) + 1
	}

	roster := s.panelCandidates(e, d)
	if len(roster) < needed {
		d.Phase = Decided
		s.addCoins(d.Challenger, id, Refunded, d.Deposit, ReasonDeposit)
		d.Deposit = 0
		s.postVerdictStands(id, e, answer)
		return
	}

	ranking := roster.Rank(task.Sum("panel", seed, id, answer.Miner))
	d.Panel = ranking[:min(int(seats), len(roster))]
	d.Drawn = s.Seq + 1 // Seq moves on only after the entry has been applied.
	s.startPhase(d, Committing)
}

// panelCandidates returns the miners that passed with the model in the last epoch and had no part in the task.
func (s *State) panelCandidates(e *Escrow, d *Dispute) task.Roster {
	var roster task.Roster
	for _, miner := range sortedKeys(s.Accounts) {
		a := s.Accounts[miner]
		passedAt, passed := a.Models[e.Listing.Digest]
		passedLately := passed && passedAt >= s.Height-s.Params.EpochBlocks
		if !passedLately || !s.available(a) || slices.Contains(e.Parties, miner) {
			continue
		}

		// On appeal, the first panel's members count as busy, so they sit again only if there are too few others.
		satBefore := slices.Contains(d.Panel, miner)
		roster = append(roster, task.Candidate{ID: miner, Weight: 1 + s.rank(a), Busy: satBefore})
	}
	return roster
}

// votedOn returns the answer that a vote is about. The voter must sit on a panel that is in the given phase.
func (s *State) votedOn(voter string, subject Subject, phase Phase) (*Escrow, *PendingAnswer, error) {
	e, answer, err := s.findAnswer(subject)
	if err != nil {
		return nil, nil, err
	}
	if d := answer.Dispute; d == nil || d.Phase != phase || !slices.Contains(d.Panel, voter) {
		return nil, nil, fmt.Errorf("%s is not on a panel that is %s", voter, phase)
	}
	return e, answer, nil
}

func (s *State) commitVote(voter string, vote BallotCommit) error {
	_, answer, err := s.votedOn(voter, vote.Subject, Committing)
	if err != nil {
		return err
	}
	d := answer.Dispute
	if _, voted := d.Ballots[voter]; voted {
		return errors.New("a vote cannot be changed")
	}

	put(&d.Ballots, voter, Ballot{Commitment: vote.Commitment})
	if len(d.Ballots) == len(d.Panel) {
		s.startPhase(d, Revealing)
	}
	return nil
}

func (s *State) revealVote(voter string, vote BallotReveal) error {
	e, answer, err := s.votedOn(voter, vote.Subject, Revealing)
	if err != nil {
		return err
	}
	d := answer.Dispute
	commitment := vote.VoteCommitment(voter)
	committed := d.Ballots[voter] == Ballot{Commitment: commitment}
	if !committed || vote.Value < 1 || int(vote.Value) > len(Verdicts) {
		return errors.New("that is not an unrevealed vote that the voter committed to")
	}

	d.Ballots[voter] = Ballot{Commitment: commitment, Value: vote.Value}
	if d.allRevealed() {
		s.applyRuling(vote.Task, e, answer)
	}
	return nil
}

// allRevealed reports whether every vote that was committed has been revealed.
func (d *Dispute) allRevealed() bool {
	for _, member := range d.Panel {
		if _, waiting := unrevealed(d.Ballots, member); waiting {
			return false
		}
	}
	return true
}

// voters returns the panel's members that have revealed a vote.
func (d *Dispute) voters() (voters []string) {
	for _, member := range d.Panel {
		if d.Ballots[member].Value != 0 {
			voters = append(voters, member)
		}
	}
	return voters
}

// ruling returns the verdict that the votes give. Changing the present verdict needs more than half of the seats.
// Outvoting is not proof, so a new conviction also needs every revealed vote.
func (d *Dispute) ruling(present task.Verdict) task.Verdict {
	votes := map[task.Verdict]int{}
	for _, b := range d.Ballots {
		if b.Value != 0 {
			votes[Verdicts[b.Value-1]]++
		}
	}
	notPass := votes[task.Fail] + votes[task.Inconclusive]
	notFail := votes[task.Pass] + votes[task.Inconclusive]
	half := len(d.Panel) / 2

	switch {
	case votes[task.Pass] > half:
		return task.Pass
	case votes[task.Fail] > half && (notFail == 0 || present == task.Fail):
		return task.Fail
	case notPass > half:
		return task.Inconclusive
	case present == task.Fail && notFail > half:
		return task.Inconclusive
	}
	return present
}

// applyRuling counts the votes, pays the panel, and changes the verdict if the panel ruled so.
func (s *State) applyRuling(id string, e *Escrow, answer *PendingAnswer) {
	d := answer.Dispute
	verdict := d.ruling(answer.Verdict)
	if answer.SlowDrain && verdict == task.Inconclusive {
		// The conviction rests on many answers, so doubt about this answer does not overturn it.
		verdict = task.Fail
	}

	// The change is negative if the new verdict is better for the miner, and positive if it is worse.
	change := slices.Index(Verdicts, verdict) - slices.Index(Verdicts, answer.Verdict)
	challengerWon := change > 0
	if d.Challenger == answer.Miner {
		challengerWon = change < 0
	}

	voters := d.voters()
	s.payPanel(id, answer, voters, challengerWon)
	if len(voters) > 0 {
		answer.Replayed = true
	}

	if change != 0 {
		// The panel did not confirm the verifiers' finding, so the verifiers get no reward.
		answer.Verifiers = nil
		answer.Reason = ReasonPanel
		s.setVerdict(id, e, answer, verdict, ReasonPanel)
	} else {
		s.postVerdictStands(id, e, answer)
	}

	s.startPhase(d, Appealable)
	if d.Appeal {
		d.Phase = Decided // There is only one appeal.
	}
}

// payPanel pays the voters. If the challenger lost, its deposit is their fee. Otherwise the deposit goes back, and
// the pool pays as much of the fee as it can. A challenger has not lost if half of the panel or more did not vote.
func (s *State) payPanel(id string, answer *PendingAnswer, voters []string, challengerWon bool) {
	d := answer.Dispute
	tooFewVotes := 2*len(voters) <= len(d.Panel)

	fee := d.Deposit
	if challengerWon || tooFewVotes || d.Challenger == s.Coordinator {
		s.addCoins(d.Challenger, id, Refunded, d.Deposit, ReasonDeposit)
		fee = min(s.Params.DisputeFee.Of(answer.Price), s.peek(Pool).Balance)
		s.takeCoins(Pool, id, Sent, fee, ReasonPanelFee)
	}

	s.divide(voters, id, fee, ReasonPanelFee)
	d.Deposit = 0
}

// postVerdictStands tells a miner that a dispute has left the verdict on its answer as it was.
func (s *State) postVerdictStands(id string, e *Escrow, answer *PendingAnswer) {
	pay := e.pay(answer.Price)
	if answer.Verdict == task.Pass {
		s.post(answer.Miner, id, Held, pay, ReasonWindow)
	} else {
		s.post(answer.Miner, id, Withheld, pay, answer.Reason)
	}
}
