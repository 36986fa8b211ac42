package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// Chain says where a ledger settles. It is entered once, and never changes.
type Chain struct {
	ID int64 `json:"chain_id"`
	// One coin is one whole token of Asset, which Vault holds.
	Asset    string `json:"asset"`
	Decimals int    `json:"decimals"`
	Vault    string `json:"vault"`
	Claims   string `json:"claims"`
	Anchors  string `json:"anchors"`
}

// Unit is the smallest amount that both the ledger and the token can express.
func (c Chain) Unit() Amount {
	unit := Coin
	for range min(c.Decimals, 9) {
		unit /= 10
	}
	return unit
}

// Deposit enters tokens that have reached the vault.
type Deposit struct {
	// Number is the vault's count of its deposits. A payment by x402 has none.
	Number int64 `json:"number,omitempty"`
	// Tx lets an auditor look the transfer up.
	Tx string `json:"tx"`
	// To is an account, or Reserve. If that cannot take the amount, it goes back to the address From.
	To     string `json:"to,omitempty"`
	From   string `json:"from,omitempty"`
	Amount Amount `json:"amount"`
	Bond   bool   `json:"bond,omitempty"`
	// Fee is the part of Amount that goes to the coordinator.
	Fee Amount `json:"fee,omitempty"`
}

// CashOut takes coins out of the ledger, for the vault to pay.
type CashOut struct {
	To     string `json:"to,omitempty" doc:"An address on the chain. By default the account's payout address."`
	Amount Amount `json:"amount,omitempty"`
	All    bool   `json:"all,omitempty" doc:"The whole balance, in place of an amount."`
}

var (
	addressPattern = regexp.MustCompile(`^0x[0-9a-fA-F]{40}$`)
	errNoChain     = errors.New("this network settles on no chain")
)

func checkAddresses(addresses ...string) error {
	for _, a := range addresses {
		if !addressPattern.MatchString(a) || strings.Trim(a[2:], "0") == "" {
			return fmt.Errorf("%.50q is not an address: 0x and 40 hex digits, not all zero", a)
		}
	}
	return nil
}

func (s *State) link(c Chain) error {
	if s.Chain != nil {
		return errors.New("the ledger settles on a chain already")
	}
	err := errors.Join(between("the chain's ID", 1, 1<<53-1, c.ID), between("the token's decimals", 0, 36, int64(c.Decimals)),
		checkAddresses(c.Asset, c.Vault, c.Claims, c.Anchors))
	if err == nil {
		s.Chain = &c
		s.Unbacked = s.Supply
	}
	return err
}

func (s *State) checkDeposit(d Deposit) error {
	if s.Chain == nil {
		return errNoChain
	}
	return errors.Join(between("the amount", 1, MaxSupply, d.Amount), between("the fee", 0, d.Amount, d.Fee), between("the length of tx", 0, 66, int64(len(d.Tx))))
}

func (s *State) deposit(d Deposit) error {
	if err := cmp.Or(s.checkDeposit(d), checkAddresses(d.From)); err != nil {
		return err
	}
	reason := ReasonPayment
	if d.Number != 0 {
		reason = ReasonVault
		if d.Number != s.Deposits+1 {
			return fmt.Errorf("deposit %d is entered after deposit %d", d.Number, s.Deposits)
		}
		s.Deposits++
	}
	switch {
	case d.To == Reserve:
		backed := min(s.Unbacked, d.Amount)
		s.Unbacked -= backed
		excess := d.Amount - backed
		s.payOut(Reserve, d.From, excess-excess%s.Chain.Unit(), ReasonReturned)
	case CheckAccount(d.To) != nil || d.Amount > MaxSupply-s.Supply:
		s.payOut(Reserve, d.From, d.Amount, ReasonReturned)
	default:
		s.Supply += d.Amount
		s.credit(s.Coordinator, "", Received, d.Fee, ReasonPaymentFee)
		s.credit(d.To, "", Received, d.Amount-d.Fee, reason)
		if d.Bond && d.To != Pool && d.To != Rewards && d.Amount > d.Fee {
			return s.bond(d.To, d.Amount-d.Fee)
		}
	}
	return nil
}

// reverse takes back a payment that the chain has undone: from its account, then from the coordinator
// and the pool. Miners keep what they have earned from it.
func (s *State) reverse(d Deposit) error {
	if err := cmp.Or(s.checkDeposit(d), CheckAccount(d.To)); err != nil {
		return err
	}
	owed := d.Amount
	for _, id := range []string{d.To, s.Coordinator, Pool} {
		taken := min(owed, s.peek(id).Balance)
		s.debit(id, "", Sent, taken, ReasonReversed)
		owed -= taken
		s.Supply -= taken
	}
	s.Unbacked = min(s.Unbacked+owed, saturated)
	return nil
}

// checkWallet refuses the contracts too: tokens sent to them are lost.
func (s *State) checkWallet(address string) error {
	if s.Chain == nil {
		return errNoChain
	}
	c := s.Chain
	if slices.ContainsFunc([]string{c.Asset, c.Vault, c.Claims, c.Anchors}, func(a string) bool { return strings.EqualFold(a, address) }) {
		return fmt.Errorf("%s is one of the network's contracts, not a wallet", address)
	}
	return checkAddresses(address)
}

func (s *State) setPayout(id, address string) error {
	err := s.checkWallet(address)
	if err == nil {
		s.account(id).Payout = address
	}
	return err
}

func (s *State) cashOut(id string, c CashOut) error {
	a := s.peek(id)
	to := cmp.Or(c.To, a.Payout)
	if to == "" && s.Chain != nil {
		return errors.New("the account has no payout address; name a wallet, or set settlement.payout_address")
	} else if err := s.checkWallet(to); err != nil {
		return err
	}
	if c.All == (c.Amount != 0) {
		return errors.New("give either an amount or all")
	} else if c.All {
		c.Amount = a.Balance
	}
	dust := c.Amount % s.Chain.Unit()
	switch err := s.spendable(id, c.Amount); {
	case err != nil:
		return err
	case s.Unbacked > 0:
		return fmt.Errorf("%s coins have no tokens behind them, and nobody cashes out before the operator runs `minerd settle deposit %[1]s --account %s`", s.Unbacked, Reserve)
	case dust != 0 && !c.All:
		return fmt.Errorf("the token's smallest unit is %s, and the amount must be a multiple of it", s.Chain.Unit())
	}
	a.Balance -= (c.Amount - dust)
	s.Supply -= (c.Amount - dust)
	s.payOut(id, to, c.Amount-dust, ReasonCashOut)
	if keyPattern.MatchString(id) { // a key's account is closed; a node's keeps the dust for next time
		s.debit(id, "", Sent, dust, ReasonDust)
		s.credit(Pool, "", Received, dust, ReasonDust)
	}
	return nil
}

func (s *State) payOut(id, wallet string, amount Amount, reason string) {
	if amount > 0 {
		s.post(id, "", CashedOut, amount, reason)
		s.postings[len(s.postings)-1].Wallet = wallet
	}
}

// forgetIfEmpty drops a key's account that holds nothing, since every payment by x402 opens one.
func (s *State) forgetIfEmpty(id string) {
	if a := s.Accounts[id]; keyPattern.MatchString(id) && reflect.DeepEqual(*a, Account{Actions: a.Actions}) {
		delete(s.Accounts, id)
	}
}

// Clients returns the accounts that have coins in an escrow, or may still get some from one.
func (s *State) Clients() map[string]bool {
	clients := map[string]bool{}
	for _, e := range s.Escrows {
		clients[e.Client] = true
	}
	return clients
}
