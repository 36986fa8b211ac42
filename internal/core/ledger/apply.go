package ledger

import (
	"errors"
	"fmt"

	"github.com/minerd/minerd/task"
)

var (
	// ErrRefused means that the rules do not allow an entry. The state is then unchanged.
	ErrRefused = errors.New("the ledger refuses")
	// ErrFunds is an ErrRefused for lack of money.
	ErrFunds = errors.New("the balance is too low")
)

// Apply adds the next entry to the state, and returns the postings that the entry caused.
func (s *State) Apply(entry *task.Verified[Entry]) ([]Posting, error) {
	e := entry.Body
	s.postings = nil

	ours := entry.From == s.Coordinator && entry.Network == s.Network
	next := e.Seq == s.Seq+1 && e.Previous == s.Head
	if !ours || !next {
		return nil, fmt.Errorf("%w: entry %d is not this coordinator's successor to entry %d", ErrRefused, e.Seq, s.Seq)
	}
	if err := s.applyRules(entry); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRefused, err)
	}

	s.Seq = e.Seq
	s.Head = entry.Hash
	return s.postings, nil
}

// Entered reports whether a request is its node's latest in the log.
func (s *State) Entered(request *task.Verified[Request]) bool {
	return s.peek(request.From).Request == request.Hash
}

// applyRules1 applies an entry by version 1 of the rules.
func (s *State) applyRules1(entry *task.Verified[Entry]) error {
	e := entry.Body
	setsParams := e.Action != nil && e.Action.Params != nil
	if s.Seq == 0 && !setsParams {
		return errors.New("a log begins with its parameters")
	}
	if e.Request != nil {
		return s.applyRequest(e.Request)
	}

	if err := e.Action.validate(); err != nil {
		return err
	}
	switch {
	case e.Actor == s.Coordinator:
		return s.applyCoordinatorAction(*e.Action, entry)
	case isAPIKey(e.Actor):
		return s.applyAccountAction(e.Actor, *e.Action)
	}
	return errors.New("a coordinator acts for itself and its API keys, never for another node")
}

// applyRequest applies an action that a node has signed itself.
func (s *State) applyRequest(signed task.Signed) error {
	request, err := task.Open[Request](signed, s.Network)
	if err != nil {
		return err
	}
	nextNonce := s.peek(request.From).Nonce + 1
	if request.Body.Coordinator != s.Coordinator || request.Body.Nonce != nextNonce {
		return errors.New("the request is for another coordinator, or has been made before")
	}
	if err := s.applyAccountAction(request.From, request.Body.Action); err != nil {
		return err
	}

	a := s.account(request.From)
	a.Nonce++
	a.Request = request.Hash
	return nil
}

func (s *State) applyCoordinatorAction(a Action, entry *task.Verified[Entry]) error {
	switch {
	case a.Params != nil:
		return s.setParams(*a.Params)
	case a.Model != nil:
		return s.setListing(*a.Model)
	case a.Grant != nil:
		return s.grant(*a.Grant)
	case a.Link != nil:
		return s.link(*a.Link)
	case a.Deposit != nil:
		return s.deposit(*a.Deposit)
	case a.Reverse != nil:
		return s.reverse(*a.Reverse)
	case a.Open != nil:
		return s.open(*a.Open)
	case a.Assign != nil:
		return s.assign(*a.Assign)
	case a.Close != nil:
		return s.close(*a.Close)
	case a.Tick != nil:
		// The raw entry includes the signature, which is the one part that only the coordinator can foresee.
		panelSeed := task.Sum("panels", []byte(entry.Raw))
		return s.tick(*a.Tick, panelSeed)
	}
	return s.applyAccountAction(s.Coordinator, a)
}

// applyAccountAction applies an action that any account may take. Every entry lengthens the log for good, so an
// account gets only so many free actions in an epoch.
func (s *State) applyAccountAction(actor string, a Action) error {
	if !a.isFree() {
		return s.dispatch(actor, a)
	}

	if s.peek(actor).Actions >= s.Params.EpochActions {
		return fmt.Errorf("an account has %d such actions in an epoch; wait for the next", s.Params.EpochActions)
	}
	if err := s.dispatch(actor, a); err != nil {
		return err
	}

	s.account(actor).Actions++
	if a.CashOut != nil {
		s.forgetIfEmpty(actor)
	}
	return nil
}

// isFree reports whether no task and no fee bounds how often the action can be taken.
func (a Action) isFree() bool {
	movesCoins := a.Transfer != nil || a.Bond != nil || a.Withdraw != nil || a.CashOut != nil
	startsMaintenance := a.Maintenance != nil && *a.Maintenance
	return movesCoins || startsMaintenance || a.Delegate != nil || a.CommitCredit != nil || a.Payout != nil
}

func (s *State) dispatch(actor string, a Action) error {
	switch {
	case a.Transfer != nil:
		return s.transfer(actor, *a.Transfer)
	case a.Bond != nil:
		return s.bond(actor, *a.Bond)
	case a.Withdraw != nil:
		return s.withdraw(actor, *a.Withdraw)
	case a.Payout != nil:
		return s.setPayout(actor, *a.Payout)
	case a.CashOut != nil:
		return s.cashOut(actor, *a.CashOut)
	case a.Maintenance != nil:
		return s.setMaintenance(actor, *a.Maintenance)
	case a.Delegate != nil:
		return s.delegate(actor, *a.Delegate)
	case a.CommitCredit != nil:
		return s.commitCredit(actor, *a.CommitCredit)
	case a.RevealCredit != nil:
		return s.revealCredit(actor, *a.RevealCredit)
	case a.CommitRating != nil:
		return s.commitRating(actor, *a.CommitRating)
	case a.RevealRating != nil:
		return s.revealRating(actor, *a.RevealRating)
	case a.Dispute != nil:
		return s.dispute(actor, *a.Dispute)
	case a.CommitVote != nil:
		return s.commitVote(actor, *a.CommitVote)
	case a.RevealVote != nil:
		return s.revealVote(actor, *a.RevealVote)
	}
	return errors.New("only the coordinator may do that")
}
