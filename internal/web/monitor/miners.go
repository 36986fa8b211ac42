package monitor

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/role/coordinator"
)

// Miners that have gone are remembered, so that they do not drop off unseen: this many, for this long.
const (
	maxGone  = 64
	goneTime = 24 * time.Hour
)

// Miner is a coordinator's miner, as it was last seen.
type Miner struct {
	coordinator.Miner
	Online bool  `json:"online"`
	SeenAt int64 `json:"seen_at"`
}

func (m *Monitor) noteMiners(online []coordinator.Miner, now time.Time) {
	next := make(map[string]Miner, len(online))
	for _, miner := range online {
		next[miner.ID] = Miner{miner, true, now.UnixMilli()}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	var gone []Miner
	for id, miner := range m.miners {
		if !next[id].Online && now.Sub(time.UnixMilli(miner.SeenAt)) < goneTime {
			miner.Online = false
			gone = append(gone, miner)
		}
	}
	slices.SortFunc(gone, func(a, b Miner) int { return cmp.Compare(b.SeenAt, a.SeenAt) })
	for _, miner := range gone[:min(len(gone), maxGone)] {
		next[miner.ID] = miner
	}
	m.miners = next
}

// Miners lists a coordinator's miners by name, with those that have lately gone.
func (m *Monitor) Miners() []Miner {
	m.noteMiners(m.Coordinator.Miners(), time.Now())
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.SortedFunc(maps.Values(m.miners), func(a, b Miner) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
}

// NameOf returns the name that a node has given itself, if this one knows it.
func (m *Monitor) NameOf(id string) string {
	if id == m.Self.ID() {
		return m.Name
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.miners[id].Name
}
