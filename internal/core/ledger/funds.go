package ledger

import (
	"errors"
	"fmt"
)

// grant creates coins.
func (s *State) grant(p Payment) error {
	if s.Chain != nil {
		return errors.New(
			"on a chain, every coin stands for a token in the vault; add funds with `minerd settle deposit`")
	}
	if err := errors.Join(CheckAccount(p.To), between("the grant", 1, MaxSupply-s.Supply, p.Amount)); err != nil {
		return err
	}

	s.Supply += p.Amount
	s.addCoins(p.To, "", Received, p.Amount, ReasonGrant)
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

// spendable returns an error unless an amount is positive and an account can afford it.
func (s *State) spendable(id string, amount Amount) error {
	if amount < 1 {
		return errors.New("the amount must be more than 0")
	}
	return s.Afford(id, amount)
}

// maxFunded bounds the accounts that one account may pay, because the state remembers each in order to find rings.
const maxFunded = 256

func (s *State) transfer(from string, p Payment) error {
	if err := errors.Join(CheckAccount(p.To), s.spendable(from, p.Amount)); err != nil {
		return err
	}
	funded := s.peek(from).Funded
	oneTooMany := !funded[p.To] && len(funded) >= maxFunded
	if p.To == from || oneTooMany {
		return fmt.Errorf("an account pays at most %d others, and not itself", maxFunded)
	}

	s.takeCoins(from, "", Sent, p.Amount, ReasonTransfer)
	s.addCoins(p.To, "", Received, p.Amount, ReasonTransfer)

	put(&s.account(from).Funded, p.To, true)
	s.flagRings(from)
	return nil
}

func (s *State) bond(id string, amount Amount) error {
	if err := s.spendable(id, amount); err != nil {
		return err
	}

	s.takeCoins(id, "", Bonded, amount, "")
	s.account(id).Bond += amount
	return nil
}

// withdraw moves coins from a bond back to the balance.
func (s *State) withdraw(id string, amount Amount) error {
	a := s.peek(id)
	switch {
	case amount < 1 || amount > a.Bond:
		return fmt.Errorf("the amount must be more than 0 and within the bond of %s", a.Bond)
	case a.Active > 0 || a.Pending > 0:
		return fmt.Errorf("the bond backs %d tasks that are active and %d that are not settled; "+
			"turn on maintenance and wait for them", a.Active, a.Pending)
	case s.Height < s.withdrawAt(a):
		return fmt.Errorf("the bond is free from height %d, and this is %d", s.withdrawAt(a), s.Height)
	}

	s.account(id).Bond -= amount
	s.addCoins(id, "", Unbonded, amount, "")
	return nil
}

// withdrawAt returns the first height at which a bond can be withdrawn.
func (s *State) withdrawAt(a *Account) int64 {
	// WorkedAt is also 0 after work at height 0, so Tasks tells the two apart.
	if a.WorkedAt == 0 && a.Tasks == nil {
		return 0 // The account has never answered a task.
	}
	return a.WorkedAt + s.Params.CooldownBlocks + 1
}
