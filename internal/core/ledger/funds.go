package ledger

import (
	"errors"
	"fmt"
)

func (s *State) grant(p Payment) error {
	if s.Chain != nil {
		return errors.New("on a chain, every coin stands for a token in the vault; add funds with `minerd settle deposit`")
	}
	if err := errors.Join(CheckAccount(p.To), between("the grant", 1, MaxSupply-s.Supply, p.Amount)); err != nil {
		return err
	}
	s.Supply += p.Amount
	s.credit(p.To, "", Received, p.Amount, ReasonGrant)
	return nil
}

// Afford returns an error that wraps ErrFunds unless an account's balance covers an amount.
func (s *State) Afford(id string, amount Amount) error {
	if have := s.peek(id).Balance; have < amount {
		return &Shortfall{Account: id, Has: have, Needs: amount, onChain: s.Chain != nil}
	}
	return nil
}

// Shortfall is an ErrFunds with its figures.
type Shortfall struct {
	Account    string
	Has, Needs Amount
	onChain    bool
}

func (e *Shortfall) Error() string {
	remedy := "the coordinator adds funds with `minerd fund`"
	if e.onChain {
		remedy = "add funds with `minerd settle deposit`"
	}
	return fmt.Sprintf("%v: %s has %s and needs %s; %s", ErrFunds, e.Account, e.Has, e.Needs, remedy)
}

func (*Shortfall) Unwrap() error { return ErrFunds }

// debit takes from a balance that Afford has checked.
func (s *State) debit(id, task, kind string, amount Amount, reason string) {
	if amount > 0 {
		s.account(id).Balance -= amount
		s.post(id, task, kind, amount, reason)
	}
}

func (s *State) spendable(id string, amount Amount) error {
	if amount < 1 {
		return errors.New("the amount must be more than 0")
	}
	return s.Afford(id, amount)
}

// maxFunded bounds the accounts that one may pay, each of which is remembered to find rings.
const maxFunded = 256

func (s *State) transfer(from string, p Payment) error {
	if err := errors.Join(CheckAccount(p.To), s.spendable(from, p.Amount)); err != nil {
		return err
	}
	if funded := s.peek(from).Funded; p.To == from || !funded[p.To] && len(funded) >= maxFunded {
		return fmt.Errorf("an account pays at most %d others, and not itself", maxFunded)
	}
	s.debit(from, "", Sent, p.Amount, ReasonTransfer)
	s.credit(p.To, "", Received, p.Amount, ReasonTransfer)
	put(&s.account(from).Funded, p.To, true)
	s.flagRings(from)
	return nil
}

func (s *State) bond(id string, amount Amount) error {
	if err := s.spendable(id, amount); err != nil {
		return err
	}
	s.debit(id, "", Bonded, amount, "")
	s.account(id).Bond += amount
	return nil
}

func (s *State) withdraw(id string, amount Amount) error {
	switch a := s.peek(id); {
	case amount < 1 || amount > a.Bond:
		return fmt.Errorf("the amount must be more than 0 and within the bond of %s", a.Bond)
	case a.Active > 0 || a.Pending > 0:
		return fmt.Errorf("the bond backs %d tasks that are active and %d that are not settled; turn on maintenance and wait for them", a.Active, a.Pending)
	case s.Height < s.withdrawAt(a):
		return fmt.Errorf("the bond is free from height %d, and this is %d", s.withdrawAt(a), s.Height)
	}
	s.account(id).Bond -= amount
	s.credit(id, "", Unbonded, amount, "")
	return nil
}

func (s *State) withdrawAt(a *Account) int64 {
	if a.WorkedAt == 0 && a.Tasks == nil { // it has never answered a task
		return 0
	}
	return a.WorkedAt + s.Params.CooldownBlocks + 1
}
