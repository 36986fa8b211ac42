package gpu

import (
	"encoding/json"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
)

func wantJSON(t *testing.T, v any, want string) {
	t.Helper()
	if got, err := json.Marshal(v); err != nil || string(got) != want {
		t.Fatalf("error %v\n got %s\nwant %s", err, got, want)
	}
}

func loaded(uuid string, utilization, memory, power, energy int64) reading {
	return reading{device: Device{UUID: uuid}, sample: Sample{
		UtilizationPercent: &utilization, MemoryMB: &memory, PowerMilliwatts: &power, EnergyMillijoules: &energy,
	}}
}

func TestSummary(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDriver{readings: []reading{loaded("a", 0, 100, 1000, 5000), loaded("b", 20, 900, 10, 70)}}
		m := open(Options{}, d)
		defer m.Close()
		r := m.Record()
		d.show(loaded("b", 40, 600, 20, 5), loaded("a", 100, 500, 3000, 5500)) // b's energy counter restarts
		advance(time.Second)
		d.show(loaded("a", 80, 100, 2000, 5600), loaded("b", 60, 100, 30, 12))
		usage := r.Stop()
		wantJSON(t, usage.Summary, `{"devices":2,"samples":6,"mean_utilization_percent":50,"peak_memory_mb":1100,`+
			`"mean_power_milliwatts":2020,"energy_millijoules":607}`)
		wantJSON(t, usage.Samples[4], `{"uuid":"a","at_ms":1000,"utilization_percent":80,"memory_mb":100,`+
			`"power_milliwatts":2000,"energy_millijoules":600}`)
		advance(time.Minute)
		if again := r.Stop(); again.Summary != usage.Summary {
			t.Errorf("a second Stop gave %+v", again.Summary)
		}
	})
}

func TestInstantTaskHasTwoSamples(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := open(Options{}, &fakeDriver{readings: []reading{cardAt("a", 0)}})
		defer m.Close()
		wantJSON(t, m.Record().Stop().Summary, `{"devices":1,"samples":2,"peak_temperature_c":0}`)
	})
}

func TestLongTaskIsThinnedEvenly(t *testing.T) {
	for _, cards := range []int{1, 3, limits.GPUs} {
		for _, seconds := range []int64{70, 256, 1001} {
			t.Run(fmt.Sprint(cards, " cards, ", seconds, " s"), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { checkThinning(t, cards, seconds) })
			})
		}
	}
}

func checkThinning(t *testing.T, cards int, seconds int64) {
	var readings []reading
	for i := range cards {
		readings = append(readings, cardAt(fmt.Sprint(i), 40))
	}
	d := &fakeDriver{readings: readings}
	m := open(Options{}, d)
	defer m.Close()
	r := m.Record()
	d.show(append([]reading{cardAt("0", 77)}, readings[1:]...)...)
	advance(time.Second)
	d.show(readings...)
	advance(time.Duration(seconds-1) * time.Second)
	usage := r.Stop()

	polls := limits.GPUSamples / cards
	samples := usage.Samples
	if len(samples) != polls*cards || samples[0].AtMS != 0 || samples[len(samples)-1].AtMS != seconds*1000 {
		t.Fatalf("%d samples from %d to %d ms", len(samples), samples[0].AtMS, samples[len(samples)-1].AtMS)
	}
	even := seconds * 1000 / int64(polls-1)
	for i := cards; i < len(samples); i += cards {
		if gap := samples[i].AtMS - samples[i-cards].AtMS; gap > 2*even || (gap < even/4 && i+cards < len(samples)) {
			t.Errorf("a gap of %d ms, where even ones are %d", gap, even)
		}
	}
	if got := *usage.Summary.PeakTemperatureC; got != 77 {
		t.Errorf("thinning hid the peak: %d", got)
	}
	if len(r.kept) > 4*limits.GPUSamples {
		t.Errorf("%d polls are held in memory", len(r.kept))
	}
}

func TestRecordingAfterClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := open(Options{}, &fakeDriver{readings: []reading{cardAt("a", 40)}})
		m.Close()
		wantJSON(t, m.Record().Stop(), `{"summary":{"devices":0,"samples":0}}`)
	})
}
