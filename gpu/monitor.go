// Package gpu watches NVIDIA GPUs through NVML: their health at all times, and their load during a task.
//
// Nothing here fails or blocks for long. Without a driver, without cgo or when a card cannot measure something,
// the value is absent and [Monitor.Status] says why. Readings describe whole cards, not one process.
package gpu

import (
	"log/slog"
	"sync"
	"time"
)

const (
	defaultMaxTemperatureC = 90
	// defaultInterval is about as often as NVML refreshes its utilization figure.
	defaultInterval = time.Second
	// retryIntervals is how many intervals pass between polls while NVML cannot start. Only an operator can mend that.
	retryIntervals = 60
	// openWait is how long Open waits for the first poll. That is enough on most machines; a cold driver can take longer.
	openWait = 3 * time.Second
	// callWait is the most that a task or Close waits for NVML.
	callWait = time.Second
	// hangAfter is how long a poll may take before the driver counts as hung.
	hangAfter = 15 * time.Second
)

const statusStarting = "NVML is still starting; wait a few seconds"

// Options configure a [Monitor]. The zero value is usable.
type Options struct {
	// Library is the NVML library's path; "" is the system's. All Monitors of a process must name the same one.
	Library string
	// MaxTemperatureC pauses the node when a card reaches it, until the card is 5 °C cooler; 0 is 90.
	MaxTemperatureC int
	// Interval is the time between polls; 0 is one second.
	Interval time.Duration
	// Logger hears of each change in health; nil is silent.
	Logger *slog.Logger
}

// Monitor polls the GPUs in the background. It is safe for concurrent use.
type Monitor struct {
	interval time.Duration
	log      *slog.Logger
	wake     chan struct{} // asks for a poll now
	closing  chan struct{}
	finished chan struct{}
	close    sync.Once

	mu         sync.Mutex // never held during an NVML call
	health     health
	status     Status
	latest     []Sample
	polling    time.Time     // when the poll under way began; zero between polls
	next       chan struct{} // closed once the next poll to begin has ended
	recordings map[*Recording]struct{}
}

// Open starts a Monitor and waits briefly for its first poll. The caller must Close it.
func Open(o Options) *Monitor { return open(o, newDriver(o.Library)) }

func open(o Options, d driver) *Monitor {
	if o.MaxTemperatureC <= 0 {
		o.MaxTemperatureC = defaultMaxTemperatureC
	}
	if o.Interval <= 0 {
		o.Interval = defaultInterval
	}
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}

	first := make(chan struct{})
	m := &Monitor{
		interval:   o.Interval,
		log:        o.Logger,
		wake:       make(chan struct{}, 1),
		closing:    make(chan struct{}),
		finished:   make(chan struct{}),
		health:     health{maxTemperature: int64(o.MaxTemperatureC)},
		status:     Status{Unavailable: statusStarting},
		next:       first,
		recordings: map[*Recording]struct{}{},
	}

	go m.run(d)
	select {
	case <-first:
	case <-time.After(openWait):
	}
	return m
}

// Close stops polling. A call that is stuck in the driver cannot be cancelled, so Close leaves it behind.
func (m *Monitor) Close() {
	m.close.Do(func() {
		close(m.closing)
		select {
		case <-m.finished:
		case <-time.After(callWait):
		}
	})
}

// Status returns the outcome of the last poll, without calling NVML.
func (m *Monitor) Status() Status {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.status.clone()
}

// Latest returns the last poll's sample of each card that answered, without calling NVML. Time and energy
// count from the start of a [Recording], so these samples have neither.
func (m *Monitor) Latest() []Sample {
	m.mu.Lock()
	defer m.mu.Unlock()
	samples := make([]Sample, len(m.latest))
	for i, s := range m.latest {
		samples[i] = cloneSample(s)
		samples[i].EnergyMillijoules = nil
	}
	return samples
}

// run is the only goroutine that calls the driver, so a hang costs one thread however long it lasts.
func (m *Monitor) run(d driver) {
	defer close(m.finished)
	defer d.stop()
	for {
		pause := m.interval
		if !m.poll(d) {
			pause *= retryIntervals
		}
		select {
		case <-m.closing:
			return
		case <-m.wake:
		case <-time.After(pause):
		}
	}
}

// poll reads every card once, and reports whether the driver has started.
func (m *Monitor) poll(d driver) bool {
	began := time.Now()
	m.mu.Lock()
	done := m.next
	m.polling = began
	m.next = make(chan struct{})
	m.mu.Unlock()

	defer close(done)
	watchdog := time.AfterFunc(hangAfter, func() { m.hung(began) })
	defer watchdog.Stop()

	var readings []reading
	err := d.start()
	started := err == nil
	if started {
		readings, err = d.read()
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	m.polling = time.Time{}
	m.latest = samplesOf(readings, 0)
	m.publish(m.health.update(readings, err))
	for r := range m.recordings {
		r.add(began, readings)
	}
	return started
}

// hung marks the driver as hung, if the poll that began at the given time is still under way.
func (m *Monitor) hung(began time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.polling.Equal(began) {
		m.latest = nil
		m.publish(m.health.update(nil, errHung))
	}
}

// publish replaces the status and logs what changed. The caller holds mu.
func (m *Monitor) publish(s Status) {
	old := m.status
	m.status = s

	switch s.Unavailable {
	case old.Unavailable:
	case "":
		m.log.Info("GPU telemetry is on", "devices", len(s.Devices))
	default:
		m.log.Info("no GPU telemetry", "reason", s.Unavailable)
	}

	switch s.Paused {
	case old.Paused:
	case "":
		m.log.Info("the GPUs are fit for new tasks again")
	default:
		m.log.Warn("taking no new tasks", "reason", s.Paused)
	}
}

// refresh waits for a poll that begins after the call, unless there is nothing to read or the driver is stuck.
func (m *Monitor) refresh() {
	m.mu.Lock()
	done := m.next
	stuck := !m.polling.IsZero() && time.Since(m.polling) >= callWait
	unavailable := m.status.Unavailable != ""
	m.mu.Unlock()
	if stuck || unavailable {
		return
	}

	select {
	case m.wake <- struct{}{}:
	default:
	}
	select {
	case <-done:
	case <-m.closing:
	case <-time.After(callWait):
	}
}
