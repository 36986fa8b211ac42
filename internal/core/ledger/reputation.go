package ledger

import (
	"errors"
	"fmt"
)

// point is the reputation that one pass earns.
const point = 1_000_000

// The states of a miner.
const (
	StatusActive      = "active"
	StatusWarned      = "warned"
	StatusSuspended   = "suspended"
	StatusMaintenance = "maintenance"
)

// threshold is the score that unlocks a tier. Past the last it is the most that a score can be,
// so that a long absence always costs a tier.
func (p Params) threshold(tier int) (score int64) {
	for _, tasks := range p.RankTasks[:min(tier, Tiers-1)] {
		score += tasks * point
	}
	if tier >= Tiers {
		score += score / 9
	}
	return score
}

// rank returns the highest tier whose work a miner has done and whose bond it holds.
func (s *State) rank(a *Account) (tier int) {
	for tier+1 < Tiers && a.Score >= s.Params.threshold(tier+1) && a.Bond >= s.Params.RankBonds[tier+1] {
		tier++
	}
	return tier
}

// limit is the value that a miner's active tasks may have together.
func (s *State) limit(a *Account) Amount {
	tier := s.rank(a)
	if s.Params.RankBonds[tier] == 0 {
		return s.Params.RankLimits[tier]
	}
	return min(s.Params.RankLimits[tier], scale(a.Bond, s.Params.BondMultiplier, 1))
}

func (s *State) status(a *Account) string {
	switch {
	case a.SuspendedUntil != 0:
		return StatusSuspended
	case a.Maintenance:
		return StatusMaintenance
	case int64(len(a.Tasks)) >= s.Params.HistoryMinimum && a.Tasks.above(s.Params.WarnRate):
		return StatusWarned
	}
	return StatusActive
}

func (s *State) available(a *Account) bool { return a.SuspendedUntil == 0 && !a.Maintenance }

// Fitness is how a miner stands for a task of some value.
type Fitness struct {
	// Weight is its share in the choice of miners. It is 0 if the miner may not take such a task.
	Weight int
	// Full says that it may, but not beside the tasks that it has.
	Full bool
}

// Fitness weighs a miner by its tier, halves that under a warning, and moves it by up to a
// quarter for its ratings.
func (s *State) Fitness(miner string, value Amount) Fitness {
	a := s.peek(miner)
	if !s.available(a) || value > s.limit(a) {
		return Fitness{}
	}
	weight := int64(100 * (1 + s.rank(a)))
	if s.status(a) == StatusWarned {
		weight /= 2
	}
	// Every miner starts with a few middling ratings, so that one client's word moves little.
	sum, count := a.rating()
	weight += weight * (sum - 3*count) / (8 * (count + 4))
	return Fitness{Weight: int(weight), Full: value > 0 && a.Exposure+value > s.limit(a)}
}

// gain adds a pass. Work counts only towards the tier after the one held, so none is skipped for want of a bond.
func (s *State) gain(a *Account) {
	a.Score = max(a.Score, min(a.Score+point, s.Params.threshold(s.rank(a)+1)))
}

// note adds a task's outcome to a miner's history, and suspends it if that is due.
func (s *State) note(a *Account, conduct Conduct, convicted bool) {
	switch conduct {
	case Excused:
		return
	case Missed:
		// One crash loses every task that the miner held. It counts once.
		if a.Missed > 0 && a.MissedAt == s.Height {
			return
		}
		a.Missed++
		a.MissedAt = s.Height
		a.Score = max(0, a.Score-point)
	default:
		a.Missed = 0
	}
	p := s.Params
	a.Tasks = a.Tasks.add(conduct != Answered || convicted, p.HistoryTasks)
	if a.SuspendedUntil == 0 && (a.Missed >= p.MissedLimit || int64(len(a.Tasks)) >= p.HistoryMinimum && a.Tasks.above(p.SuspendRate)) {
		a.SuspendedUntil = s.Height + p.SuspendBlocks
	}
}

func (s *State) maintain(id string, on bool) error {
	if s.peek(id).Maintenance == on {
		return fmt.Errorf("maintenance is %s already", map[bool]string{true: "on", false: "off"}[on])
	}
	if keyPattern.MatchString(id) {
		return errors.New("only a miner has maintenance")
	}
	a := s.account(id)
	a.Maintenance = on
	if !on {
		a.RestedAt = s.Height
	}
	return nil
}
