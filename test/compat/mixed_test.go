package compat_test

import "testing"

func TestReleasedNodesWorkUnderTodaysCoordinator(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) { runMixedNetwork(t, today, released) })
}

func TestTodaysNodesWorkUnderAReleasedCoordinator(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, today version) { runMixedNetwork(t, released, today) })
}

// runMixedNetwork runs a coordinator of the version own, a miner of each version, and a client and an auditor of the
// version other.
func runMixedNetwork(t *testing.T, own, other version) {
	coordinator := newCoordinator(t, own)
	coordinator.charge()
	coordinator.addMiner(own)
	coordinator.addMiner(other)

	// With two replicas, each miner cross-checks the other's answer.
	last := coordinator.submit(other, "--k", "2")

	// The beacon picks the miner that answers, so tasks are sent until each miner has replayed the other.
	const maxTasks = 30
	verifiers := map[string]bool{}
	for sent := 0; len(verifiers) < 2; sent++ {
		if sent == maxTasks {
			t.Fatalf("one miner did all of %d replays", maxTasks)
		}
		last = coordinator.submitReplayed(other)
		verifiers[last.Verifiers[0].Verifier] = true
	}

	newNode(t, other).audit(last, "--join", coordinator.invite("auditor"))
}
