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

// costs are what a coordinator was measured to spend.
type costs struct {
	task      float64 // ms of CPU for a task
	idleMiner float64 // ms of CPU a second, for each miner
	minerMB   float64 // MB for each miner
}

// rankingTime returns the ms that ranking all the miners takes here. A coordinator does that for one task at a time.
func rankingTime() float64 {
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

// simulate offers tasks without end for a minute, in steps of a millisecond. It returns how many tasks a second were
// started, and the shares of the time in which the dispatchers, the cores and the miners were at work.
func simulate(c costs, rankMS float64) (rate, dispatchers, cores, miners float64) {
	const steps = 60_000
	const replicas = 3
	generation := int(farGeneration / time.Millisecond)
	background := min(farCores, c.idleMiner*farMiners/1000) // the cores that each coordinator spends on idle miners
	random := rand.New(rand.NewPCG(1, 1))

	idle := farMiners
	freed := make([]int, steps+2*generation)   // how many miners finish at each step
	ranked := make([]float64, farCoordinators) // ms of the current ranking that each dispatcher has done
	spare := make([]float64, farCoordinators)  // ms of CPU that each coordinator has in hand

	var started, dispatcherMS, coreMS, minerMS float64
	for now := range steps {
		idle += freed[now]
		for i := range farCoordinators {
			// The dispatcher ranks on one core, as far as the spare CPU allows.
			spare[i] = min(spare[i]+farCores-background, farCores)
			worked := max(0, min(1, spare[i], rankMS-ranked[i]))
			ranked[i] += worked
			spare[i] -= worked
			dispatcherMS += worked
			coreMS = coreMS + worked + background

			// A task starts once its ranking is done, if there are miners and CPU for it.
			if ranked[i] >= rankMS && idle >= replicas && spare[i] > 0 {
				ranked[i] = 0
				spare[i] -= c.task
				coreMS += c.task
				started++

				idle -= replicas
				finish := now + generation/2 + random.IntN(generation)
				freed[finish] += replicas
			}
		}
		minerMS += float64(farMiners - idle)
	}

	rate = started / (steps / 1000)
	dispatchers = dispatcherMS / steps / farCoordinators
	cores = coreMS / steps / farCoordinators / farCores
	miners = minerMS / steps / farMiners
	return rate, dispatchers, cores, miners
}

// project adds what the measured costs come to in the simulated network.
func (r *runner) project(c costs) {
	rankMS := rankingTime()
	rate, dispatchers, cores, miners := simulate(c, rankMS)
	capacity := farMiners / 3 / farGeneration.Seconds()

	add := func(name string, measured, baseline Reading) {
		r.add(Figure{Name: name, Value: measured.Value, Measured: measured, Baseline: baseline})
	}
	add("simulated_tasks_per_s",
		reading(rate, "from %d coordinators of %d cores", farCoordinators, farCores),
		reading(capacity, "that %d miners could do, at %v each", farMiners, farGeneration))
	add("simulated_dispatcher_busy",
		reading(dispatchers, "of the time"),
		reading(rankMS, "ms to rank %d miners", farMiners))
	add("simulated_cores_busy",
		reading(cores, "of the time"),
		reading(c.idleMiner*farMiners/1000, "cores for heartbeats, greetings and statements"))
	add("simulated_miners_busy",
		reading(miners, "of the time"),
		reading(1, "if nothing else gave out"))
	add("simulated_coordinator_mb",
		reading(c.minerMB*farMiners, "MB for its miners"),
		reading(c.minerMB, "MB for each"))
}
