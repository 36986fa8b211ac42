package ledger

import (
	"errors"
	"fmt"

	"github.com/minerd/minerd/task"
)

// Phase is how far a dispute has come.
type Phase string

// The phases of a dispute, in order. An appeal goes through them again.
const (
	// Drawing waits for the next Tick, whose signature draws the panel. No challenger can foresee that signature.
	Drawing    Phase = "drawing"
	Committing Phase = "committing"
	Revealing  Phase = "revealing"
	// Appealable is a ruling that the loser may still appeal.
	Appealable Phase = "appealable"
	Decided    Phase = "decided"
)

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
	// Drawn is the number of the ledger entry that seated the panel.
	Drawn   int64             `json:"drawn,omitempty"`
	Panel   []string          `json:"panel,omitempty"`
	Ballots map[string]Ballot `json:"ballots,omitempty"`
}

// dispute opens a dispute or, after a ruling, the one appeal.
func (s *State) dispute(actor string, subject Subject) error {
	e, answer, err := s.findAnswer(subject)
	if err != nil {
		return err
	}
	deposit, err := s.disputeDeposit(actor, e, answer)
	if err != nil {
		return err
	}
	if err := s.checkDisputable(actor, e, answer); err != nil {
		return err
	}
	if err := s.Afford(actor, deposit); err != nil {
		return err
	}

	s.takeCoins(actor, subject.Task, Locked, deposit, ReasonDeposit)

	d := &Dispute{Phase: Drawing, Challenger: actor, Deposit: deposit, Original: answer.Verdict}
	if first := answer.Dispute; first != nil {
		d.Appeal = true
		d.Original = first.Original
		d.Panel = first.Panel // The next draw needs to know who sat before.
	}
	answer.Dispute = d

	s.RatedOrDisputed[subject.Task] = true
	s.post(answer.Miner, subject.Task, Held, e.pay(answer.Price), ReasonDisputed)
	return nil
}

// disputeDeposit returns what an account must deposit to dispute an answer, or an error if the account may not
// dispute the answer. Each side may challenge only a verdict that went against it.
func (s *State) disputeDeposit(actor string, e *Escrow, answer *PendingAnswer) (Amount, error) {
	d := answer.Dispute
	deposit := s.Params.DisputeFee.Of(answer.Price)
	convictionOverturned := d != nil && d.Original == task.Fail && answer.Verdict != task.Fail

	switch {
	case actor == answer.Miner && answer.Verdict != task.Pass:
		// No miner is to stay convicted because it cannot afford the deposit.
		return min(deposit, s.peek(actor).Balance), nil
	case actor == e.Client && (answer.Verdict == task.Pass || convictionOverturned):
		return deposit, nil
	case actor == s.Coordinator && d == nil && s.Params.TierOf(e.value()) == task.TierCritical:
		// The coordinator may send any answer to a task of critical value to a panel, without a deposit.
		return 0, nil
	}
	return 0, errors.New("a client may dispute an answer that passed, and a miner its own that did not")
}

// checkDisputable returns an error unless an answer can be disputed now, and the account may open one more dispute.
func (s *State) checkDisputable(actor string, e *Escrow, answer *PendingAnswer) error {
	d := answer.Dispute
	switch {
	case answer.Undisputable:
		return fmt.Errorf("no replay can change this verdict: %s", Explain(answer.Reason))
	case d == nil && s.Height > e.Due:
		return errors.New("the window for disputes is over")
	case d != nil && d.Phase != Appealable:
		return fmt.Errorf("the answer is in dispute already, which is %s", d.Phase)
	case actor != s.Coordinator && s.disputesBy(actor) >= maxDisputes:
		return fmt.Errorf("an account has at most %d disputes open", maxDisputes)
	}
	return nil
}

// disputesBy counts an account's disputes that have no ruling yet.
func (s *State) disputesBy(actor string) (n int) {
	for id := range s.RatedOrDisputed {
		for _, answer := range s.Escrows[id].Answers {
			d := answer.Dispute
			if d != nil && d.Challenger == actor && d.Phase != Appealable && d.Phase != Decided {
				n++
			}
		}
	}
	return n
}

// advanceDispute moves a dispute on at a new height.
func (s *State) advanceDispute(id string, e *Escrow, answer *PendingAnswer, panelSeed task.Hash) {
	d := answer.Dispute
	switch {
	case d.Phase == Drawing:
		s.drawPanel(id, e, answer, panelSeed)
	case d.Phase == Committing && s.Visible() < d.Drawn:
		// Custodians cannot see the panel yet, and would not open an encrypted case for it. So its time starts again.
		s.startPhase(d, Committing)
	case d.Phase == Decided || s.Height <= d.Until:
		// Nothing is due.
	case d.Phase == Committing:
		s.startPhase(d, Revealing)
	case d.Phase == Revealing:
		s.applyRuling(id, e, answer)
	default:
		// The time to appeal is over.
		d.Phase = Decided
	}
}

// startPhase puts a dispute into a phase that lasts VoteBlocks.
func (s *State) startPhase(d *Dispute, phase Phase) {
	d.Phase = phase
	d.Until = s.Height + s.Params.VoteBlocks
}
