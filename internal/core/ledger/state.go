package ledger

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
)

// The accounts that belong to nobody.
const (
	// Pool is the insurance pool, which pays for canaries.
	Pool = "pool"
	// Rewards is where each epoch's reward comes from.
	Rewards = "rewards"
	// Reserve holds nothing. A deposit to it backs coins that have no tokens behind them.
	Reserve = "reserve"
)

// State is everything that follows from a log. It is not safe for concurrent use.
type State struct {
	Network     string    `json:"network"`
	Coordinator string    `json:"coordinator"`
	Seq         int64     `json:"seq"`
	Head        task.Hash `json:"head"`
	Height      int64     `json:"height"`
	TickedAt    int64     `json:"ticked_at"`
	Params      Params    `json:"params"`
	// Supply is all that has come in and not gone out, and so all that accounts and escrows hold.
	Supply Amount `json:"supply"`
	// Number and Record are the last task opened and the last record entered.
	Number int64 `json:"number"`
	Record int64 `json:"record"`

	// Chain is set once the ledger settles on one. Deposits counts those that the vault has numbered,
	// and Unbacked is the part of the supply for which it holds no tokens.
	Chain    *Chain `json:"chain,omitempty"`
	Deposits int64  `json:"deposits,omitempty"`
	Unbacked Amount `json:"unbacked,omitempty"`

	Models   map[string]Listing  `json:"models"`
	Accounts map[string]*Account `json:"accounts"`
	Escrows  map[string]*Escrow  `json:"escrows"`
	// Running holds the entry that opened each task that is not closed, and Contested the closed
	// ones that have a rating or a dispute. They save looking through every escrow.
	Running   map[string]int64 `json:"running"`
	Contested map[string]bool  `json:"contested"`
	// Free lists the latest closed tasks that had no price and in which every answer passed, oldest first.
	Free []string `json:"free,omitempty"`

	postings []Posting
}

// NewState returns the state before a coordinator's first entry.
func NewState(network, coordinator string) *State {
	return &State{
		Network: network, Coordinator: coordinator, Models: map[string]Listing{}, Accounts: map[string]*Account{},
		Escrows: map[string]*Escrow{}, Running: map[string]int64{}, Contested: map[string]bool{},
	}
}

// Snapshot encodes the state. Its hash is what a checkpoint states.
func (s *State) Snapshot() []byte { return codec.MustMarshal(s) }

// Hash returns the SHA-256 of the snapshot.
func (s *State) Hash() task.Hash { return sha256.Sum256(s.Snapshot()) }

// Restore decodes a snapshot that this node made.
func Restore(snapshot []byte) (*State, error) {
	s := NewState("", "")
	return s, codec.UnmarshalOwn(snapshot, s)
}

// Balanced returns an error unless accounts and escrows together hold exactly what was granted.
func (s *State) Balanced() error {
	var held []Amount
	for _, a := range s.Accounts {
		held = append(held, a.Balance, a.Bond)
	}
	for _, e := range s.Escrows {
		held = append(held, e.Funds)
		for _, share := range e.Shares {
			held = append(held, share.Frozen)
			if share.Dispute != nil {
				held = append(held, share.Dispute.Deposit)
			}
		}
	}
	var sum Amount
	for _, amount := range held {
		sum += amount
		if amount < 0 {
			return fmt.Errorf("a holding of %s is negative", amount)
		}
	}
	if sum != s.Supply {
		return fmt.Errorf("%s is held, but %s was granted", sum, s.Supply)
	}
	return nil
}

// Account is a node's, an API key's, Pool or Rewards.
type Account struct {
	// Nonce and Request are the number and the hash of its last request.
	Nonce   int64     `json:"nonce,omitempty"`
	Request task.Hash `json:"request"`
	// Actions counts its free actions in this epoch.
	Actions int64  `json:"actions,omitempty"`
	Balance Amount `json:"balance,omitempty"`
	Bond    Amount `json:"bond,omitempty"`
	// Payout is the address to which a chain pays it.
	Payout string `json:"payout,omitempty"`
	// Active counts the tasks that the miner is on, and Exposure is their value.
	Active   int64  `json:"active,omitempty"`
	Exposure Amount `json:"exposure,omitempty"`
	// Pending counts its answers that are not settled. Held is what it stands to be paid for them.
	Pending int64  `json:"pending,omitempty"`
	Held    Amount `json:"held,omitempty"`
	// WorkedAt is the height of its last claim or answer.
	WorkedAt int64 `json:"worked_at,omitempty"`

	// Score is reputation, in millionths of a passed task.
	Score          int64   `json:"score,omitempty"`
	Tasks          history `json:"tasks,omitempty"`
	Audits         history `json:"audits,omitempty"`
	Missed         int64   `json:"missed,omitempty"`
	MissedAt       int64   `json:"missed_at,omitempty"`
	SuspendedUntil int64   `json:"suspended_until,omitempty"`
	Maintenance    bool    `json:"maintenance,omitempty"`
	// RestedAt is the height at which its last maintenance ended.
	RestedAt int64 `json:"rested_at,omitempty"`
	// Models holds the height of its last pass with each model, for drawing panels.
	Models map[string]int64 `json:"models,omitempty"`

	// Ratings are those that it has been given, by rater. Funded are the accounts that it has paid.
	Ratings map[string]Tally `json:"ratings,omitempty"`
	Funded  map[string]bool  `json:"funded,omitempty"`

	// Credits is in millionths, as it stood at the height CreditsAt.
	Credits   int64               `json:"credits,omitempty"`
	CreditsAt int64               `json:"credits_at,omitempty"`
	Delegate  string              `json:"delegate,omitempty"`
	Claims    map[string]Claim    `json:"claims,omitempty"`
	Commits   map[string]Deadline `json:"commits,omitempty"`
}

