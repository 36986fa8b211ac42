//go:build chaos

package chaos_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

// partition drops every packet between two sides. heal ends that, and returns how many packets were dropped.
func partition(a, b []*machine) (heal func() (dropped int)) {
	cut := func(side, other []*machine) {
		var addresses []string
		for _, m := range other {
			addresses = append(addresses, m.ip)
		}
		for _, m := range side {
			m.nft("table ip cut { chain in { type filter hook input priority 0; ip saddr { %s } counter drop; }; }",
				strings.Join(addresses, ", "))
		}
	}

	cut(a, b)
	cut(b, a)
	return func() (dropped int) {
		for _, m := range slices.Concat(a, b) {
			dropped += m.counted("cut", "in")
			m.nft("delete table ip cut")
		}
		return dropped
	}
}

func TestPartitions(t *testing.T) {
	t.Parallel()
	n, c := standard(t, 4)
	all := slices.Concat([]*machine{c, n.auditor}, n.miners)
	partitions := []struct {
		what string
		side []*machine
		// lasts is shorter than a connection's timeout for some, and longer for others.
		lasts time.Duration
	}{
		{"the coordinator alone", all[:1], 5 * time.Second},
		{"two miners apart", n.miners[:2], 50 * time.Second},
		{"the coordinator alone", all[:1], 50 * time.Second},
	}

	for _, p := range partitions {
		var dropped int
		jobs := n.under(func() {
			rest := slices.DeleteFunc(slices.Clone(all), func(m *machine) bool { return slices.Contains(p.side, m) })
			heal := partition(p.side, rest)
			time.Sleep(p.lasts)
			_, listed := c.status().Miners[n.miners[0].ID]
			dropped = heal()
			if dropped == 0 || listed && p.lasts > 30*time.Second {
				t.Errorf("%s: %d packets were dropped, and the first miner is listed: %v", p.what, dropped, listed)
			}
		})

		recovered := n.works()
		t.Logf("%s for %s: %d packets dropped; all miners passed again after %s; %d of %d tasks passed",
			p.what, p.lasts, dropped, recovered, passes(jobs), len(jobs))
		if testing.Short() {
			break
		}
	}
	n.keepsItsPromises()
}

func TestLossAndDelay(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	bad := &wire{loss: 0.05, delay: 100 * time.Millisecond}
	c := n.addCoordinator(newMachine(n.host()))
	for range 4 {
		n.addMiner(newMachine(n.hostOver(bad)))
	}
	n.addAuditor(newMachine(n.hostOver(bad)))
	n.works()
	const tasks = 60
	passed := n.serves(tasks)

	fastest := patience
	for range 5 {
		began := time.Now()
		check(t, simtest.Must(n.miners[0].dial(t.Context(), c.ip+":4780"))(t).Close())
		fastest = min(fastest, time.Since(began))
	}

	lost := float64(bad.lost.Load()) / float64(bad.carried.Load())
	t.Logf("%.1f%% of %d frames lost; a round trip takes %s; %d of %d tasks passed", 100*lost, bad.carried.Load(),
		fastest.Round(time.Millisecond), passed, tasks)
	if lost < 0.04 || fastest < 2*bad.delay || passed < tasks*9/10 {
		t.Error("want 5% loss, 100 ms each way, and nine tasks in ten passed")
	}
	n.keepsItsPromises()
}

func TestClocksApart(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	off := map[*machine]time.Duration{}
	skewed := func(by time.Duration) *machine {
		m := newMachine(n.host(), "CHAOS_SKEW="+by.String())
		m.program = "minerd-skewed"
		off[m] = by
		return m
	}

	const apart = 30 * time.Second
	n.addCoordinator(newMachine(n.host()))
	for _, by := range []time.Duration{-apart, apart, 0} {
		n.addMiner(skewed(by))
	}
	n.addAuditor(skewed(-apart))
	n.works()
	const tasks = 20
	passed := n.serves(tasks)

	// The coordinator's own clock is then set ahead, and back, with tasks open.
	c := n.coordinators[0]
	n.under(func() {
		for _, by := range []time.Duration{apart, -apart} {
			time.Sleep(2 * time.Second)
			c.kill()
			c.program = "minerd-skewed"
			c.env = append(c.env, "CHAOS_SKEW="+by.String())
			off[c] = by
			c.start()
			n.works()
		}
	})
	passed += n.serves(tasks)

	for m, by := range off {
		m.kill()
		before := time.Now()
		m.start()
		clock := time.UnixMilli(m.StartedAt + 1).Add(-by)
		if clock.Before(before) || clock.After(time.Now()) {
			t.Errorf("the clock of %s is not off by %s", m.ID, by)
		}
	}
	t.Logf("%d of %d tasks passed", passed, 2*tasks)
	if passed < 2*tasks {
		t.Error("want all")
	}
	n.works()
	n.keepsItsPromises()
}
