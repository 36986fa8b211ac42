package bench

import (
	"math"
	"testing"
)

func TestTheSimulationIsHeldToItsScarcestResource(t *testing.T) {
	for name, c := range map[string]struct {
		costs
		draw, want float64
	}{
		"dispatchers": {costs{task: 5}, 20, farCoordinators * 1000 / 20},
		"cores":       {costs{task: 49, idleMiner: 0.6}, 1, farCoordinators * (farCores - 6) * 1000 / 50},
		"miners":      {costs{task: 1}, 1, farMiners / 3 / 5.0},
	} {
		if got, _, _, _ := simulate(c.costs, c.draw); math.Abs(got/c.want-1) > 0.06 {
			t.Errorf("short of %s: %v tasks a second, want %v", name, got, c.want)
		}
	}
}
