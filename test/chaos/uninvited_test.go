//go:build chaos

package chaos_test

import (
	"bytes"
	"io"
	"sync/atomic"
	"testing"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/protocol"
)

// listen subscribes to the tasks and the feed, and counts the bytes that the node gossips to the stand-in.
func (s *standIn) listen(model string) *atomic.Int64 {
	heard := new(atomic.Int64)
	s.SetStreamHandler(meshsub, func(stream p2p.Stream) {
		buffer := make([]byte, 4096)
		for {
			n, err := stream.Read(buffer)
			heard.Add(int64(n))
			if err != nil {
				return
			}
		}
	})
	s.SetStreamHandler("/minerd/1/offer", func(stream p2p.Stream) {
		n, _ := io.CopyN(io.Discard, stream, 4)
		heard.Add(n)
		_ = stream.Reset()
	})
	s.send(meshsub, s.subscription(gossip.TopicTasks(model)), s.subscription(gossip.TopicFeed),
		s.publication(s.heartbeat(model)))
	return heard
}

// The same stand-in tries with and without an invite. So if it gets nothing without one, the node is the cause.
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
		heard := s.listen(model)

		var replies, assigned, prompted int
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
			replies += len(s.call("feed", protocol.Cursor{}))
			replies += len(s.call("reference", protocol.Weights{Digest: model}))
			if invited && prompted > 0 && heard.Load() > 0 {
				break
			}
		}

		t.Logf("invited %v: %d bytes of gossip and offers, %d of replies, %d tasks, %d prompts", invited, heard.Load(),
			replies, assigned, prompted)
		for _, got := range []int{int(heard.Load()), replies, assigned, prompted} {
			if (got > 0) != invited || !s.connected() {
				t.Error("want some of each with an invite, and none without")
			}
		}
		check(t, s.Close())
	}
	n.keepsItsPromises()
}
