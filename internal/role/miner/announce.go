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

// Refresh announces the miner now, as its models or its state have changed.
func (m *Miner) Refresh() { m.beat.Raise() }

func (m *Miner) startAnnouncing() {
	connected := map[string]*routine.Signal{}
	for _, id := range m.Coordinators {
		signal := new(routine.Signal)
		connected[id] = signal
		var reported [][]string
		m.group.Every(helloInterval, signal, func(ctx context.Context) {
			if !m.Net.Connected(id) {
				return
			}
			if err := m.hello(ctx, id); err == nil {
				reported = m.reportModels(id, reported)
			} else if ctx.Err() == nil {
				m.Log.Warn("a coordinator did not take our greeting; `minerd doctor` may say why", "coordinator", id, "error", err)
			}
		})
	}
	m.Net.OnMember(func(id string) {
		if signal := connected[id]; signal != nil {
			signal.Raise()
		}
	})
	subscriptions := map[string]func(){}
	var paused string
	var offered []string
	m.group.Every(protocol.HeartbeatInterval, &m.beat, func(ctx context.Context) {
		models := m.Held().Digests
		why := m.Paused()
		m.follow(subscriptions, append(m.servedByEquivalents(), models...))
		switch why {
		case paused:
		case "":
			m.Log.Info("taking tasks again")
		case shuttingDown:
			m.Log.Info("taking no tasks", "reason", why)
		default:
			m.Log.Warn("taking no tasks", "reason", why)
		}
		if why != paused || !slices.Equal(models, offered) {
			for _, signal := range connected {
				signal.Raise()
			}
		}
		paused = why
		offered = models
		if err := m.Net.Publish(ctx, gossip.TopicHeartbeats, m.heartbeat()); err != nil && ctx.Err() == nil {
			m.Log.Warn("cannot gossip a heartbeat", "error", err)
		}
	})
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

// follow subscribes to the topics of the miner's own models, and to no others.
func (m *Miner) follow(subscriptions map[string]func(), models []string) {
	for digest, stop := range subscriptions {
		if !slices.Contains(models, digest) {
			stop()
			delete(subscriptions, digest)
		}
	}
	for _, digest := range models {
		if subscriptions[digest] == nil {
			stop, err := m.Net.Subscribe(gossip.TopicTasks(digest), m.validateHeader)
			if err != nil {
				m.Log.Warn("cannot follow a model's tasks", "model", digest, "error", err)
				continue
			}
			subscriptions[digest] = stop
		}
	}
}

func label(s string) string {
	s = text.Line(s, limits.NameBytes)
	return strings.ToValidUTF8(s[:min(len(s), limits.NameBytes)], "")
}

func (m *Miner) heartbeat() task.Signed {
	now := time.Now()
	held := m.Held()
	beat := task.Heartbeat{
		Name: label(m.Name), Models: held.Digests, Family: label(held.Family), Slots: m.Slots, Paused: label(m.Paused()),
	}
	if m.GPU != nil {
		for _, d := range m.GPU.Status().Devices {
			beat.GPUs = append(beat.GPUs, task.GPU{Name: label(d.Name), MemoryMB: d.MemoryMB})
		}
	}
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

func (m *Miner) hello(ctx context.Context, coordinator string) error {
	if err := m.catchUp(ctx, coordinator); err != nil {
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
	if err == nil {
		m.mu.Lock()
		m.policies[coordinator] = policy
		m.mu.Unlock()
	}
	return err
}

// reportModels tells the operator what the miner serves and lacks, unless that is as last reported.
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
	case len(policy.Models) == 0:
		m.Log.Info("joined, but the coordinator has admitted no model yet", "coordinator", coordinator)
	case len(serving) == 0:
		m.Log.Warn("joined, but serving none of the network's models", "coordinator", coordinator, "missing", missing, "fix", fix)
	case len(missing) > 0:
		m.Log.Info("serving some of the network's models", "coordinator", coordinator, "serving", serving, "missing", missing, "fix", fix)
	default:
		m.Log.Info("serving all of the network's models", "coordinator", coordinator, "serving", serving)
	}
	return now
}
