package task

import (
	"cmp"
	"math"
	"slices"

	"github.com/minerd/minerd/internal/base/limits"
)

// Candidate is a miner that could take a task.
type Candidate struct {
	ID string `json:"id"`
	// Weight is in proportion to the miner's chance of ranking first.
	Weight int `json:"weight"`
	// Busy miners rank after all others.
	Busy bool `json:"busy,omitempty"`
}

// Roster lists the miners that served a model when a task was assigned.
type Roster []Candidate

// Hash is the roster's commitment in a header.
func (r Roster) Hash() Hash { return Sum("roster", r) }

// Validate checks that each miner appears once, with a positive weight.
func (r Roster) Validate() error {
	checkWeight := func(c Candidate) error { return checkRange("weight", c.Weight, 1, math.MaxInt32) }
	return cmp.Or(
		checkEach("roster", r, limits.Peers, checkWeight),
		checkNodesOf("roster", r, limits.Peers, func(c Candidate) string { return c.ID }),
	)
}

// Rank orders the miners by weighted rendezvous hashing under a key.
func (r Roster) Rank(key Hash) []string {
	type scored struct {
		id    string
		busy  int
		score float64
	}
	all := make([]scored, len(r))
	for i, c := range r {
		draw := Sum("rank", key, c.ID).Unit()
		all[i] = scored{id: c.ID, score: -math.Log(draw) / float64(c.Weight)}
		if c.Busy {
			all[i].busy = 1
		}
	}

	slices.SortFunc(all, func(a, b scored) int {
		return cmp.Or(a.busy-b.busy, cmp.Compare(a.score, b.score), cmp.Compare(a.id, b.id))
	})

	ids := make([]string, len(all))
	for i, s := range all {
		ids[i] = s.id
	}
	return ids
}
