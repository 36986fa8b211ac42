//go:build linux && cgo

package gpu

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
)

const (
	often = 5 * time.Millisecond
	never = time.Hour
)

func healthy(s Status) bool { return s.Unavailable == "" && s.Paused == "" }

func paused(part string) func(Status) bool {
	return func(s Status) bool { return strings.Contains(s.Paused, part) }
}

func TestNVMLReadsEveryMetric(t *testing.T) {
	withStandIn(t, func(s standIn) {
		m := s.open(never)
		wantJSON(t, m.Status(), `{"devices":[{"uuid":"GPU-stub-0","name":"Stand-in GPU 0","memory_mb":24576}]}`)
		wantJSON(t, m.Record().Stop().Summary, `{"devices":1,"samples":2,"mean_utilization_percent":80,`+
			`"peak_memory_mb":4096,"mean_power_milliwatts":200000,"energy_millijoules":1000,"peak_temperature_c":55}`)
	})
}

func TestNVMLUnknownIsNotZero(t *testing.T) {
	withStandIn(t, func(s standIn) {
		s.set("memory=-3 power=4294967295 utilization=0")
		m := s.open(never)
		wantJSON(t, m.Status(),
			`{"devices":[{"uuid":"GPU-stub-0","name":"Stand-in GPU 0","unsupported":["memory","power","energy"]}]}`)
		wantJSON(t, m.Record().Stop().Summary,
			`{"devices":1,"samples":2,"mean_utilization_percent":0,"peak_temperature_c":55}`)
	}, "-DOMIT_ENERGY")
}

func TestNVMLWithoutARequiredFunction(t *testing.T) {
	withStandIn(t, func(s standIn) {
		wantText(t, "Unavailable", s.open(often).Status().Unavailable, "lacks nvmlInit_v2")
	}, "-DOMIT_INIT")
}

// The stand-in aborts on any call after a failed Init.
func TestNVMLDriverMismatch(t *testing.T) {
	withStandIn(t, func(s standIn) {
		s.set("init=18")
		s.open(never).Close()
		m := s.open(often)
		wantText(t, "Unavailable", m.Status().Unavailable, "reboot needed")
		wantText(t, "Paused", m.Status().Paused, "")
		s.set("")
		s.await(m, healthy)
	})
}

func TestNVMLHealth(t *testing.T) {
	withStandIn(t, func(s standIn) {
		s.set("count=2")
		m := s.open(often)
		for _, c := range [][2]string{
			{"count=2 reverse=1 1.temperature=95", "GPU-stub-1 reached the temperature limit"},
			{"count=2 1.power=-15", "GPU-stub-1 is lost"},
			{"count=2 0.utilization=-999 0.memory=-999 0.power=-999 0.energy=-999 0.temperature=-999", "GPU-stub-0 is lost"},
			{"count=-999", "needs a restart"},
		} {
			s.set(c[0])
			s.await(m, paused(c[1]))
			s.set("count=2")
			s.await(m, healthy)
		}
	})
}

func TestNVMLLostCardSparesTheOthers(t *testing.T) {
	withStandIn(t, func(s standIn) {
		s.set("count=2")
		m := s.open(never)
		s.set("count=2 0.lost=1 1.power=-999")
		usage := m.Record().Stop()
		got := m.Status()
		if len(got.Devices) != 2 {
			t.Fatalf("devices %+v", got.Devices)
		}
		wantText(t, "Paused", got.Paused, "GPU-stub-0 is lost (the GPU has fallen off the bus")
		wantText(t, "the other card's problem", got.Devices[1].Problem, "reading its power")
		wantJSON(t, usage.Summary, `{"devices":1,"samples":2,"mean_utilization_percent":80,"peak_memory_mb":4096,`+
			`"energy_millijoules":1000,"peak_temperature_c":55}`)
	})
}

func TestNVMLAtStart(t *testing.T) {
	withStandIn(t, func(s standIn) {
		for _, c := range []struct {
			settings, unavailable, paused string
			devices                       int
		}{
			{"count=0", "no usable GPU", "", 0},
			{"count=2 1.handle=4", "", "", 2}, // a card withheld from a container
			{"count=2 1.lost=1", "", "GPU 1 is lost", 2},
			{"count=1 power=-999", "", "", 1},
			{"count=20", "", "", limits.GPUs},
		} {
			s.set(c.settings)
			got := s.open(never).Status()
			wantText(t, c.settings+": Unavailable", got.Unavailable, c.unavailable)
			wantText(t, c.settings+": Paused", got.Paused, c.paused)
			if len(got.Devices) != c.devices {
				t.Errorf("%s: devices %+v", c.settings, got.Devices)
			}
		}
	})
}

func TestNVMLHang(t *testing.T) {
	withStandIn(t, func(s standIn) {
		m := s.open(never)
		s.set("hang=1")
		wantJSON(t, m.Record().Stop(), `{"summary":{"devices":0,"samples":0}}`)
		m.Close()
	})
}

func TestNVMLSeveralMonitors(t *testing.T) {
	withStandIn(t, func(s standIn) {
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				m := Open(Options{Library: s.library, Interval: often})
				m.Record().Stop()
				m.Close()
			})
		}
		wg.Wait()
		first, second := s.open(never), s.open(never)
		first.Close()
		if got := second.Record().Stop().Summary; got.Samples != 2 {
			t.Errorf("after another Monitor closed: %+v", got)
		}
		s.library += ".other"
		wantText(t, "Unavailable", s.open(never).Status().Unavailable, "already uses NVML")
	})
}
