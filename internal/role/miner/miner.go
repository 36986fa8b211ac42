// Package miner is the role that runs tasks, cross-checks other miners and replays their answers.
package miner

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/task"
)

// Config is what a miner is made of.
type Config struct {
	Self protocol.Self
	Name string
	// Coordinators are the only nodes whose tasks the miner runs.
	Coordinators []string
	Slots        int
	Worker       Worker
	// Held returns the weights on offer. It must be quick.
	Held     func() equivalent.Held
	Embedder func() inference.Embedder
	GPU      *gpu.Monitor // may be nil
	Net      *gossip.Node
	Store    Store
	Evidence *evidence.Store
	Exchange *evidence.Exchange
	Log      *slog.Logger
}

// Miner is a running miner.
type Miner struct {
	Config
	group *routine.Group
	beat  routine.Signal

	mu       sync.Mutex
	jobs     map[task.Ref]*job
	busy     int // slots in use
	replays  int
	draining bool
	// diskFailed is when an answer last could not be stored.
	diskFailed time.Time
	lastBeat   int64
	policies   map[string]task.Policy
	amnesia    amnesia
}

type job struct {
	// stop ends the work before the commitment. It is nil from then on.
	stop context.CancelFunc
}

// Start resumes the answers that were under way and begins to take tasks.
func Start(ctx context.Context, c Config) (*Miner, error) {
	m := &Miner{Config: c, group: routine.NewGroup(), jobs: map[task.Ref]*job{}, policies: map[string]task.Policy{}}
	unfinished, err := c.Store.OpenAnswers(ctx)
	if err != nil {
		return nil, err
	}
	if m.amnesia, err = amnesiaSetting.Get(ctx, c.Store); err != nil {
		return nil, err
	}
	for _, answer := range unfinished {
		m.jobs[answer.Ref] = &job{}
	}
	for _, answer := range unfinished {
		m.group.Go(func(ctx context.Context) {
			defer m.forget(answer.Ref)
			m.seeThrough(ctx, answer, nil, nil)
		})
	}
	calls.Offer.Serve(c.Net, m.serveOffer)
	calls.Withdraw.Serve(c.Net, m.serveWithdraw)
	calls.Replay.Serve(c.Net, m.serveReplay)
	m.startAnnouncing()
	return m, nil
}

// Close stops at once. Committed answers are on disk and resume at the next start.
func (m *Miner) Close() { m.group.Stop() }

// Drain takes no more tasks, and waits until those under way are done or ctx ends.
func (m *Miner) Drain(ctx context.Context) {
	m.mu.Lock()
	m.draining = true
	m.mu.Unlock()
	m.Refresh()
	routine.While(ctx, func() bool { return m.Unfinished() > 0 })
}

// Unfinished counts the tasks and replays under way.
func (m *Miner) Unfinished() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.jobs) + m.replays
}

// Policy returns a coordinator's policy, if it has been heard.
func (m *Miner) Policy(coordinator string) (task.Policy, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	p, ok := m.policies[coordinator]
	return p, ok
}

// Weights returns the local weights with which the miner serves one of a coordinator's models, if it does.
// Only that coordinator's policy counts: another's could name any weights as equivalent.
func (m *Miner) Weights(coordinator, digest string) (local string, ok bool) {
	policy, _ := m.Policy(coordinator)
	model, admitted := policy.Model(digest)
	if !admitted { // It may be newer than the policy that was last heard.
		model = task.Model{Digest: digest}
	}
	return m.Held().Pick(model)
}

const shuttingDown = "shutting down"

// Paused says why the miner takes no work, or returns "".
func (m *Miner) Paused() string {
	m.mu.Lock()
	draining := m.draining
	diskFailed := m.diskFailed
	amnesia := m.amnesia
	m.mu.Unlock()
	switch {
	case draining:
		return shuttingDown
	case time.Since(diskFailed) < time.Minute:
		return "cannot write to its disk"
	case amnesia.Suspected && len(amnesia.Last) == 0:
		return "restored or moved, and waiting to hear from a coordinator"
	case m.GPU != nil:
		return m.GPU.Status().Paused
	}
	return ""
}

func (m *Miner) forget(ref task.Ref) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.jobs, ref)
}

func (m *Miner) trust(from string) error {
	if !slices.Contains(m.Coordinators, from) {
		return fmt.Errorf("%s is not a coordinator that this miner serves", from)
	}
	return nil
}

