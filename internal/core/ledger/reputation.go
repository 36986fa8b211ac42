package ledger

import "errors"

// point is the reputation that one pass earns.
const point = 1_000_000

// The states of a miner.
const (
	StatusActive      = "active"
	StatusWarned      = "warned"
	StatusSuspended   = "suspended"
	StatusMaintenance = "maintenance"
)

// threshold returns the score that unlocks a rank. For the rank after the last, it returns the highest possible
// score. Scores are capped so that a long absence always costs a rank.
func (p Params) threshold(rank int) (score int64) {
	for _, tasks := range p.RankTasks[:min(rank, Ranks-1)] {
		score += tasks * point
	}
	if rank >= Ranks {
		// At the cap, a miner can lose a tenth of its score before it loses the top rank.
		score += score / 9
	}
	return score
}

// rank returns the highest rank for which a miner has both the score and the bond.
func (s *State) rank(a *Account) int {
	for next := 1; next < Ranks; next++ {
		if a.Score < s.Params.threshold(next) || a.Bond < s.Params.RankBonds[next] {
			return next - 1
		}
	}
	return Ranks - 1
}

// limit returns the value that a miner's active tasks may have together.
func (s *State) limit(a *Account) Amount {
	rank := s.rank(a)
	byRank := s.Params.RankLimits[rank]
	if s.Params.RankBonds[rank] == 0 {
		return byRank
	}

	byBond := scale(a.Bond, s.Params.BondMultiplier, 1)
	return min(byRank, byBond)
}

func (s *State) status(a *Account) string {
	switch {
	case a.SuspendedUntil != 0:
		return StatusSuspended
	case a.Maintenance:
		return StatusMaintenance
	case s.failsMoreThan(a, s.Params.WarnRate):
		return StatusWarned
	}
	return StatusActive
}

// failsMoreThan reports whether a miner has done enough tasks for its failure rate to count, and exceeds a rate.
func (s *State) failsMoreThan(a *Account, rate BasisPoints) bool {
	return int64(len(a.Tasks)) >= s.Params.HistoryMinimum && a.Tasks.above(rate)
}

func (s *State) available(a *Account) bool { return a.SuspendedUntil == 0 && !a.Maintenance }

// Fitness is how well a miner suits a task of some value.
type Fitness struct {
	// Weight is the miner's share in the choice of miners. It is 0 if the miner may not take such a task.
	Weight int
	// Full says that the miner may take such a task, but not on top of its active tasks.
	Full bool
}

// Fitness weighs a miner by its rank. A warning halves the weight, and ratings move the weight by up to a quarter.
func (s *State) Fitness(miner string, value Amount) Fitness {
	a := s.peek(miner)
	if !s.available(a) || value > s.limit(a) {
		return Fitness{}
	}

	weight := int64(100 * (1 + s.rank(a)))
	if s.status(a) == StatusWarned {
		weight /= 2
	}

	// Every miner starts with a few middling ratings, so that one client's rating has little effect. The mean lies
	// at most 2 from the middle, so dividing by 8 bounds the change at a quarter.
	const startingRatings = 4
	sum, count := a.rating()
	aboveMiddle := sum - middlingRating*count
	weight += weight * aboveMiddle / (8 * (count + startingRatings))

	full := value > 0 && a.Exposure+value > s.limit(a)
	return Fitness{Weight: int(weight), Full: full}
}

// addPass raises a miner's score for a pass. The score rises only as far as the next rank's threshold, so a miner
// that lacks a bond cannot save up passes and then skip a rank.
func (s *State) addPass(a *Account) {
	ceiling := s.Params.threshold(s.rank(a) + 1)
	if a.Score < ceiling {
		a.Score = min(a.Score+point, ceiling)
	}
}

// noteConduct adds a task's outcome to a miner's history, and suspends the miner if that is due.
func (s *State) noteConduct(a *Account, conduct Conduct, badAnswer bool) {
	switch conduct {
	case Excused:
		return
	case Missed:
		// One crash loses every task that the miner held, so the misses in one block count once.
		if a.Missed > 0 && a.MissedAt == s.Height {
			return
		}
		a.Missed++
		a.MissedAt = s.Height
		a.Score = max(0, a.Score-point)
	default:
		a.Missed = 0
	}

	failed := conduct != Answered || badAnswer
	a.Tasks = a.Tasks.add(failed, s.Params.HistoryTasks)

	unreliable := a.Missed >= s.Params.MissedLimit || s.failsMoreThan(a, s.Params.SuspendRate)
	if unreliable && a.SuspendedUntil == 0 {
		a.SuspendedUntil = s.Height + s.Params.SuspendBlocks
	}
}

func (s *State) setMaintenance(id string, on bool) error {
	if s.peek(id).Maintenance == on {
		if on {
			return errors.New("maintenance is on already")
		}
		return errors.New("maintenance is off already")
	}
	if isAPIKey(id) {
		return errors.New("only a miner has maintenance")
	}

	a := s.account(id)
	a.Maintenance = on
	if !on {
		a.RestedAt = s.Height
	}
	return nil
}
