package canary

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	// memory is how many real tasks a Traffic remembers.
	memory = 256
	// fewest is how many it must have seen before it can imitate them.
	fewest = 8
)

// Traffic remembers recent real tasks, so that canaries can copy their shape and their timing.
// S is whatever a miner can see of a task apart from its prompt. It is not safe for concurrent use.
type Traffic[S any] struct {
	odds   float64 // canaries for each real task
	random *rand.Rand
	last   time.Time
	shapes []S
	gaps   []time.Duration
}

// NewTraffic returns a Traffic that makes canaries a share rate, at most a half, of all tasks.
// random must be unpredictable to miners.
func NewTraffic[S any](rate float64, random *rand.Rand) *Traffic[S] {
	return &Traffic[S]{odds: rate / (1 - rate), random: random}
}

// Observe notes a real task. If due, a canary should follow after delay, unless another real task comes first.
//
// A canary's chance at each moment is a fixed multiple of a real task's, as estimated from the
// recent gaps (the Nelson-Aalen hazard). The pause before a canary is then distributed like the
// pause before a real task, in steady and in bursty traffic alike.
func (t *Traffic[S]) Observe(now time.Time, shape S) (delay time.Duration, due bool) {
	if !t.last.IsZero() {
		t.gaps = remember(t.gaps, now.Sub(t.last))
	}
	t.last, t.shapes = now, remember(t.shapes, shape)
	if len(t.gaps) < fewest {
		return 0, false
	}
	// The i-th shortest of n gaps has the hazard 1/(n-i).
	n := len(t.gaps)
	survival := 1.0
	draw := t.random.Float64()
	for i := range n {
		survival *= 1 - t.odds/float64(n-i)
		if survival <= draw {
			// The jitter keeps a canary from repeating an earlier gap to the nanosecond.
			gap := slices.Sorted(slices.Values(t.gaps))[i]
			return time.Duration(float64(gap) * (0.98 + 0.04*t.random.Float64())), true
		}
	}
	return 0, false
}

// Shape returns that of a recent real task, once enough have been seen.
func (t *Traffic[S]) Shape() (shape S, ok bool) {
	if len(t.gaps) < fewest {
		return shape, false
	}
	return t.shapes[t.random.IntN(len(t.shapes))], true
}

func remember[T any](recent []T, v T) []T {
	return append(recent[max(0, len(recent)+1-memory):], v)
}
