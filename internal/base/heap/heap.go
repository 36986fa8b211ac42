// Package heap paces Go's collector for a process that is small, and mostly idle.
package heap

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
)

const (
	// headroom is the garbage that a busy process may gather. By default Go allows as much garbage as there is live
	// heap, so a process with a small heap would collect dozens of times a second.
	headroom = 64 << 20
	// busy is how many bytes a process must allocate in one period to count as busy.
	busy   = 16 << 20
	period = time.Second
	// defaultPercent is Go's default value of GOGC.
	defaultPercent = 100
)

// Pace gives the process headroom while it is busy, until ctx ends. It does nothing if GOGC is set.
func Pace(ctx context.Context) {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	var lastAllocated uint64
	current := defaultPercent

	for os.Getenv("GOGC") == "" && routine.Sleep(ctx, period) {
		metrics.Read(samples)
		allocated := samples[0].Value.Uint64()
		live := samples[1].Value.Uint64()

		// The first sample covers all the time since the process started, so it only sets the baseline.
		want := percent(allocated-lastAllocated, live)
		if lastAllocated > 0 && want != current {
			current = want
			debug.SetGCPercent(want)
		}
		lastAllocated = allocated
	}
}

// percent returns the GOGC for a process that has allocated so many bytes in one period, and has so many live.
func percent(allocated, live uint64) int {
	if allocated < busy {
		return defaultPercent
	}

	liveHeaps := headroom / max(live, 1)
	liveHeaps = min(max(liveHeaps, 1), 8)
	return int(liveHeaps) * 100
}
