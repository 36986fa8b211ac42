//go:build chaos

package chaos_test

import (
	"encoding/binary"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
)

// mostGrowth is how far the attacks together may raise a node's peak memory, in MiB.
const mostGrowth = 256

var ballast = make([]byte, limits.StreamBytes-1)

// Each attack is repeated, by so many goroutines, until the node hangs up or the rounds are over.
var attacks = []struct {
	name            string
	workers, rounds int
	round           func(*standIn)
}{
	{"malformed calls", 1, 500, func(s *standIn) { s.exchange("/minerd/1/submit", length(3), []byte{0xff, 0xff, 0xff}) }},
	{"malformed gossip", 1, 20, func(s *standIn) { s.gossip(50, func() []byte { return []byte(task.NewID()) }) }},
	{"replayed gossip", 1, 20, func(s *standIn) {
		beat := s.heartbeat()
		s.gossip(1000, func() []byte { return beat })
	}},
	{"replayed calls", 16, 500, func(s *standIn) { s.call("hello", protocol.Greeting{Heartbeat: s.target.overheard()}) }},
	{"oversized calls", 1, 500, func(s *standIn) { s.exchange("/minerd/1/submit", length(1<<30)) }},
	{"oversized gossip", 4, 500, func(s *standIn) { s.exchange(meshsub, binary.AppendUvarint(nil, 1<<30)) }},
	{"too many calls", 200, 40, func(s *standIn) { s.call("probe", protocol.ProbeRequest{}) }},
	{"too much gossip", 1, 20, func(s *standIn) { s.gossip(500, func() []byte { return s.heartbeat() }) }},
	{"calls that never finish", 200, 3, func(s *standIn) { s.exchange("/minerd/1/submit", length(100), []byte{0}) }},
	{"8 MiB calls that never finish", 32, 200, func(s *standIn) {
		s.send("/minerd/1/submit", length(len(ballast)+1), ballast)
	}},
	{"uninvited calls", 16, 500, func(s *standIn) { s.call("feed", protocol.Cursor{}) }},
	{"uninvited requests for blocks", 1, 100, func(s *standIn) { s.send("/ipfs/bitswap/1.2.0", wantlist(20000)) }},
}

// wantlist is a message of Bitswap's that asks for blocks which nobody has.
func wantlist(blocks int) []byte {
	entries := make([][]byte, blocks)
	for i := range entries {
		entries[i] = field(1, field(1, evidence.NewBlock([]byte(task.NewID())).CID.Bytes()))
	}
	return delimited(field(1, entries...))
}

// overheard is another member's heartbeat.
func (m *machine) overheard() task.Signed {
	return (&standIn{key: task.NewKey(task.Sum("another member")), target: m}).heartbeat()
}

func TestHostilePeerIsCutOff(t *testing.T) {
	n, c := standard(t, 3)
	n.serves(10)
	before := c.peakMemory()

	jobs := n.under(func() {
		for _, attack := range attacks {
			secret := c.folder().Membership.Secret
			if strings.HasPrefix(attack.name, "uninvited") {
				secret = nil
			}
			s := newStandIn(c, secret)
			began := time.Now()
			member := len(s.call("probe", protocol.ProbeRequest{})) > 0
			if member != (secret != nil) || !s.served() {
				t.Fatalf("%s: the stand-in is not served, or its membership is %v", attack.name, member)
			}

			var workers sync.WaitGroup
			for range attack.workers {
				workers.Go(func() {
					for i := 0; i < attack.rounds && s.connected(); i++ {
						attack.round(s)
					}
				})
			}
			workers.Wait()
			deadline := time.Now().Add(10 * time.Second)
			for s.connected() && time.Now().Before(deadline) {
				time.Sleep(50 * time.Millisecond)
			}

			took := time.Since(began).Round(10 * time.Millisecond)
			_ = s.Connect(t.Context(), s.info) // the dialler may finish its handshake before it is turned away
			if s.served() {
				t.Errorf("%s: still served after %d messages", attack.name, s.sent.Load())
			} else {
				t.Logf("%s: cut off after %s and %d messages", attack.name, took, s.sent.Load())
			}
			check(t, s.Close())
		}
	})

	passed := passes(jobs)
	after := c.peakMemory()
	t.Logf("%d of %d honest tasks passed meanwhile; the coordinator's peak memory went from %d to %d MiB", passed,
		len(jobs), before, after)
	if passed < len(jobs) || after > before+mostGrowth {
		t.Errorf("want all passed, and at most %d MiB more", mostGrowth)
	}
	n.works()
	n.keepsItsPromises()
}
