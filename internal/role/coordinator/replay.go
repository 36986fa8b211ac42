package coordinator

import (
	"context"
	"errors"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/core/replay"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// runReplay has a verifier do a replay, and gives the machine the answer. If no valid answer comes, the machine
// records the verifier as silent.
func (c *Coordinator) runReplay(ctx context.Context, r *run, ask verify.Ask) {
	answer, err := c.askVerifier(ctx, ask)
	if ctx.Err() != nil {
		return
	}

	// A task that has to be loaded again asks for the replay again, so a failed step loses nothing.
	_ = c.step(r, func(m *lifecycle.Machine) error {
		problem := err
		if problem == nil {
			problem = m.AddReplay(ask, answer, time.Now())
		}
		if problem == nil {
			return nil
		}

		c.config.Log.Debug("a verifier gave no answer", "task", r.id, "verifier", ask.Verifier, "error", problem)
		return m.AddReplay(ask, nil, time.Now())
	})
}

// askVerifier returns a verifier's signed replay. A lost connection, an engine's restart or the coordinator's own
// restart must not count as the verifier's silence, so an early failure is tried again.
func (c *Coordinator) askVerifier(ctx context.Context, ask verify.Ask) (task.Signed, error) {
	timing := c.config.Timing
	q := ask.Request
	const tokensPerProbe = 4 // a probe takes about as long as generating this many
	budget := timing.Budget(len(q.Prompt)+len(q.Text), tokensPerProbe*len(q.Offsets)+DefaultMaxTokens)
	budget += c.miners.backlog(ask.Verifier, 0) // the verifier may have generations to finish first
	ctx, cancel := context.WithTimeout(ctx, budget)
	defer cancel()

	began := time.Now()
	for {
		answer, err := c.askVerifierOnce(ctx, ask)
		if err == nil || errors.Is(err, gossip.ErrRefused) {
			return answer, err
		}

		early := time.Since(began) < 2*timing.Accept || time.Since(c.started) < 3*timing.Accept
		if !early || !routine.Sleep(ctx, timing.Offer) {
			return answer, err
		}
	}
}

// askVerifierOnce uses the reference engine if the coordinator itself is the verifier, and otherwise makes a call.
func (c *Coordinator) askVerifierOnce(ctx context.Context, ask verify.Ask) (task.Signed, error) {
	self := c.config.Self
	if engine := c.referenceEngine(ask.Request.Model); engine != nil && ask.Verifier == self.ID() {
		return replay.Answer(ctx, engine, self, self.ID(), ask.Request)
	}
	answer, err := calls.Replay.Call(ctx, c.config.Net, ask.Verifier, ask.Request)
	return answer.Message, err
}
