package canary

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	// rememberedTasks is how many real tasks a Traffic remembers.
	rememberedTasks = 256
	// fewestGaps is how many pauses between real tasks a Traffic must have seen before it can imitate them.
	fewestGaps = 8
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

// NewTraffic returns a Traffic for which rate is the share of all tasks that are canaries.
// rate must be at most a half, and random must be unpredictable to miners.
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
	t.last = now
	t.shapes = remember(t.shapes, shape)
	if len(t.gaps) < fewestGaps {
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
			jitter := 0.98 + 0.04*t.random.Float64()
			return time.Duration(float64(gap) * jitter), true
		}
	}
	return 0, false
}

// Shape returns the shape of a recent real task, once enough tasks have been seen.
func (t *Traffic[S]) Shape() (shape S, ok bool) {
	if len(t.gaps) < fewestGaps {
		return shape, false
	}
	return t.shapes[t.random.IntN(len(t.shapes))], true
}

// remember appends v, and drops the oldest values beyond rememberedTasks.
func remember[T any](recent []T, v T) []T {
	excess := max(0, len(recent)+1-rememberedTasks)
	return append(recent[excess:], v)
}
