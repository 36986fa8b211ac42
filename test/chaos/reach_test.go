//go:build chaos

package chaos_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/verify"
)

// behindNAT adds a router that lets nothing in but replies, and picks its ports at random so that no hole can be
// punched. It returns a host behind it.
func (l *lan) behindNAT() (router, inner *host) {
	router = l.host()
	router.run("", "sh", "-c", "echo 1 >/proc/sys/net/ipv4/ip_forward")
	router.nft(`table ip router {
		chain out { type nat hook postrouting priority 100; oifname eth0 counter masquerade fully-random; }
		chain in { type filter hook forward priority 0; iifname eth0 ct state new counter drop; }
	}`)
	home := newLAN(router)
	inner = home.host()
	inner.configure("route add %s/24 via %s", l.address(0), home.address(254))
	return router, inner
}

func TestMinersBehindNAT(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()))
	var routers []*host
	for range 3 {
		router, inner := n.behindNAT()
		routers = append(routers, router)
		n.addMiner(newMachine(inner))
	}
	_, inner := n.behindNAT()
	n.addAuditor(newMachine(inner))
	n.works()

	// Replicas that cannot reach each other still cross-check, through the coordinator.
	eventually(t, "a task that all three have cross-checked", func() bool {
		checked := 0
		for _, m := range n.finish(c, n.question(3)).Miners {
			if slices.Contains(m.Checked, verify.CheckedPeers) && m.Figures.Cosine != nil {
				checked++
			}
		}
		return checked == 3
	})
	c.kill()
	c.start()
	back := n.works()

	outsider := n.host()
	for i, m := range n.miners {
		address := m.ip + ":" + strings.Split(m.tcpAddress(), "/")[4]
		check(t, simtest.Must(routers[i].dial(t.Context(), address))(t).Close()) // from the inside, it answers
		outsider.configure("route add %s via %s", m.ip, routers[i].ip)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		_, err := outsider.dial(ctx, address)
		cancel()
		if err == nil || routers[i].counted("router", "out") == 0 {
			t.Errorf("%s can be dialled, or did not go through its router", m.ID)
		}
	}
	t.Logf("after a kill of the coordinator, all miners passed again within %s", back)
	n.keepsItsPromises()
}

func TestThirtyMinersBehindOneAddress(t *testing.T) {
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()))
	router, farm := n.behindNAT()
	invite := n.invite()
	for range 30 {
		n.join(newMachine(farm), invite)
	}
	n.addAuditor(newMachine(n.host()))
	listed := func() bool { return len(c.status().Miners) == len(n.miners) }
	eventually(t, "all to be listed", listed)
	n.works()

	killed := time.Now()
	c.kill() // so that all dial at once
	c.start()
	eventually(t, "all to be listed again", listed)
	back := since(killed)
	n.works()

	flows := router.counted("router", "out")
	t.Logf("%d flows through one address; after a kill of the coordinator, all 30 were listed again within %s",
		flows, back)
	if flows < len(n.miners) {
		t.Error("the miners did not go through the router")
	}
	n.keepsItsPromises()
}

// narrowed returns an invite with the addresses of one node alone, or of none.
func narrowed(t *testing.T, invite, id string) string {
	m := simtest.Must(datadir.ParseInvite([]byte(invite)))(t)
	m.Bootstrap = slices.DeleteFunc(m.Bootstrap, func(address string) bool { return !strings.HasSuffix(address, "/"+id) })
	return m.Invite()
}

func TestMDNS(t *testing.T) {
	t.Parallel()
	const on = "MINERD_NETWORK_MDNS=true"
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host(), on))
	invite := narrowed(t, n.invite(), "nobody")
	withoutMDNS := newMachine(n.host()).start("--join", invite)
	for range 3 {
		n.join(newMachine(n.host(), on), invite)
	}
	found := n.works()
	n.addAuditor(newMachine(n.host(), on))

	// At another address, the coordinator has to be found anew.
	c.kill()
	c.configure("addr flush dev eth0\naddr add %s/24 dev eth0", n.address(200))
	c.start()
	foundAgain := n.works()
	t.Logf("with no address in their invite, all miners passed after %s; after the coordinator had moved, %s",
		found, foundAgain)
	if peers := withoutMDNS.status().Peers; peers > 0 {
		t.Errorf("a miner without mDNS found %d peers, so the others may not have needed it", peers)
	}
	n.keepsItsPromises()
}

func TestBootstrapPeerGone(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()))
	gateway := newMachine(n.host()).start("--join", n.invite())
	invite := narrowed(t, gateway.invite("miner"), gateway.ID)
	for range 3 {
		n.join(newMachine(n.host()), invite)
	}
	n.addAuditor(newMachine(n.host()))
	n.works()
	for _, m := range n.miners {
		if known := strings.Join(m.folder().Membership.Bootstrap, " "); strings.Contains(known, c.ID) {
			t.Fatalf("%s was told the coordinator's address: %s", m.ID, known)
		}
	}

	n.under(func() {
		time.Sleep(2 * time.Second)
		gateway.kill()
		n.noteAnswers(gateway) // it was a miner too
		t.Logf("without the bootstrap peer, all miners passed after %s", n.works())
		for _, restarted := range [][]*machine{n.miners, n.coordinators} {
			for _, m := range restarted {
				m.kill()
			}
			for _, m := range restarted {
				m.start()
			}
			t.Logf("after a kill of every %s as well, %s", restarted[0].Roles[0], n.works())
		}
	})
	n.keepsItsPromises()
}
