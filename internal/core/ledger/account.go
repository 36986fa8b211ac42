package ledger

import (
	"fmt"
	"regexp"

	"github.com/minerd/minerd/task"
)

// The accounts that belong to nobody.
const (
	// Pool is the insurance pool, which pays for canaries.
	Pool = "pool"
	// Rewards is where each epoch's reward comes from.
	Rewards = "rewards"
	// Reserve holds nothing. A deposit to Reserve backs coins that have no tokens behind them.
	Reserve = "reserve"
)

// Account is what the ledger knows of a node, an API key, Pool or Rewards.
type Account struct {
	// Nonce and Request are the number and the hash of the node's last request.
	Nonce   int64     `json:"nonce,omitempty"`
	Request task.Hash `json:"request"`
	// Actions counts the account's free actions in this epoch.
	Actions int64  `json:"actions,omitempty"`
	Balance Amount `json:"balance,omitempty"`
	Bond    Amount `json:"bond,omitempty"`
	// PayoutAddress is the address to which a chain pays the account.
	PayoutAddress string `json:"payout,omitempty"`
	// Active counts the tasks that the miner is on, and Exposure is their value.
	Active   int64  `json:"active,omitempty"`
	Exposure Amount `json:"exposure,omitempty"`
	// Pending counts the miner's answers that are not resolved. Held is the pay for those that passed.
	Pending int64  `json:"pending,omitempty"`
	Held    Amount `json:"held,omitempty"`
	// WorkedAt is the height of the miner's last assignment or answer.
	WorkedAt int64 `json:"worked_at,omitempty"`

	// Score is reputation, in millionths of a passed task. Tasks and Audits are the outcomes of the miner's latest
	// tasks and replays. Missed counts missed receipts in a row, and MissedAt is the height of the last one.
	Score          int64   `json:"score,omitempty"`
	Tasks          history `json:"tasks,omitempty"`
	Replays        history `json:"audits,omitempty"`
	Missed         int64   `json:"missed,omitempty"`
	MissedAt       int64   `json:"missed_at,omitempty"`
	SuspendedUntil int64   `json:"suspended_until,omitempty"`
	Maintenance    bool    `json:"maintenance,omitempty"`
	// RestedAt is the height at which the miner's last maintenance ended.
	RestedAt int64 `json:"rested_at,omitempty"`
	// Models holds the height of the miner's last pass with each model, for drawing panels.
	Models map[string]int64 `json:"models,omitempty"`

	// Ratings are the ratings that the account has received, by rater. Funded are the accounts that it has paid.
	Ratings map[string]Tally `json:"ratings,omitempty"`
	Funded  map[string]bool  `json:"funded,omitempty"`

	// Credits is in millionths, as it stood at the height CreditsAt. Delegate is the account whose stake counts
	// the credits. Uncredited is the work still to collect, by job. Commits are the open commitments, by hash.
	Credits    int64                     `json:"credits,omitempty"`
	CreditsAt  int64                     `json:"credits_at,omitempty"`
	Delegate   string                    `json:"delegate,omitempty"`
	Uncredited map[string]UncreditedWork `json:"claims,omitempty"`
	Commits    map[string]Deadline       `json:"commits,omitempty"`
}

// account returns an account to change, and creates it if need be. Call it only once an action is sure to succeed.
func (s *State) account(id string) *Account {
	if s.Accounts[id] == nil {
		s.Accounts[id] = &Account{}
	}
	return s.Accounts[id]
}

// peek returns an account to read. It returns an empty account for an unknown ID, and stores nothing.
func (s *State) peek(id string) *Account {
	if a := s.Accounts[id]; a != nil {
		return a
	}
	return &Account{}
}

var keyPattern = regexp.MustCompile(`^key-[0-9a-f]{12}$`)

func isAPIKey(id string) bool { return keyPattern.MatchString(id) }

// CheckAccount returns an error unless id can name an account.
func CheckAccount(id string) error {
	_, err := task.PublicKey(id)
	isNode := err == nil
	if isNode || isAPIKey(id) || id == Pool || id == Rewards {
		return nil
	}
	return fmt.Errorf("%.70q is not an account: that is a node's ID, an API key's ID (key-…), %s or %s",
		id, Pool, Rewards)
}
