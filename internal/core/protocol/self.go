package protocol

import (
	"context"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/task"
)

// Self is who a node is, and in which network.
type Self struct {
	*task.Key
	Network string
}

// Sign signs a message about a task, good for MessageLife.
func Sign[M task.Message](self Self, now time.Time, body M) (task.Signed, error) {
	v, err := task.Sign(self.Key, self.Network, now.Add(MessageLife), body)
	if err != nil {
		return nil, err
	}
	return v.Raw, nil
}

// OpenFresh opens a message that is to be acted on now.
func OpenFresh[M task.Message](raw task.Signed, network string, now time.Time) (*task.Verified[M], error) {
	v, err := task.Open[M](raw, network)
	if err != nil {
		return nil, err
	}
	return v, v.Fresh(now)
}

// Greet says hello to a coordinator and returns its policy.
func Greet(ctx context.Context, n *gossip.Node, self Self, coordinator string, g Greeting) (task.Policy, error) {
	ctx, cancel := context.WithTimeout(ctx, PollTime)
	defer cancel()
	welcome, err := Persist(ctx, n, Hello, coordinator, g)
	if err != nil {
		return task.Policy{}, err
	}
	policy, err := task.OpenFrom[task.Policy](welcome.Policy, self.Network, coordinator)
	if err != nil {
		return task.Policy{}, err
	}
	return policy.Body, policy.Fresh(time.Now())
}
