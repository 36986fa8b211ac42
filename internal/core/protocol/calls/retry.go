package calls

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
)

// Retry repeats a call until it is answered, it is refused, or ctx ends. Each try has a time limit.
func Retry[Request, Response any](
	ctx context.Context, n *gossip.Node, m gossip.Method[Request, Response], to string, request Request,
) (Response, error) {
	limit := 2 * protocol.PollTime
	wait := 100 * time.Millisecond
	for {
		try, cancel := context.WithTimeout(ctx, limit)
		response, err := m.Call(try, n, to, request)
		if try.Err() != nil {
			// The link may be slow and not dead, so the next try gets longer.
			limit = min(2*limit, 8*time.Minute)
		}
		cancel()
		if err == nil || errors.Is(err, gossip.ErrRefused) {
			return response, err
		}

		select {
		case <-time.After(wait + rand.N(wait)):
		case <-ctx.Done():
			return response, err
		}
		wait = min(2*wait, 2*time.Second)
	}
}

// Greet says hello to a coordinator and returns its policy.
func Greet(
	ctx context.Context, n *gossip.Node, self protocol.Self, coordinator string, g protocol.Greeting,
) (task.Policy, error) {
	ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
	defer cancel()
	welcome, err := Retry(ctx, n, Hello, coordinator, g)
	if err != nil {
		return task.Policy{}, err
	}

	policy, err := task.OpenFrom[task.Policy](welcome.Policy, self.Network, coordinator)
	if err != nil {
		return task.Policy{}, err
	}
	return policy.Body, policy.Fresh(time.Now())
}
