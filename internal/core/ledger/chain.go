package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
)

// Chain says where a ledger settles. It is entered once, and never changes.
type Chain struct {
	ID int64 `json:"chain_id"`
	// Asset is the token that Vault holds. One coin is one whole token.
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
	// Number is the vault's count of its deposits. A payment by x402 has no number.
	Number int64 `json:"number,omitempty"`
	// Tx lets an auditor look the transfer up.
	Tx string `json:"tx"`
	// To is an account, or Reserve. If To cannot take the amount, the amount goes back to the address From.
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

// contracts returns the addresses of the chain's contracts.
func (c Chain) contracts() []string { return []string{c.Asset, c.Vault, c.Claims, c.Anchors} }

// link ties the ledger to a chain. The coins that were granted before have no tokens behind them.
func (s *State) link(c Chain) error {
	if s.Chain != nil {
		return errors.New("the ledger settles on a chain already")
	}
	err := errors.Join(
		between("the chain's ID", 1, 1<<53-1, c.ID),
		between("the token's decimals", 0, 36, int64(c.Decimals)),
		checkAddresses(c.contracts()...),
	)
	if err != nil {
		return err
	}

	s.Chain = &c
	s.Unbacked = s.Supply
	return nil
}

func (s *State) checkDeposit(d Deposit) error {
	if s.Chain == nil {
		return errNoChain
	}
	return errors.Join(
		between("the amount", 1, MaxSupply, d.Amount),
		between("the fee", 0, d.Amount, d.Fee),
		between("the length of tx", 0, 66, int64(len(d.Tx))),
	)
}

func (s *State) deposit(d Deposit) error {
	if err := s.checkDeposit(d); err != nil {
		return err
	}
	if err := checkAddresses(d.From); err != nil {
		return err
	}

	reason := ReasonPayment
	if d.Number != 0 {
		if d.Number != s.Deposits+1 {
			return fmt.Errorf("deposit %d is entered after deposit %d", d.Number, s.Deposits)
		}
		s.Deposits++
		reason = ReasonVaultDeposit
	}

	if d.To == Reserve {
		s.backCoins(d)
		return nil
	}
	if CheckAccount(d.To) != nil || d.Amount > MaxSupply-s.Supply {
		// The tokens are in the vault already, so a deposit that cannot be used is returned, not refused.
		s.postPayout(Reserve, d.From, d.Amount, ReasonReturned)
		return nil
	}

	net := d.Amount - d.Fee
	s.Supply += d.Amount
	s.addCoins(s.Coordinator, "", Received, d.Fee, ReasonPaymentFee)
	s.addCoins(d.To, "", Received, net, reason)

	if d.Bond && d.To != Pool && d.To != Rewards && net > 0 {
		return s.bond(d.To, net)
	}
	return nil
}

// backCoins puts a deposit's tokens behind the coins that have none, and returns the excess in whole units.
func (s *State) backCoins(d Deposit) {
	backed := min(s.Unbacked, d.Amount)
	s.Unbacked -= backed

	excess := d.Amount - backed
	dust := excess % s.Chain.Unit()
	s.postPayout(Reserve, d.From, excess-dust, ReasonReturned)
}

// reverse takes back a payment that the chain has undone: first from the payment's account, then from the
// coordinator, then from the pool. Miners keep what they have earned from the payment.
func (s *State) reverse(d Deposit) error {
	if err := s.checkDeposit(d); err != nil {
		return err
	}
	if err := CheckAccount(d.To); err != nil {
		return err
	}

	owed := d.Amount
	for _, id := range []string{d.To, s.Coordinator, Pool} {
		taken := min(owed, s.peek(id).Balance)
		s.takeCoins(id, "", Sent, taken, ReasonReversed)
		owed -= taken
		s.Supply -= taken
	}

	// The coins that could not be taken back have no tokens behind them.
	s.Unbacked = min(s.Unbacked+owed, saturated)
	return nil
}

// checkWallet returns an error unless an address can be paid. Tokens that are sent to one of the network's
// contracts are lost, so those addresses are refused.
func (s *State) checkWallet(address string) error {
	if s.Chain == nil {
		return errNoChain
	}
	for _, contract := range s.Chain.contracts() {
		if strings.EqualFold(contract, address) {
			return fmt.Errorf("%s is one of the network's contracts, not a wallet", address)
		}
	}
	return checkAddresses(address)
}

func (s *State) setPayout(id, address string) error {
	if err := s.checkWallet(address); err != nil {
		return err
	}
	s.account(id).PayoutAddress = address
	return nil
}

func (s *State) cashOut(id string, c CashOut) error {
	a := s.peek(id)
	wallet := cmp.Or(c.To, a.PayoutAddress)
	if wallet == "" && s.Chain != nil {
		return errors.New("the account has no payout address; name a wallet, or set settlement.payout_address")
	}
	if err := s.checkWallet(wallet); err != nil {
		return err
	}

	hasAmount := c.Amount != 0
	if c.All == hasAmount {
		return errors.New("give either an amount or all")
	}
	amount := c.Amount
	if c.All {
		amount = a.Balance
	}
	if err := s.spendable(id, amount); err != nil {
		return err
	}

	if s.Unbacked > 0 {
		return fmt.Errorf("%s coins have no tokens behind them, and nobody cashes out before the operator runs "+
			"`minerd settle deposit %[1]s --account %s`", s.Unbacked, Reserve)
	}
	dust := amount % s.Chain.Unit()
	if dust != 0 && !c.All {
		return fmt.Errorf("the token's smallest unit is %s, and the amount must be a multiple of it", s.Chain.Unit())
	}

	// The account has a balance, so peek has returned the stored account.
	paid := amount - dust
	a.Balance -= paid
	s.Supply -= paid
	s.postPayout(id, wallet, paid, ReasonCashOut)

	// A node keeps its dust for next time. An API key's account is being closed, so its dust goes to the pool.
	if isAPIKey(id) {
		s.takeCoins(id, "", Sent, dust, ReasonDust)
		s.addCoins(Pool, "", Received, dust, ReasonDust)
	}
	return nil
}

// postPayout makes the posting that has the vault pay a wallet. It changes no balance.
func (s *State) postPayout(id, wallet string, amount Amount, reason string) {
	if amount > 0 {
		s.post(id, "", CashedOut, amount, reason)
		s.postings[len(s.postings)-1].Wallet = wallet
	}
}

// forgetIfEmpty drops an API key's account if the account holds nothing. Every payment by x402 opens an account, so
// the state would otherwise grow without bound.
func (s *State) forgetIfEmpty(id string) {
	if !isAPIKey(id) {
		return
	}

	a := s.Accounts[id]
	empty := Account{Actions: a.Actions}
	if reflect.DeepEqual(*a, empty) {
		delete(s.Accounts, id)
	}
}
