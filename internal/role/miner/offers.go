package miner

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/task"
)

// validateHeader is the gossip validator for task topics. It relays a header even if this miner does not serve the
// header's coordinator, since other miners may.
func (m *Miner) validateHeader(raw task.Signed) (func(), error) {
	header, err := protocol.OpenFresh[task.Header](raw, m.Self.Network, time.Now())
	if err != nil {
		return nil, err
	}
	return func() {
		if m.checkCoordinator(header.From) == nil && slices.Contains(header.Body.Assignees, m.Self.ID()) {
			m.take(header, false)
		}
	}, nil
}

// serveOffer takes a header that the coordinator has sent directly.
func (m *Miner) serveOffer(_ context.Context, from string, offer protocol.Signed) (protocol.None, error) {
	header, headerErr := protocol.OpenFresh[task.Header](offer.Message, m.Self.Network, time.Now())
	senderErr := m.checkCoordinator(from)
	if err := errors.Join(headerErr, senderErr); err != nil {
		return protocol.None{}, gossip.Refuse(err)
	}
	if header.From != from || !slices.Contains(header.Body.Assignees, m.Self.ID()) {
		return protocol.None{}, gossip.Refuse(errors.New("the header does not assign this miner"))
	}

	m.take(header, true)
	return protocol.None{}, nil
}

// take starts on a task or declines it. direct says that the header came in a call, and not by gossip.
func (m *Miner) take(header *task.Verified[task.Header], direct bool) {
	ref := task.Ref{Coordinator: header.From, Task: header.Body.Task}
	weights, held := m.Weights(header.From, header.Body.Model)
	able := held && m.Paused() == ""

	m.mu.Lock()
	defer m.mu.Unlock()
	if j := m.jobs[ref]; j != nil {
		// A coordinator that offers a task which is being computed has restarted, and must hear the acceptance again.
		if direct && j.stop != nil {
			notify(m, calls.Accept, ref)
		}
		return
	}

	full := m.busy >= m.Slots || len(m.jobs) >= limits.OpenTasks
	if !able || full || m.restore.mayHaveAnswered(header) {
		notify(m, calls.Decline, ref)
		return
	}

	workCtx, stop := context.WithCancel(m.group.Context())
	m.jobs[ref] = &job{stop: stop}
	m.busy++
	m.group.Go(func(ctx context.Context) {
		defer m.forget(ref)
		answer, tree := m.work(workCtx, header, weights)
		m.releaseSlot(ref)
		if answer != nil {
			m.deliver(ctx, *answer, header, tree)
		}
	})
}

// releaseSlot frees the slot of a job that has finished computing.
func (m *Miner) releaseSlot(ref task.Ref) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.jobs[ref].stop()
	m.jobs[ref].stop = nil
	m.busy--
}

// notify makes a call in the background and ignores the outcome. If the call is lost, the coordinator asks again.
func notify[Response any](m *Miner, method gossip.Method[protocol.About, Response], ref task.Ref) {
	m.group.Go(func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
		defer cancel()
		_, _ = method.Call(ctx, m.Net, ref.Coordinator, protocol.About{Task: ref.Task})
	})
}

// serveWithdraw stops the computing of a task that the coordinator has taken away.
func (m *Miner) serveWithdraw(_ context.Context, from string, about protocol.About) (protocol.None, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if j := m.jobs[task.Ref{Coordinator: from, Task: about.Task}]; j != nil && j.stop != nil {
		j.stop()
	}
	return protocol.None{}, nil
}
