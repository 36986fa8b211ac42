package coordinator

import (
	"context"
	"errors"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/role/coordinator/reftrace"
)

// referenceEngine returns the coordinator's own engine if that may run a model, and otherwise nil.
func (c *Coordinator) referenceEngine(digest string) inference.Engine {
	if c.config.Engine == nil {
		return nil
	}
	local, ok := c.config.Held().Pick(c.entry(digest))
	if !ok {
		return nil
	}
	return equivalent.Engine(c.config.Engine, digest, local)
}

func (c *Coordinator) serveReferences() {
	// Calls take turns, so a model's traces are recorded only once, however many members ask.
	turn := make(chan struct{}, 1)
	serve := func(ctx context.Context, _ string, about protocol.Weights) ([]protocol.Trace, error) {
		select {
		case turn <- struct{}{}:
			defer func() { <-turn }()
			return c.referenceTraces(about.Digest)
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	calls.Reference.Serve(c.config.Net, serve)
}

// referenceTraces returns a model's reference traces, and records them first if need be.
func (c *Coordinator) referenceTraces(digest string) ([]protocol.Trace, error) {
	model, admitted := c.Policy().Model(digest)
	if !admitted {
		return nil, gossip.Refuse(errors.New("that model is not on this network"))
	}

	// The work outlives the call. Otherwise a caller that hangs up could make the engine begin again and again.
	ctx, cancel := context.WithTimeout(c.group.Context(), c.config.Timing.Budget(0, DefaultMaxTokens))
	defer cancel()
	traces, err := reftrace.Get(ctx, c.config.Store, c.referenceEngine(model.Digest), model)
	if errors.Is(err, reftrace.ErrNone) {
		return nil, gossip.Refuse(err)
	}
	if err != nil {
		c.config.Log.Warn("cannot record reference traces", "model", model.Name, "error", err)
		return nil, errors.New("the coordinator's engine failed to record them")
	}
	return traces, nil
}
