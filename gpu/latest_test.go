package gpu

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestLatestIsTheLastPollAndNeverAStaleOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, lost := new(fakeDriver), cardAt("b", 50)
		lost.lost = true
		d.show(cardAt("a", 40))
		m := open(Options{}, d)
		defer m.Close()
		d.show(cardAt("a", 60), lost)
		time.Sleep(2 * defaultInterval)
		*m.Latest()[0].TemperatureC = 0 // which must not reach the monitor's copy
		if got := m.Latest(); len(got) != 1 || got[0].UUID != "a" || *got[0].TemperatureC != 60 {
			t.Errorf("%+v", got)
		}
		hang := make(chan struct{})
		defer close(hang)
		d.locked(func() { d.hang = hang })
		time.Sleep(2 * hangAfter)
		if got := m.Latest(); len(got) > 0 {
			t.Errorf("a hung driver gives %+v", got)
		}
	})
}
