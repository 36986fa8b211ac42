package ledger

import (
	"errors"
	"slices"

	"github.com/minerd/minerd/task"
)

// tick advances the height by one block, and does everything that falls due at the new height.
func (s *State) tick(t Tick, panelSeed task.Hash) error {
	if t.State != s.Hash() {
		return errors.New("the checkpoint states another state than the log gives")
	}
	s.Height++
	s.TickedAt = t.At

	for _, id := range s.dueEscrows() {
		s.advanceEscrow(id, panelSeed)
	}

	for _, a := range s.Accounts {
		drop(&a.Commits, func(_ string, d Deadline) bool { return s.Height > d.Until })

		if a.SuspendedUntil != 0 && s.Height >= a.SuspendedUntil {
			// After a suspension, the miner starts afresh.
			a.SuspendedUntil = 0
			a.Tasks = nil
			a.Missed = 0
		}
	}

	if s.Height%s.Params.EpochBlocks == 0 {
		s.endEpoch()
	}
	return nil
}

// dueEscrows returns the tasks that are overdue or contested. They are sorted, because every node must handle them
// in the same order.
func (s *State) dueEscrows() []string {
	var due []string
	for id, e := range s.Escrows {
		if s.Height > e.Due || s.RatedOrDisputed[id] {
			due = append(due, id)
		}
	}
	slices.Sort(due)
	return due
}

func (s *State) endEpoch() {
	epochStart := s.Height - s.Params.EpochBlocks
	for _, a := range s.Accounts {
		a.Actions = 0

		// An open commitment may include expired work, and dropping that work would spoil the whole batch.
		if a.Commits == nil {
			drop(&a.Uncredited, func(_ string, w UncreditedWork) bool { return s.Height > w.Until })
		}

		idle := a.Active == 0 && max(a.WorkedAt, a.RestedAt) < epochStart
		if idle && !a.Maintenance {
			a.Score = scale(a.Score, int64(whole-s.Params.Decay), int64(whole))
		}
	}

	s.payEpochReward()
}
