package coordinator

import (
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/task"
)

// Roster returns, in no order, the miners that serve a model and may take a task of a value. It also returns how
// many of them can start a task now.
func (c *Coordinator) Roster(digest string, value ledger.Amount) (roster task.Roster, free int) {
	serving := c.miners.serving(c.entry(digest), time.Now(), limits.Peers)
	return c.rosterOf(serving, value)
}

// headcount counts the miners in a Roster, and the free ones among them. A small sample mostly has enough free
// miners, however large the network is, and then only the sample is counted. Otherwise the counts are exact.
func (c *Coordinator) headcount(digest string, value ledger.Amount, enough int) (online, free int) {
	sample := c.miners.serving(c.entry(digest), time.Now(), limits.Shortlist)
	roster, free := c.rosterOf(sample, value)

	mayBeMore := len(sample) == limits.Shortlist
	if free < enough && mayBeMore {
		roster, free = c.Roster(digest, value)
	}
	return len(roster), free
}

// rosterOf keeps the miners that the ledger finds fit for a task of a value, and counts the free ones.
func (c *Coordinator) rosterOf(serving []servingMiner, value ledger.Amount) (roster task.Roster, free int) {
	roster = ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Roster {
		fit := make(task.Roster, 0, len(serving))
		for _, m := range serving {
			if fitness := s.Fitness(m.id, value); fitness.Weight > 0 {
				full := fitness.Full || m.full
				if !full {
					free++
				}
				fit = append(fit, task.Candidate{ID: m.id, Weight: fitness.Weight, Busy: full || m.busyElsewhere})
			}
		}
		return fit
	})

	if c.Draining() {
		free = 0
	}
	return roster, free
}

// servingMiner is a miner that takes tasks for a model.
type servingMiner struct {
	id string
	// full is set when this coordinator's tasks take all of the miner's slots.
	full bool
	// busyElsewhere is set when the miner reports no free slot, though it holds none of this coordinator's tasks.
	busyElsewhere bool
}

// serving returns the connected miners that take tasks for a model, up to a limit.
func (t *miners) serving(model task.Model, now time.Time, limit int) []servingMiner {
	t.mu.Lock()
	defer t.mu.Unlock()

	// Most of the cost is asking libp2p about each connection, so a large network's answers are kept for a moment.
	keep := time.Duration(len(t.known)/limits.Shortlist) * 20 * time.Millisecond

	all := make([]servingMiner, 0, min(len(t.known), limit))
	for id, m := range t.known {
		if len(all) == limit {
			break
		}
		_, serves := model.Pick(m.Models, m.Family)
		if !serves || !m.alive(now) || m.Paused != "" || m.Slots == 0 {
			continue
		}

		if now.Sub(m.checked) >= keep {
			m.connected = t.net.Connected(id)
			m.checked = now
		}
		if m.connected {
			all = append(all, servingMiner{
				id:            id,
				full:          m.Working >= m.Slots,
				busyElsewhere: m.Free == 0 && m.Working == 0,
			})
		}
	}
	return all
}
