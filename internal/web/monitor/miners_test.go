package monitor

import (
	"strconv"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/role/coordinator"
)

func TestMinersThatHaveGoneAreRememberedWithinBounds(t *testing.T) {
	m, now := new(Monitor), time.Now()
	for i := range 3 * maxGone {
		now = now.Add(time.Second)
		m.noteMiners([]coordinator.Miner{{ID: strconv.Itoa(i)}}, now)
	}
	last, found := m.miners[strconv.Itoa(3*maxGone-2)]
	if len(m.miners) != maxGone+1 || !found || last.Online {
		t.Errorf("%d are known, and the last to go is %+v", len(m.miners), last)
	}
	m.noteMiners(nil, now.Add(goneTime))
	if len(m.miners) > 0 {
		t.Errorf("%d are known a day later", len(m.miners))
	}
}
