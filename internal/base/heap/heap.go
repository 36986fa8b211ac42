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
	// headroom is the garbage that a busy process may gather. By default that is as much as its live
	// heap, so a small one collects dozens of times a second.
	headroom = 64 << 20
	// busy is the bytes allocated in a period from which a process counts as that.
	busy, period = 16 << 20, time.Second
)

// Pace gives the process headroom while it is busy, until ctx ends. It does nothing if GOGC is set.
func Pace(ctx context.Context) {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	for last, set := uint64(0), 100; os.Getenv("GOGC") == "" && routine.Sleep(ctx, period); {
		metrics.Read(samples)
		allocated := samples[0].Value.Uint64()
		if want := percent(allocated-last, samples[1].Value.Uint64()); last > 0 && want != set {
			set = want
			debug.SetGCPercent(want)
		}
		last = allocated
	}
}

func percent(allocated, live uint64) int {
	if allocated < busy {
		return 100
	}
	return int(min(max(headroom/max(live, 1), 1), 8)) * 100
}
