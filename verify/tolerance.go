package verify

import (
	"math"

	"github.com/minerd/minerd/task"
)

// DefaultProfile returns the limits for a model that nobody has calibrated. They leave room for
// several times the noise measured between CPU engines, because GPUs are noisier.
func DefaultProfile() task.Profile { return task.Profile{Pass: 0.15, Fail: 0.25, Gap: 0.7} }

const (
	// window is how many consecutive positions are pooled. The worst window decides, so that a long
	// honest start cannot dilute a cheap ending.
	window = 16
	// steady is the number of positions from which the limits apply unwidened.
	steady = 8
	// fewestToConvict keeps single outliers, which honest GPUs do produce, from convicting.
	fewestToConvict = 4
)

// tolerance is a profile in the integer unit of task.Cost.
type tolerance struct{ pass, fail, gap int }

func toleranceOf(p task.Profile) tolerance {
	return tolerance{units(p.Pass), units(p.Fail), units(p.Gap)}
}

func profileOf(m task.Model) task.Profile {
	if m.Profile != nil {
		return *m.Profile
	}
	return DefaultProfile()
}

func units(nats float64) int { return int(math.Round(nats * task.CostsPerNat)) }

func nats(units int) float64 { return math.Round(float64(units)/task.CostsPerNat*1e4) / 1e4 }

// driftLimit is the mean distance, in nats, that confirms positions at which the verifier's
// tokenizer split the text otherwise than the miner sampled it. The two then see different
// contexts, and single positions can differ by any amount.
const driftLimit = 0.3

func (t tolerance) confirmsDrifted(distances []int) bool {
	// The first positions after the split differ most, so a short rest needs more room.
	return mean(distances) <= max(t.pass, units(driftLimit))+units(2*steady*driftLimit)/max(len(distances), 1)
}

// pooled is the worst window of distances, with each capped so that no one position can carry it.
func (t tolerance) pooled(distances []int) int { return worstWindow(distances, 3*t.fail) }

func (t tolerance) confirms(distances []int) bool {
	return t.pooled(distances) <= widen(t.pass, len(distances))
}

func (t tolerance) convicts(distances []int) bool {
	return len(distances) >= fewestToConvict && t.pooled(distances) > widen(t.fail, len(distances))
}

// widen scales a limit to the greater scatter of a mean over few positions.
func widen(limit, n int) int {
	if n >= steady || n == 0 {
		return limit
	}
	return int(float64(limit) * math.Sqrt(steady/float64(n)))
}

func worstWindow(distances []int, ceiling int) int {
	size := min(window, len(distances))
	sum := 0
	worst := 0
	for i, d := range distances {
		sum += min(d, ceiling)
		if i >= size {
			sum -= min(distances[i-size], ceiling)
		}
		worst = max(worst, sum)
	}
	return worst / max(size, 1)
}

// gapBudget is the sum of gaps that honest noise explains over n positions.
func (t tolerance) gapBudget(n int) int { return t.gap + t.gap*n/64 }
