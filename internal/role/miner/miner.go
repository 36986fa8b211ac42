// Package miner is the role that runs tasks, cross-checks other miners and replays their answers.
//
// A task passes through these files in order:
//
//   - offers.go takes or declines the task.
//   - job.go fetches the input, has the Worker of worker.go answer it, and stores the answer.
//   - deliver.go commits to the answer, reveals it, and waits for the verdict.
//   - crosscheck.go compares the answer with the other replicas' meanwhile.
package miner

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/inference"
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
	beat  routine.Signal // asks for a heartbeat now

	mu       sync.Mutex
	jobs     map[task.Ref]*job
	busy     int // slots in use
	replays  int // replays under way
	draining bool
	// diskFailed is when an answer last could not be stored.
	diskFailed time.Time
	lastBeat   int64 // the time in the last heartbeat, in Unix milliseconds
	policies   map[string]task.Policy
	restore    restoreGuard
}

// job is a task that the miner has taken and not finished.
type job struct {
	// stop ends the computing of the answer. It is nil once the job has given up its slot.
	stop context.CancelFunc
}

// Start resumes the answers that were under way and begins to take tasks.
func Start(ctx context.Context, c Config) (*Miner, error) {
	m := &Miner{Config: c, group: routine.NewGroup(), jobs: map[task.Ref]*job{}, policies: map[string]task.Policy{}}
	unfinished, err := c.Store.OpenAnswers(ctx)
	if err != nil {
		return nil, err
	}
	if m.restore, err = restoreSetting.Get(ctx, c.Store); err != nil {
		return nil, err
	}

	// A delivery removes its job when it ends, so the map is filled before any delivery starts.
	for _, answer := range unfinished {
		m.jobs[answer.Ref] = &job{}
	}
	for _, answer := range unfinished {
		m.group.Go(func(ctx context.Context) {
			defer m.forget(answer.Ref)
			m.deliver(ctx, answer, nil, nil)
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
	if !admitted {
		// The model may be newer than the policy that was last heard.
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
	restore := m.restore
	m.mu.Unlock()

	switch {
	case draining:
		return shuttingDown
	case time.Since(diskFailed) < time.Minute:
		return "cannot write to its disk"
	case restore.Suspected && len(restore.Last) == 0:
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

// checkCoordinator returns an error unless a node is one of the miner's coordinators.
func (m *Miner) checkCoordinator(from string) error {
	if !slices.Contains(m.Coordinators, from) {
		return fmt.Errorf("%s is not a coordinator that this miner serves", from)
	}
	return nil
}
