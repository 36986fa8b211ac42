package miner

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/task"
)

// helloInterval is how soon a miner learns of a change of policy.
const helloInterval = 15 * time.Second

// Refresh sends a heartbeat now. Call it when the miner's models or its state have changed.
func (m *Miner) Refresh() { m.beat.Raise() }

// startAnnouncing begins to greet each coordinator directly, and to gossip heartbeats.
func (m *Miner) startAnnouncing() {
	greetNow := map[string]*routine.Signal{}
	for _, id := range m.Coordinators {
		greetNow[id] = new(routine.Signal)
		m.startGreeting(id, greetNow[id])
	}
	m.Net.OnMember(func(id string) {
		if signal := greetNow[id]; signal != nil {
			signal.Raise()
		}
	})
	m.startHeartbeats(greetNow)
}

// startGreeting greets a coordinator at intervals, and whenever the signal is raised.
func (m *Miner) startGreeting(coordinator string, signal *routine.Signal) {
	var reported [][]string
	m.group.Every(helloInterval, signal, func(ctx context.Context) {
		if !m.Net.Connected(coordinator) {
			return
		}

		err := m.hello(ctx, coordinator)
		switch {
		case err == nil:
			reported = m.reportModels(coordinator, reported)
		case ctx.Err() == nil:
			m.Log.Warn("a coordinator did not take our greeting; `minerd doctor` may say why",
				"coordinator", coordinator, "error", err)
		}
	})
}

// startHeartbeats gossips heartbeats, and keeps the miner subscribed to the tasks of its models. When the miner's
// models or its reason to pause change, it also has every coordinator greeted.
func (m *Miner) startHeartbeats(greetNow map[string]*routine.Signal) {
	subscriptions := map[string]func(){}
	var lastPaused string
	var lastModels []string
	m.group.Every(protocol.HeartbeatInterval, &m.beat, func(ctx context.Context) {
		models := m.Held().Digests
		paused := m.Paused()
		m.follow(subscriptions, append(m.servedByEquivalents(), models...))

		if paused != lastPaused {
			m.logPaused(paused)
		}
		if paused != lastPaused || !slices.Equal(models, lastModels) {
			for _, signal := range greetNow {
				signal.Raise()
			}
		}
		lastPaused = paused
		lastModels = models

		if err := m.Net.Publish(ctx, gossip.TopicHeartbeats, m.heartbeat()); err != nil && ctx.Err() == nil {
			m.Log.Warn("cannot gossip a heartbeat", "error", err)
		}
	})
}

func (m *Miner) logPaused(reason string) {
	switch reason {
	case "":
		m.Log.Info("taking tasks again")
	case shuttingDown:
		m.Log.Info("taking no tasks", "reason", reason)
	default:
		m.Log.Warn("taking no tasks", "reason", reason)
	}
}

// servedByEquivalents returns the digests of the models that the miner serves from other weights.
func (m *Miner) servedByEquivalents() []string {
	held := m.Held()
	var digests []string
	for _, coordinator := range m.Coordinators {
		policy, _ := m.Policy(coordinator)
		for _, model := range policy.Models {
			if local, ok := held.Pick(model); ok && local != model.Digest {
				digests = append(digests, model.Digest)
			}
		}
	}
	return digests
}

// follow subscribes to the topics of the miner's own models, and to no others. subscriptions holds, by digest,
// the function that ends each subscription.
func (m *Miner) follow(subscriptions map[string]func(), models []string) {
	for digest, stop := range subscriptions {
		if !slices.Contains(models, digest) {
			stop()
			delete(subscriptions, digest)
		}
	}

	for _, digest := range models {
		if subscriptions[digest] != nil {
			continue
		}
		stop, err := m.Net.Subscribe(gossip.TopicTasks(digest), m.validateHeader)
		if err != nil {
			m.Log.Warn("cannot follow a model's tasks", "model", digest, "error", err)
			continue
		}
		subscriptions[digest] = stop
	}
}

