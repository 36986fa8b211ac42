package gpu

import (
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/gpu/telemetry"
	"github.com/minerd/minerd/internal/base/limits"
)

// Usage is what the GPUs did during one task. It is zero if there was no telemetry.
type Usage struct {
	// Samples are in time order, at most 64 in all, thinned evenly between the first poll and the last.
	Samples []Sample `json:"samples,omitempty"`
	Summary Summary  `json:"summary"`
}

// Sample is one card at one moment. Nil is unknown.
type Sample = telemetry.Sample

// Recording collects samples for one task, in bounded memory.
type Recording struct {
	monitor *Monitor
	began   time.Time
	stop    sync.Once
	usage   Usage

	// The monitor's mutex guards the rest.
	totals totals
	polls  int        // polls that yielded samples
	stride int        // kept holds one poll in every stride
	kept   [][]Sample // one element for each poll
	last   []Sample
}

// Record takes a first sample and keeps sampling until [Recording.Stop], which the caller must call.
// It waits for NVML for at most a second, and not at all without telemetry.
func (m *Monitor) Record() *Recording {
	r := &Recording{monitor: m, began: time.Now(), stride: 1}
	m.mu.Lock()
	m.recordings[r] = struct{}{}
	m.mu.Unlock()
	m.refresh()
	return r
}

// Stop takes a last sample, waiting as [Monitor.Record] does. Further calls return the same Usage.
func (r *Recording) Stop() Usage {
	r.stop.Do(func() {
		m := r.monitor
		m.refresh()
		m.mu.Lock()
		defer m.mu.Unlock()
		delete(m.recordings, r)
		samples := r.thinned()
		r.usage = Usage{Samples: samples, Summary: r.totals.summary(len(samples))}
	})
	return r.usage
}

// add takes in a poll that began at a given time. The caller holds the monitor's mutex.
func (r *Recording) add(at time.Time, readings []reading) {
	if at.Before(r.began) {
		return
	}
	poll := samplesOf(readings, at.Sub(r.began))
	if len(poll) == 0 {
		return
	}

	r.totals.add(poll)
	if r.polls%r.stride == 0 {
		r.kept = append(r.kept, poll)
	}
	r.last = poll
	r.polls++

	// kept is halved when its length is odd, so its first and last polls both stay.
	// What remains is still several times as much as thinned will pick.
	if len(r.kept) > 4*limits.GPUSamples {
		r.kept = pick(r.kept, len(r.kept)/2+1)
		r.stride = 2 * r.stride
	}
}

// samplesOf returns a sample for each card that answered a poll.
func samplesOf(readings []reading, at time.Duration) (poll []Sample) {
	for _, reading := range readings {
		if !reading.lost && reading.device.UUID != "" {
			s := cloneSample(reading.sample)
			s.UUID = reading.device.UUID
			s.AtMS = at.Milliseconds()
			poll = append(poll, s)
		}
	}
	return poll
}

// thinned returns at most limits.GPUSamples samples. It keeps or drops each poll whole,
// so that the cards can be compared at each moment.
func (r *Recording) thinned() []Sample {
	if r.polls == 0 {
		return nil
	}

	polls := r.kept
	lastIsKept := (r.polls-1)%r.stride == 0
	if !lastIsKept {
		polls = append(polls, r.last)
	}

	widest := 0
	for _, poll := range polls {
		widest = max(widest, len(poll))
	}
	return slices.Concat(pick(polls, limits.GPUSamples/widest)...)
}

// pick returns at most n evenly spaced polls, the first and last among them. n is at least 2.
func pick(polls [][]Sample, n int) [][]Sample {
	if len(polls) <= n {
		return polls
	}
	picked := make([][]Sample, n)
	for i := range picked {
		picked[i] = polls[i*(len(polls)-1)/(n-1)]
	}
	return picked
}

// cloneSample copies a sample and the values that it points to, so that overlapping recordings share nothing.
func cloneSample(s Sample) Sample {
	s.UtilizationPercent = cloneValue(s.UtilizationPercent)
	s.MemoryMB = cloneValue(s.MemoryMB)
	s.PowerMilliwatts = cloneValue(s.PowerMilliwatts)
	s.EnergyMillijoules = cloneValue(s.EnergyMillijoules)
	s.TemperatureC = cloneValue(s.TemperatureC)
	return s
}

func cloneValue(v *int64) *int64 {
	if v == nil {
		return nil
	}
	return new(*v)
}
