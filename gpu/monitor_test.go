package gpu

import (
	"bytes"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// fakeDriver runs the monitor on a synctest bubble's clock.
type fakeDriver struct {
	mu                   sync.Mutex
	startErr             error
	readings             []reading
	hang                 chan struct{}
	starts, reads, stops int
}

func (d *fakeDriver) locked(do func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	do()
}

func (d *fakeDriver) start() (err error) {
	d.locked(func() { d.starts, err = d.starts+1, d.startErr })
	return err
}

func (d *fakeDriver) read() (readings []reading, _ error) {
	var hang chan struct{}
	d.locked(func() { d.reads, readings, hang = d.reads+1, d.readings, d.hang })
	if hang != nil {
		<-hang
	}
	return readings, nil
}

func (d *fakeDriver) stop() { d.locked(func() { d.stops++ }) }

func (d *fakeDriver) show(readings ...reading) { d.locked(func() { d.readings = readings }) }

func cardAt(uuid string, temperature int64) reading {
	return reading{device: Device{UUID: uuid, Name: "card"}, sample: Sample{TemperatureC: &temperature}}
}

// advance moves the bubble's clock and lets the monitor catch up.
func advance(d time.Duration) {
	<-time.After(d)
	synctest.Wait()
}

func wantText(t *testing.T, what, got, part string) {
	t.Helper()
	if !strings.Contains(got, part) || (part == "" && got != "") {
		t.Fatalf("%s is %q, want %q", what, got, part)
	}
}

func TestHeatPausesWithHysteresis(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		d := &fakeDriver{readings: []reading{cardAt("a", 40)}}
		m := open(Options{Logger: slog.New(slog.NewTextHandler(&log, nil))}, d)
		defer m.Close()
		silent := reading{device: Device{UUID: "b"}}
		sensorless := reading{device: Device{UUID: "b", Unsupported: []string{metricTemperature}}}
		const hot = "b reached the temperature limit of 90"
		for _, step := range []struct {
			b    reading
			want string
		}{
			{cardAt("b", 89), ""}, {cardAt("b", 90), hot}, {cardAt("b", 86), hot}, {silent, hot},
			{cardAt("b", 85), ""}, {cardAt("b", 89), ""}, {cardAt("b", 99), hot}, {sensorless, ""},
		} {
			d.show(cardAt("a", 40), step.b)
			advance(time.Second)
			wantText(t, "Paused", m.Status().Paused, step.want)
		}
		if n := strings.Count(log.String(), "taking no new tasks"); n != 2 {
			t.Errorf("two pauses were logged %d times:\n%s", n, &log)
		}
	})
}

func TestCardThatVanishesPauses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDriver{readings: []reading{cardAt("a", 40), cardAt("b", 40)}}
		m := open(Options{}, d)
		defer m.Close()
		d.show(cardAt("b", 40))
		advance(time.Second)
		wantText(t, "Paused", m.Status().Paused, "a is lost")
		wantText(t, "Unavailable", m.Status().Unavailable, "")
		d.show(cardAt("b", 40), cardAt("a", 40))
		advance(time.Second)
		wantText(t, "Paused", m.Status().Paused, "")
	})
}

func TestFailedStartIsRetriedSlowly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDriver{startErr: errors.New("reboot needed"), readings: []reading{cardAt("a", 40)}}
		began := time.Now()
		m := open(Options{}, d)
		defer m.Close()
		if usage := m.Record().Stop(); usage.Samples != nil || usage.Summary != (Summary{}) || time.Since(began) != 0 {
			t.Errorf("without telemetry, recording gave %+v after %v", usage, time.Since(began))
		}
		advance(150 * time.Second)
		wantText(t, "Unavailable", m.Status().Unavailable, "reboot needed")
		wantText(t, "Paused", m.Status().Paused, "")
		d.locked(func() {
			if d.starts != 3 || d.reads != 0 {
				t.Errorf("%d starts and %d reads, want 3 and 0", d.starts, d.reads)
			}
			d.startErr = nil
		})
		advance(time.Minute)
		wantText(t, "Unavailable", m.Status().Unavailable, "")
	})
}

func TestHungDriverHoldsNobodyUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDriver{readings: []reading{cardAt("a", 40)}}
		m := open(Options{}, d)
		hang := make(chan struct{})
		d.locked(func() { d.hang = hang })
		began := time.Now()
		for range 10 {
			m.Record().Stop()
		}
		if waited := time.Since(began); waited > callWait {
			t.Errorf("ten tasks waited %v", waited)
		}
		advance(hangAfter)
		wantText(t, "Paused", m.Status().Paused, "stopped answering")
		m.Close()
		m.Close()
		close(hang)
		synctest.Wait()
		if d.stops != 1 {
			t.Errorf("the driver was stopped %d times once it answered", d.stops)
		}
	})
}

func TestOpenDoesNotWaitForAHungDriver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDriver{hang: make(chan struct{}), readings: []reading{cardAt("a", 40)}}
		m := open(Options{}, d)
		defer m.Close()
		wantText(t, "Unavailable", m.Status().Unavailable, "still starting")
		advance(hangAfter)
		wantText(t, "Unavailable", m.Status().Unavailable, "stopped answering")
		wantText(t, "Paused", m.Status().Paused, "")
		close(d.hang)
		synctest.Wait()
		wantText(t, "Unavailable", m.Status().Unavailable, "")
	})
}

func TestMissingLibrary(t *testing.T) {
	m := Open(Options{Library: t.TempDir() + "/absent.so"})
	defer m.Close()
	if s := m.Status(); !strings.Contains(s.Unavailable, "NVML") || s.Paused != "" || len(s.Devices) != 0 {
		t.Errorf("status %+v", s)
	}
}
