package node

import (
	"slices"

	"github.com/minerd/minerd/gpu"
	"github.com/minerd/minerd/task"
)

// Status is a running node's account of itself.
type Status struct {
	ID        string   `json:"id"`
	Version   string   `json:"version"`
	Network   string   `json:"network"`
	Roles     []string `json:"roles"`
	StartedAt int64    `json:"started_at"`
	Addresses []string `json:"addresses"`
	Peers     int      `json:"peers"`
	// Coordinators maps the ID of each trusted coordinator to whether the node is connected to it.
	Coordinators  map[string]bool `json:"coordinators"`
	DroppedGossip int64           `json:"dropped_gossip"`
	API           string          `json:"api,omitempty"`
	Engine        EngineStatus    `json:"engine"`
	// Models are those that the node's coordinators have admitted, as far as it has heard.
	Models []ModelStatus `json:"models,omitempty"`
	GPU    *gpu.Status   `json:"gpu,omitempty"`
	Paused string        `json:"paused,omitempty"`
	// Unfinished counts the tasks that the node is coordinating or mining.
	Unfinished int `json:"unfinished"`
	// Miners holds the last heartbeat of each of a coordinator's miners, by ID.
	Miners map[string]task.Heartbeat `json:"miners,omitempty"`
}

// ModelStatus is one of the network's models.
type ModelStatus struct {
	Name   string `json:"name"`
	Digest string `json:"digest"`
	// Held says that the node's engine has the weights, so that a miner serves it.
	Held bool `json:"held"`
}

// Status returns the node's present state.
func (n *Node) Status() Status {
	s := Status{
		ID:            n.ID(),
		Version:       Version(),
		Network:       n.folder.Membership.Network,
		Roles:         n.config.Roles,
		StartedAt:     n.started.UnixMilli(),
		Addresses:     n.net.Addresses(),
		Peers:         len(n.net.Peers()),
		Coordinators:  map[string]bool{},
		DroppedGossip: n.net.Dropped(),
		API:           n.apiURL,
		Engine:        n.catalog.Status(),
	}

	for _, id := range coordinators(n.config, n.folder) {
		s.Coordinators[id] = n.net.Connected(id)
		for _, m := range n.policy(id).Models {
			model := ModelStatus{Name: m.Name, Digest: m.Digest, Held: n.catalog.Held().Serves(m)}
			if !slices.Contains(s.Models, model) {
				s.Models = append(s.Models, model)
			}
		}
	}

	if n.gpu != nil {
		s.GPU = new(n.gpu.Status())
	}
	if n.miner != nil {
		s.Paused = n.miner.Paused()
		s.Unfinished = n.miner.Unfinished()
	}
	if n.coordinator != nil {
		s.Unfinished += n.coordinator.Unfinished()
		s.Miners = map[string]task.Heartbeat{}
		for _, m := range n.coordinator.Miners() {
			s.Miners[m.ID] = m.Heartbeat
		}
		if n.coordinator.Draining() {
			s.Paused = "shutting down"
		}
	}
	return s
}

// policy returns a coordinator's policy, or an empty one if the node has not heard it.
func (n *Node) policy(id string) task.Policy {
	if n.coordinator != nil && id == n.ID() {
		return n.coordinator.Policy()
	}
	if n.miner == nil {
		return task.Policy{}
	}
	policy, _ := n.miner.Policy(id)
	return policy
}