// label makes a string fit for a heartbeat: one line of valid UTF-8, within the limit on names.
func label(s string) string {
	s = text.Line(s, limits.NameBytes)
	return strings.ToValidUTF8(s[:min(len(s), limits.NameBytes)], "")
}

// heartbeat signs a heartbeat. It returns nil if that fails.
func (m *Miner) heartbeat() task.Signed {
	now := time.Now()
	held := m.Held()
	beat := task.Heartbeat{
		Name:   label(m.Name),
		Models: held.Digests,
		Family: label(held.Family),
		Slots:  m.Slots,
		Paused: label(m.Paused()),
	}
	if m.GPU != nil {
		for _, d := range m.GPU.Status().Devices {
			beat.GPUs = append(beat.GPUs, task.GPU{Name: label(d.Name), MemoryMB: d.MemoryMB})
		}
	}

	// A coordinator ignores a heartbeat that is no later than the last, so the time always moves forward.
	m.mu.Lock()
	m.lastBeat = max(now.UnixMilli(), m.lastBeat+1)
	beat.At = m.lastBeat
	beat.Free = m.Slots - m.busy
	m.mu.Unlock()

	signed, err := task.Sign(m.Self.Key, m.Self.Network, now.Add(protocol.HeartbeatLife), beat)
	if err != nil {
		m.Log.Error("cannot sign a heartbeat", "error", err)
		return nil
	}
	return signed.Raw
}

// hello greets a coordinator, and keeps the policy that comes back.
func (m *Miner) hello(ctx context.Context, coordinator string) error {
	if err := m.learnLastTask(ctx, coordinator); err != nil {
		return err
	}

	greeting := protocol.Greeting{Heartbeat: m.heartbeat()}
	m.mu.Lock()
	for ref := range m.jobs {
		if ref.Coordinator == coordinator {
			greeting.Working = append(greeting.Working, ref.Task)
		}
	}
	m.mu.Unlock()

	policy, err := calls.Greet(ctx, m.Net, m.Self, coordinator, greeting)
	if err != nil {
		return err
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	m.policies[coordinator] = policy
	return nil
}

// reportModels tells the operator which of a coordinator's models the miner serves and lacks. It returns those
// lists, and says nothing if they equal last, the lists that it returned before.
func (m *Miner) reportModels(coordinator string, last [][]string) [][]string {
	policy, _ := m.Policy(coordinator)
	held := m.Held()
	var serving, missing, uncalibrated []string
	for _, model := range policy.Models {
		switch {
		case held.Serves(model):
			serving = append(serving, model.Name)
		case held.LacksFamily(model):
			uncalibrated = append(uncalibrated, model.Name)
		default:
			missing = append(missing, model.Name)
		}
	}

	now := [][]string{serving, missing, uncalibrated}
	if slices.EqualFunc(now, last, slices.Equal) {
		return now
	}
	if len(uncalibrated) > 0 {
		m.Log.Warn("not serving models that were calibrated without this kind of engine", "coordinator", coordinator,
			"models", uncalibrated, "engine", held.Family, "fix", "ask the coordinator's operator to calibrate with it")
	}

	const fix = "minerd model pull --all"
	switch {
	case len(missing) == 0 && len(uncalibrated) > 0:
		// The warning above has said all that there is to fix.
	case len(policy.Models) == 0:
		m.Log.Info("joined, but the coordinator has admitted no model yet", "coordinator", coordinator)
	case len(serving) == 0:
		m.Log.Warn("joined, but serving none of the network's models",
			"coordinator", coordinator, "missing", missing, "fix", fix)
	case len(missing) > 0:
		m.Log.Info("serving some of the network's models",
			"coordinator", coordinator, "serving", serving, "missing", missing, "fix", fix)
	default:
		m.Log.Info("serving all of the network's models", "coordinator", coordinator, "serving", serving)
	}
	return now
}