// account returns an account to change, and creates it if need be. Call it only once an action is sure to succeed.
func (s *State) account(id string) *Account {
	if s.Accounts[id] == nil {
		s.Accounts[id] = &Account{}
	}
	return s.Accounts[id]
}

// peek returns an account to read.
func (s *State) peek(id string) *Account {
	if a := s.Accounts[id]; a != nil {
		return a
	}
	return &Account{}
}

var keyPattern = regexp.MustCompile(`^key-[0-9a-f]{12}$`)

// CheckAccount returns an error unless id can name an account.
func CheckAccount(id string) error {
	if _, err := task.PublicKey(id); err != nil && id != Pool && id != Rewards && !keyPattern.MatchString(id) {
		return fmt.Errorf("%.70q is not an account: that is a node's ID, an API key's ID (key-…), %s or %s", id, Pool, Rewards)
	}
	return nil
}

// put and drop keep an emptied map nil, so that a state has one encoding however it came about.
func put[V any](m *map[string]V, key string, v V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = v
}

func drop[V any](m *map[string]V, gone func(string, V) bool) {
	maps.DeleteFunc(*m, gone)
	if len(*m) == 0 {
		*m = nil
	}
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// history is a rolling window of outcomes, oldest first: 1 for a failure, else 0.
type history []byte

func (h history) add(failed bool, size int64) history {
	outcome := byte(0)
	if failed {
		outcome = 1
	}
	return append(slices.Clone(h[max(0, int64(len(h))+1-size):]), outcome)
}

func (h history) failures() (n int64) {
	for _, outcome := range h {
		n += int64(outcome)
	}
	return n
}

// above reports whether the failure rate is higher than a share.
func (h history) above(share BasisPoints) bool {
	return h.failures()*int64(whole) > int64(share)*int64(len(h))
}

// Posting is a line in an account's statement.
type Posting struct {
	Account string `json:"account"`
	Height  int64  `json:"height"`
	Task    string `json:"task,omitempty"`
	Kind    string `json:"kind"`
	Amount  Amount `json:"amount"`
	// Reason is a code of this package's or of package verify's. Explain words either.
	Reason string `json:"reason,omitempty"`
	// Wallet is the address that a CashedOut posting is to be paid to.
	Wallet string `json:"wallet,omitempty"`
}

// The kinds of posting. Held, Withheld and Frozen move nothing into or out of the balance.
const (
	Held      = "held"
	Paid      = "paid"
	Withheld  = "withheld"
	Frozen    = "frozen"
	Slashed   = "slashed"
	Restored  = "restored"
	Locked    = "locked"
	Refunded  = "refunded"
	Received  = "received"
	Sent      = "sent"
	Bonded    = "bonded"
	Unbonded  = "unbonded"
	CashedOut = "cashed_out"
)

func (s *State) post(account, task, kind string, amount Amount, reason string) {
	s.postings = append(s.postings, Posting{Account: account, Height: s.Height, Task: task, Kind: kind, Amount: amount, Reason: reason})
}

// credit adds to a balance. Whoever calls it has taken the amount from somewhere else.
func (s *State) credit(account, task, kind string, amount Amount, reason string) {
	if amount > 0 {
		s.account(account).Balance += amount
		s.post(account, task, kind, amount, reason)
	}
}

// divide pays an amount in equal parts. What does not divide, or has nobody to go to, goes to the pool.
func (s *State) divide(among []string, task string, amount Amount, reason string) {
	part := amount / Amount(max(len(among), 1))
	for _, id := range among {
		s.credit(id, task, Received, part, reason)
		amount -= part
	}
	s.credit(Pool, task, Received, amount, reason)
}
