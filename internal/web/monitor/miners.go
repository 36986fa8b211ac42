package monitor

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/role/coordinator"
)

// A miner that has gone stays in the list for a while, so that the operator notices its loss.
const (
	// maxGone is how many such miners are remembered.
	maxGone = 64
	// goneTime is how long each is remembered.
	goneTime = 24 * time.Hour
)

// Miner is one of a coordinator's miners, as it was last seen.
type Miner struct {
	coordinator.Miner
	Online bool `json:"online"`
	// SeenAt is in Unix milliseconds.
	SeenAt int64 `json:"seen_at"`
}

// noteMiners replaces the list of miners with those that are online and those that have most lately gone.
func (m *Monitor) noteMiners(online []coordinator.Miner, now time.Time) {
	next := make(map[string]Miner, len(online))
	for _, present := range online {
		next[present.ID] = Miner{Miner: present, Online: true, SeenAt: now.UnixMilli()}
	}

	m.mu.Lock()
	defer m.mu.Unlock()

	var gone []Miner
	for id, known := range m.miners {
		absence := now.Sub(time.UnixMilli(known.SeenAt))
		if !next[id].Online && absence < goneTime {
			known.Online = false
			gone = append(gone, known)
		}
	}

	slices.SortFunc(gone, latestFirst)
	for _, known := range gone[:min(len(gone), maxGone)] {
		next[known.ID] = known
	}
	m.miners = next
}

func latestFirst(a, b Miner) int { return cmp.Compare(b.SeenAt, a.SeenAt) }

func byName(a, b Miner) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) }

// Miners lists a coordinator's miners in the order of their names, including those that have lately gone.
func (m *Monitor) Miners() []Miner {
	m.noteMiners(m.Coordinator.Miners(), time.Now())

	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.SortedFunc(maps.Values(m.miners), byName)
}

// NameOf returns the name that a node has given itself, or "" if the monitor does not know that name.
func (m *Monitor) NameOf(id string) string {
	if id == m.Self.ID() {
		return m.Name
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	return m.miners[id].Name
}
