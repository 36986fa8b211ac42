//go:build chaos

package chaos_test

import (
	"slices"
	"testing"
	"time"
)

func TestKills(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	n.addCoordinator(newMachine(n.host()))
	n.addCoordinator(newMachine(n.host()))
	for range 4 {
		n.addMiner(newMachine(n.host()))
	}
	n.addAuditor(newMachine(n.host()))
	n.works()

	kills := 200
	if testing.Short() {
		kills = 12
	}
	chance := random(t, "kills")
	sleepUpTo := func(d time.Duration) { time.Sleep(time.Duration(chance.Int64N(int64(d)))) }

	var ofCoordinators, midTask int
	for range kills {
		victim := n.miners[chance.IntN(len(n.miners))]
		c := n.coordinators[chance.IntN(len(n.coordinators))]
		if chance.IntN(3) == 0 {
			victim = c
			ofCoordinators++
		}
		sleepUpTo(time.Second)
		if slices.Contains(n.miners, victim) {
			n.noteAnswers(victim)
		}

		// A task takes tens of milliseconds, so a steady load would leave most kills nothing to interrupt.
		for range 3 {
			n.submit(c, n.question(0))
		}
		sleepUpTo(60 * time.Millisecond)
		if victim.status().Unfinished > 0 {
			midTask++
		}

		victim.kill()
		sleepUpTo(300 * time.Millisecond)
		victim.start()
	}

	recovered := n.works()
	t.Logf("%d kills, %d of coordinators, %d with tasks unfinished; all miners passed again after %s",
		kills, ofCoordinators, midTask, recovered)
	if !testing.Short() && midTask < kills/4 {
		t.Error("too few kills interrupted anything")
	}
	n.keepsItsPromises()
}
