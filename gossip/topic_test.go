package gossip

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/task"
)

// judge subscribes with a validator that goes by a message's first word, and counts what it sees.
func judge(n *Node) (heard chan string, seen *atomic.Int64) {
	heard, seen = make(chan string, queueSize), new(atomic.Int64)
	must.Get(n.Subscribe(TopicFeed, func(m task.Signed) (func(), error) {
		seen.Add(1)
		word, _, _ := strings.Cut(string(m), " ")
		return func() { heard <- string(m) }, map[string]error{"invalid": task.ErrInvalid, "expired": task.ErrExpired}[word]
	}))
	return heard, seen
}

func TestOnlyInvalidMessagesCutAPeerOff(t *testing.T) {
	t.Parallel()
	a, late := pair(t)
	flooder := start(t, Config{}, a)
	heard, seen := judge(a)
	for i := range 50 {
		publish(t, late, a, fmt.Sprint("expired ", i))
	}
	eventually(t, "every expired message is looked at", func() bool { return seen.Load() == 50 })

	publish(t, flooder, a, "invalid")
	cutOff(t, flooder, a, func() { _ = flooder.Publish(t.Context(), TopicFeed, task.Signed("invalid "+task.NewID())) })
	publish(t, late, a, "good")
	if got := receive(t, heard); got != "good" {
		t.Errorf("heard %q", got)
	}
}

func TestOwnMessagesAreValidatedAndDeliveredOnce(t *testing.T) {
	t.Parallel()
	n := start(t, Config{})
	heard, _ := judge(n)
	for _, m := range []string{"invalid", "expired", "first", "first", "second"} {
		if err := n.Publish(t.Context(), TopicFeed, task.Signed(m)); (err != nil) != (m == "invalid" || m == "expired") {
			t.Errorf("%s: %v", m, err)
		}
	}
	if got := receive(t, heard) + " " + receive(t, heard); got != "first second" {
		t.Errorf("heard %q", got)
	}
}

func TestMessageSizes(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	heard, seen := judge(a)
	largest := strings.Repeat("x", limits.GossipBytes)
	if err := b.Publish(t.Context(), TopicFeed, task.Signed(largest+"x")); !errors.As(err, new(*limits.Error)) {
		t.Errorf("too large: %v", err)
	}
	publish(t, b, a, "first")
	receive(t, heard)
	must.Do(must.Get(b.join(TopicFeed)).Publish(t.Context(), []byte(largest+"x")))
	publish(t, b, a, largest)
	if got := receive(t, heard); got != largest || seen.Load() != 2 {
		t.Errorf("heard %d bytes, and validated %d messages", len(got), seen.Load())
	}
}

func TestBurstIsNotDropped(t *testing.T) {
	t.Parallel()
	a, b := pair(t)
	heard, got := listen(a), map[string]bool{}
	for i := range 500 {
		publish(t, b, a, fmt.Sprint(i))
	}
	for len(got) < 500 {
		got[receive(t, heard)] = true
	}
	if dropped := a.Dropped() + b.Dropped(); dropped > 0 {
		t.Errorf("%d dropped", dropped)
	}
}

func TestSubscribingAgain(t *testing.T) {
	t.Parallel()
	n := start(t, Config{})
	stop := must.Get(n.Subscribe(TopicFeed, func(task.Signed) (func(), error) { return nil, task.ErrInvalid }))
	stop()
	heard, _ := judge(n)
	stop() // must leave the new subscription alone
	must.Do(n.Publish(t.Context(), TopicFeed, task.Signed("good")))
	receive(t, heard)
	if _, err := n.Subscribe("chatter", nil); err == nil {
		t.Error("an unknown topic was joined")
	}
	must.Get(n.Subscribe(TopicTasks("sha256:"+strings.Repeat("ab", 32)), nil))
}

func TestAPeerCannotSubscribeWithoutEnd(t *testing.T) {
	t.Parallel()
	a, greedy := pair(t)
	heard := listen(a)
	name := func(i int) string { return TopicTasks(fmt.Sprintf("%064x", i)) }
	const wanted = 8 * limits.Models
	for i := range wanted {
		must.Get(greedy.Subscribe(name(i), nil))
	}
	publish(t, greedy, a, "after the subscriptions")
	receive(t, heard)
	known := 0
	for i := range wanted {
		known += len(a.pubsub.ListPeers(a.topicName(name(i))))
	}
	if known > 2*limits.Models {
		t.Errorf("%d of one peer's subscriptions are remembered", known)
	}
}
