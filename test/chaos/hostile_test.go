//go:build chaos

package chaos_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/protocol"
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
	{"too many calls", 200, 40, func(s *standIn) { s.call("probe", protocol.Knock{}) }},
	{"too much gossip", 1, 20, func(s *standIn) { s.gossip(500, func() []byte { return s.heartbeat() }) }},
	{"calls that never finish", 200, 3, func(s *standIn) { s.exchange("/minerd/1/submit", length(100), []byte{0}) }},
	{"8 MiB calls that never finish", 32, 200, func(s *standIn) { s.send("/minerd/1/submit", length(len(ballast)+1), ballast) }},
}

// overheard is another member's heartbeat.
func (m *machine) overheard() task.Signed {
	return (&standIn{key: task.NewKey(task.Sum("another member")), target: m}).heartbeat()
}

func TestHostileMemberIsCutOff(t *testing.T) {
	n, c := standard(t, 3)
	n.serves(10)
	before := c.peakMemory()
	jobs := n.under(func() {
		for _, attack := range attacks {
			s, began := newStandIn(c, c.folder().Membership.Secret), time.Now()
			if len(s.call("probe", protocol.Knock{})) == 0 {
				t.Fatal("the stand-in is not taken for a member")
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
			for patient := time.Now().Add(10 * time.Second); s.connected() && time.Now().Before(patient); {
				time.Sleep(50 * time.Millisecond)
			}
			took := since(began)
			_ = s.Connect(t.Context(), s.info) // the dialler may finish its handshake before it is turned away
			if len(s.call("probe", protocol.Knock{})) > 0 {
				t.Errorf("%s: still served after %d messages", attack.name, s.sent.Load())
			} else {
				t.Logf("%s: cut off after %s and %d messages", attack.name, took, s.sent.Load())
			}
			check(t, s.Close())
		}
	})
	passed, after := passes(jobs), c.peakMemory()
	t.Logf("%d of %d honest tasks passed meanwhile; the coordinator's peak memory went from %d to %d MiB", passed, len(jobs), before, after)
	if passed < len(jobs) || after > before+mostGrowth {
		t.Errorf("want all passed, and at most %d MiB more", mostGrowth)
	}
	n.works()
	n.keepsItsPromises()
}

// listen subscribes to the tasks and the feed, and counts the bytes that the node gossips to the stand-in.
func (s *standIn) listen(model string) *atomic.Int64 {
	heard := new(atomic.Int64)
	s.SetStreamHandler(meshsub, func(stream p2p.Stream) {
		for buffer := make([]byte, 4096); ; {
			n, err := stream.Read(buffer)
			if heard.Add(int64(n)); err != nil {
				return
			}
		}
	})
	s.SetStreamHandler("/minerd/1/offer", func(stream p2p.Stream) {
		n, _ := io.CopyN(io.Discard, stream, 4)
		heard.Add(n)
		_ = stream.Reset()
	})
	s.send(meshsub, s.subscription(gossip.TopicTasks(model)), s.subscription(gossip.TopicFeed), s.publication(s.heartbeat(model)))
	return heard
}

// The same stand-in tries with and without an invite, so that its silence is the node's doing.
func TestUninvitedPeerGetsNothing(t *testing.T) {
	t.Parallel()
	n, c := standard(t, 3)
	model := c.status().Models[0].Digest
	for _, invited := range []bool{false, true} {
		secret := []byte("a guess at the secret")
		if invited {
			secret = c.folder().Membership.Secret
		}
		s := newStandIn(c, secret)
		heard, replies, assigned, prompted := s.listen(model), 0, 0, 0
		for tries := 0; tries < 10 || invited && tries < 100; tries++ {
			replies += len(s.call("hello", protocol.Greeting{Heartbeat: s.heartbeat(model)}))
			question := n.question(3)
			id := n.submit(c, question)
			time.Sleep(200 * time.Millisecond)
			if reply := s.call("accept", protocol.About{Task: id}); bytes.Contains(reply, []byte(question.Prompt)) {
				prompted++
				s.call("hello", protocol.Greeting{Heartbeat: s.heartbeat()}) // which gives the task up
			}
			for _, m := range c.result(id).Miners {
				if m.ID == s.key.ID() {
					assigned++
				}
			}
			replies += len(s.call("feed", protocol.Cursor{})) + len(s.call("reference", protocol.Weights{Digest: model}))
			if invited && prompted > 0 && heard.Load() > 0 {
				break
			}
		}
		t.Logf("invited %v: %d bytes of gossip and offers, %d of replies, %d tasks, %d prompts", invited, heard.Load(), replies, assigned, prompted)
		for _, got := range []int{int(heard.Load()), replies, assigned, prompted} {
			if (got > 0) != invited || !s.connected() {
				t.Error("want some of each with an invite, and none without")
			}
		}
		check(t, s.Close())
	}
	n.keepsItsPromises()
}