// validateHeader is the gossip validator for task topics. Headers of coordinators that only other
// miners serve are relayed all the same.
func (m *Miner) validateHeader(raw task.Signed) (func(), error) {
	header, err := protocol.OpenFresh[task.Header](raw, m.Self.Network, time.Now())
	if err != nil {
		return nil, err
	}
	return func() {
		if m.trust(header.From) == nil && slices.Contains(header.Body.Assignees, m.Self.ID()) {
			m.take(header, false)
		}
	}, nil
}

func (m *Miner) serveOffer(_ context.Context, from string, offer protocol.Signed) (protocol.None, error) {
	header, err := protocol.OpenFresh[task.Header](offer.Message, m.Self.Network, time.Now())
	if err = errors.Join(err, m.trust(from)); err != nil {
		return protocol.None{}, gossip.Refuse(err)
	}
	if header.From != from || !slices.Contains(header.Body.Assignees, m.Self.ID()) {
		return protocol.None{}, gossip.Refuse(errors.New("the header does not assign this miner"))
	}
	m.take(header, true)
	return protocol.None{}, nil
}

// take starts on a task, unless it is under way. Being asked directly about one that is means
// that the coordinator has restarted, and needs to hear the acceptance again.
func (m *Miner) take(header *task.Verified[task.Header], direct bool) {
	ref := task.Ref{Coordinator: header.From, Task: header.Body.Task}
	weights, held := m.Weights(header.From, header.Body.Model)
	able := held && m.Paused() == ""
	m.mu.Lock()
	defer m.mu.Unlock()
	switch j := m.jobs[ref]; {
	case j != nil && j.stop != nil && direct:
		tell(m, calls.Accept, ref)
	case j != nil:
	case !able || m.busy >= m.Slots || len(m.jobs) >= limits.OpenTasks || m.amnesia.mayHaveAnswered(header):
		tell(m, calls.Decline, ref)
	default:
		work, stop := context.WithCancel(m.group.Context())
		m.jobs[ref] = &job{stop: stop}
		m.busy++
		m.group.Go(func(ctx context.Context) {
			defer m.forget(ref)
			answer, tree := m.work(work, header, weights)
			m.release(ref)
			if answer != nil {
				m.seeThrough(ctx, *answer, header, tree)
			}
		})
	}
}

func (m *Miner) release(ref task.Ref) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.jobs[ref].stop()
	m.jobs[ref].stop = nil
	m.busy--
}

// tell makes a call whose loss does no harm: the coordinator asks again.
func tell[Response any](m *Miner, method gossip.Method[protocol.About, Response], ref task.Ref) {
	m.group.Go(func(ctx context.Context) {
		ctx, cancel := context.WithTimeout(ctx, protocol.PollTime)
		defer cancel()
		_, _ = method.Call(ctx, m.Net, ref.Coordinator, protocol.About{Task: ref.Task})
	})
}

func (m *Miner) serveWithdraw(_ context.Context, from string, about protocol.About) (protocol.None, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if j := m.jobs[task.Ref{Coordinator: from, Task: about.Task}]; j != nil && j.stop != nil {
		j.stop()
	}
	return protocol.None{}, nil
}

func (m *Miner) serveReplay(ctx context.Context, from string, request task.ReplayRequest) (protocol.Signed, error) {
	if err := m.trust(from); err != nil {
		return protocol.Signed{}, gossip.Refuse(err)
	}
	weights, held := m.Weights(from, request.Model)
	able := held && m.Paused() == ""
	m.mu.Lock()
	// Replays wait their turn at the engine, so this bounds memory and not load.
	able = able && m.replays < 2*limits.Slots
	if able {
		m.replays++
	}
	m.mu.Unlock()
	if !able {
		return protocol.Signed{}, gossip.Refuse(errors.New("this miner cannot replay now"))
	}
	defer func() {
		m.mu.Lock()
		m.replays--
		m.mu.Unlock()
	}()
	signed, err := m.Worker.Replay(ctx, from, weights, request)
	if err != nil {
		failure := failureOf(err)
		err = fmt.Errorf("the replay failed: %s", failure)
		if failure != attest.FailureServiceCrash { // an engine that is down may be back soon
			err = gossip.Refuse(err)
		}
		return protocol.Signed{}, err
	}
	return protocol.Signed{Message: signed}, nil
}
