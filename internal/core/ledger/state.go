package ledger

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/task"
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
	// Supply is the coins that have come in and not gone out. Accounts and escrows together hold exactly that.
	Supply Amount `json:"supply"`
	// Number and Record are the last task opened and the last record entered.
	Number int64 `json:"number"`
	Record int64 `json:"record"`

	// Chain is set once the ledger settles on a chain. Deposits counts the deposits that the vault has numbered.
	// Unbacked is the part of the supply for which the vault holds no tokens.
	Chain    *Chain `json:"chain,omitempty"`
	Deposits int64  `json:"deposits,omitempty"`
	Unbacked Amount `json:"unbacked,omitempty"`

	Models   map[string]Listing  `json:"models"`
	Accounts map[string]*Account `json:"accounts"`
	Escrows  map[string]*Escrow  `json:"escrows"`
	// Running maps each open task to the number of the ledger entry that opened it. Contested holds the closed
	// tasks that have a rating or a dispute. Both save looking through every escrow.
	Running         map[string]int64 `json:"running"`
	RatedOrDisputed map[string]bool  `json:"contested"`
	// Free lists the latest closed tasks that had no price and in which every answer passed, oldest first.
	Free []string `json:"free,omitempty"`

	// postings collects the postings of the entry that is being applied.
	postings []Posting
}

// NewState returns the state before a coordinator's first entry.
func NewState(network, coordinator string) *State {
	return &State{
		Network:         network,
		Coordinator:     coordinator,
		Models:          map[string]Listing{},
		Accounts:        map[string]*Account{},
		Escrows:         map[string]*Escrow{},
		Running:         map[string]int64{},
		RatedOrDisputed: map[string]bool{},
	}
}

// Snapshot encodes the state. A checkpoint states the snapshot's hash.
func (s *State) Snapshot() []byte { return codec.MustMarshal(s) }

// Hash returns the SHA-256 of the snapshot.
func (s *State) Hash() task.Hash { return sha256.Sum256(s.Snapshot()) }

// Restore decodes a snapshot that this node made.
func Restore(snapshot []byte) (*State, error) {
	s := NewState("", "")
	return s, codec.UnmarshalOwn(snapshot, s)
}

// Balanced returns an error unless accounts and escrows together hold exactly the supply.
func (s *State) Balanced() error {
	var sum Amount
	for _, amount := range s.holdings() {
		if amount < 0 {
			return fmt.Errorf("a holding of %s is negative", amount)
		}
		sum += amount
	}

	if sum != s.Supply {
		return fmt.Errorf("%s is held, but %s was granted", sum, s.Supply)
	}
	return nil
}

// holdings returns the amount in every place where coins can be.
func (s *State) holdings() (held []Amount) {
	for _, a := range s.Accounts {
		held = append(held, a.Balance, a.Bond)
	}

	for _, e := range s.Escrows {
		held = append(held, e.Funds)
		for _, answer := range e.Answers {
			held = append(held, answer.Frozen)
			if answer.Dispute != nil {
				held = append(held, answer.Dispute.Deposit)
			}
		}
	}
	return held
}

// put sets a key in a map that may be nil.
func put[V any](m *map[string]V, key string, v V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = v
}

// drop deletes the keys that match. A state must have one encoding however it came about, so an emptied map
// becomes nil.
func drop[V any](m *map[string]V, match func(string, V) bool) {
	maps.DeleteFunc(*m, match)
	if len(*m) == 0 {
		*m = nil
	}
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
