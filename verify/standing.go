package verify

import "github.com/minerd/minerd/task"

const (
	// probation is how many passes a newcomer needs before any of its lone answers goes unreplayed.
	probation = 10
	// forcedRate is the share of tasks that is replayed whatever the miners' records.
	forcedRate = 1.0 / 20
)

// replayRate is the chance that a miner's answer is replayed when no other miner ran the task.
func replayRate(s task.Standing) float64 {
	return max(forcedRate, probation/float64(max(s.Clean, probation)))
}

// The sequential test for slow drain weighs two accounts of a miner's replays: that at most
// honestStrikes of them fall outside the calibrated noise, or that from some trial on drainStrikes do.
//
// Suspicion is the likelihood ratio summed over every possible first trial j, with weights
// 1/(j(j+1)) that add up to one. For a miner within honestStrikes it is bounded by a
// supermartingale that starts at 1, so by Ville's inequality it reaches drainOdds with
// probability at most 1/drainOdds, over the miner's whole life.
const (
	honestStrikes = 0.02
	drainStrikes  = 0.10
	drainOdds     = 1e6
)

// trial adds one replay to the test, and reports whether the miner now stands convicted.
func trial(s task.Standing, strike bool) (task.Standing, bool) {
	ratio := (1 - drainStrikes) / (1 - honestStrikes)
	if strike {
		ratio = drainStrikes / honestStrikes
	}
	s.Trials++
	// Written so that no platform can fuse a multiplication with an addition and round otherwise.
	s.Suspicion = (s.Suspicion + 1/float64(s.Trials*(s.Trials+1))) * ratio
	if s.Suspicion < drainOdds {
		return s, false
	}
	s.Suspicion = 0
	return s, true
}
