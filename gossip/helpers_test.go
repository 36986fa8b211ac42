package gossip

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

const (
	testNetwork = "000102030405060708090a0b0c0d0e0f"
	overTCP     = "/ip4/127.0.0.1/tcp/0"
	overQUIC    = "/ip4/127.0.0.1/udp/0/quic-v1"
	// patience is only ever used up by a test that fails.
	patience = 30 * time.Second
)

var echo = Method[string, string]{Name: "echo"}

// start runs a node on loopback that answers echo. By default it is a member that listens on TCP.
func start(t *testing.T, c Config, bootstrap ...*Node) *Node {
	t.Helper()
	c.Network = testNetwork
	if c.Key == nil {
		c.Key = task.NewKey(task.Random())
	}
	if c.Secret == nil {
		c.Secret = []byte("the network's secret")
	}
	if c.Listen == nil {
		c.Listen = []string{overTCP}
	}
	for _, b := range bootstrap {
		c.Bootstrap = append(c.Bootstrap, b.Addresses()...)
	}
	n, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = n.Close() })
	echo.Serve(n, func(_ context.Context, from, request string) (string, error) { return from + " " + request, nil })
	must.Do(n.Start())
	return n
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for poll, deadline := time.Tick(10*time.Millisecond), time.Now().Add(patience); !done(); <-poll {
		if time.Now().After(deadline) {
			t.Fatal("it never came to pass that ", what)
		}
	}
}

func receive[T any](t *testing.T, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(patience):
		t.Fatal("nothing arrived")
	}
	return v
}

func meet(t *testing.T, a, b *Node) {
	t.Helper()
	eventually(t, "the nodes meet", func() bool { return a.Connected(b.ID()) && b.Connected(a.ID()) })
}

func pair(t *testing.T) (a, b *Node) {
	t.Helper()
	a = start(t, Config{})
	b = start(t, Config{}, a)
	meet(t, a, b)
	return a, b
}

func calls(t *testing.T, from, to *Node) {
	t.Helper()
	if got, err := echo.Call(t.Context(), from, to.ID(), "你好"); err != nil || got != from.ID()+" 你好" {
		t.Errorf("got %q, %v", got, err)
	}
}

// listen subscribes to the feed and accepts everything.
func listen(n *Node) <-chan string {
	heard := make(chan string, queueSize)
	must.Get(n.Subscribe(TopicFeed, func(m task.Signed) (func(), error) { return func() { heard <- string(m) }, nil }))
	return heard
}

// publish gossips once the node knows that its peer has subscribed.
func publish(t *testing.T, from, peer *Node, message string) {
	t.Helper()
	eventually(t, "the subscription is known", func() bool {
		return slices.Contains(from.pubsub.ListPeers(from.topicName(TopicFeed)), peer.host.ID())
	})
	if err := from.Publish(t.Context(), TopicFeed, task.Signed(message)); err != nil {
		t.Fatal(err)
	}
}

// talk checks calls and gossip in both directions.
func talk(t *testing.T, a, b *Node) {
	t.Helper()
	meet(t, a, b)
	calls(t, a, b)
	calls(t, b, a)
	inboxes := []<-chan string{listen(a), listen(b)}
	for _, way := range [][2]*Node{{a, b}, {b, a}} {
		publish(t, way[0], way[1], way[0].ID())
		for _, inbox := range inboxes {
			if got := receive(t, inbox); got != way[0].ID() {
				t.Errorf("heard %q", got)
			}
		}
	}
}
