package claims

import (
	"math/big"
	"time"
)

// Entry is an accepted claim: what to pay, and what to remember so that it is paid once.
type Entry struct {
	ID       Hash
	Nonce    Hash
	Evidence Hash // stands for the task hash and the output hash together
	Account  Address
	Amount   *big.Int  // in the token's smallest unit, of which 10^18 make one
	At       time.Time // when it was accepted
}

// Seen is what earlier entries share with a new one.
type Seen struct {
	ID, Nonce, Evidence bool // some entry, of any account and age, has the same value
	Recent              int  // how many of the account's entries were accepted after the given time
}

// History is a validator's memory. [Validator.Check] only reads it: the caller adds the entry of each valid
// claim before it checks the next.
type History interface {
	Seen(e Entry, after time.Time) (Seen, error)
}

// Memory is a [History] that lasts as long as the process. The zero value is empty. It is not safe for concurrent use.
type Memory struct {
	ids, nonces, evidence map[Hash]bool
	times                 map[Address][]time.Time
}

// Add remembers an entry.
func (m *Memory) Add(e Entry) {
	if m.ids == nil {
		m.ids = map[Hash]bool{}
		m.nonces = map[Hash]bool{}
		m.evidence = map[Hash]bool{}
		m.times = map[Address][]time.Time{}
	}

	m.ids[e.ID] = true
	m.nonces[e.Nonce] = true
	m.evidence[e.Evidence] = true
	m.times[e.Account] = append(m.times[e.Account], e.At)
}

// Seen implements [History].
func (m *Memory) Seen(e Entry, after time.Time) (Seen, error) {
	seen := Seen{ID: m.ids[e.ID], Nonce: m.nonces[e.Nonce], Evidence: m.evidence[e.Evidence]}
	for _, at := range m.times[e.Account] {
		if at.After(after) {
			seen.Recent++
		}
	}
	return seen, nil
}
