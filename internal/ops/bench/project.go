package bench

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/minerd/minerd/task"
)

// The network that is simulated. Every miner serves one model, for every coordinator.
const (
	farMiners       = 10_000
	farCoordinators = 4
	farCores        = 8
	farGeneration   = 5 * time.Second
)

// costs are a coordinator's, as measured: ms of CPU for a task, and for each miner ms of CPU a second and MB.
type costs struct{ task, idleMiner, minerMB float64 }

// draw returns the ms that ranking all the miners takes here. A coordinator does that for one task at a time.
func draw() float64 {
	roster := make(task.Roster, farMiners)
	for i := range roster {
		roster[i] = task.Candidate{ID: fmt.Sprintf("%052d", i), Weight: 100}
	}
	took := make([]time.Duration, 9)
	for i := range took {
		began := time.Now()
		roster.Rank(task.Random())
		took[i] = time.Since(began)
	}
	return ms(median(took))
}

// simulate offers tasks without end for a minute, in steps of a millisecond, and returns how many a second were
// started, and the shares of the time in which the dispatchers, the cores and the miners were at work.
func simulate(c costs, drawMS float64) (rate, dispatchers, cores, miners float64) {
	const steps = 60_000
	generation := int(farGeneration / time.Millisecond)
	random := rand.New(rand.NewPCG(1, 1))
	freed := make([]int, steps+2*generation)
	idle := farMiners
	drawn := make([]float64, farCoordinators)
	spare := make([]float64, farCoordinators) // ms of a draw done, and of CPU in hand
	background := min(farCores, c.idleMiner*farMiners/1000)
	for now := range steps {
		idle += freed[now]
		for i := range farCoordinators {
			spare[i] = min(spare[i]+farCores-background, farCores)
			worked := max(0, min(1, spare[i], drawMS-drawn[i]))
			drawn[i] += worked
			spare[i] -= worked
			dispatchers += worked
			cores = cores + worked + background
			if drawn[i] >= drawMS && idle >= 3 && spare[i] > 0 {
				drawn[i] = 0
				spare[i] -= c.task
				idle -= 3
				rate++
				cores += c.task
				freed[now+generation/2+random.IntN(generation)] += 3
			}
		}
		miners += float64(farMiners - idle)
	}
	return rate / (steps / 1000), dispatchers / steps / farCoordinators, cores / steps / farCoordinators / farCores, miners / steps / farMiners
}

// project adds what the measured costs come to in the simulated network.
func (r *runner) project(c costs) {
	drawMS := draw()
	rate, dispatchers, cores, miners := simulate(c, drawMS)
	capacity := farMiners / 3 / farGeneration.Seconds()
	for _, figure := range []Figure{
		{Name: "simulated_tasks_per_s", Measured: reading(rate, "from %d coordinators of %d cores", farCoordinators, farCores), Baseline: reading(capacity, "that %d miners could do, at %v each", farMiners, farGeneration)},
		{Name: "simulated_dispatcher_busy", Measured: reading(dispatchers, "of the time"), Baseline: reading(drawMS, "ms to rank %d miners", farMiners)},
		{Name: "simulated_cores_busy", Measured: reading(cores, "of the time"), Baseline: reading(c.idleMiner*farMiners/1000, "cores for heartbeats, greetings and statements")},
		{Name: "simulated_miners_busy", Measured: reading(miners, "of the time"), Baseline: reading(1, "if nothing else gave out")},
		{Name: "simulated_coordinator_mb", Measured: reading(c.minerMB*farMiners, "MB for its miners"), Baseline: reading(c.minerMB, "MB for each")},
	} {
		figure.Value = figure.Measured.Value
		r.add(figure)
	}
}
