package miner

import (
	"context"
	"errors"
	"fmt"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/task"
)

// maxReplays bounds the replays under way. Replays wait their turn at the engine, so it bounds memory and not load.
const maxReplays = 2 * limits.Slots

// serveReplay acts as a verifier for one of the miner's coordinators.
func (m *Miner) serveReplay(ctx context.Context, from string, request task.ReplayRequest) (protocol.Signed, error) {
	if err := m.checkCoordinator(from); err != nil {
		return protocol.Signed{}, gossip.Refuse(err)
	}

	_, held := m.Weights(from, request.Model)
	able := held && m.Paused() == ""
	if !able || !m.beginReplay() {
		return protocol.Signed{}, gossip.Refuse(errors.New("this miner cannot replay now"))
	}
	defer m.endReplay()

	signed, err := m.Worker.Replay(ctx, from, request)
	if err != nil {
		return protocol.Signed{}, replayError(failureOf(err))
	}
	return protocol.Signed{Message: signed}, nil
}

// replayError is what the coordinator is told of a failed replay. A refusal stops the coordinator from asking
// again. An engine that is down may be back soon, so that failure alone is no refusal.
func replayError(failure attest.FailureType) error {
	err := fmt.Errorf("the replay failed: %s", failure)
	if failure == attest.FailureServiceCrash {
		return err
	}
	return gossip.Refuse(err)
}

// beginReplay counts one more replay, or reports false if there are too many.
func (m *Miner) beginReplay() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.replays >= maxReplays {
		return false
	}
	m.replays++
	return true
}

func (m *Miner) endReplay() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.replays--
}
