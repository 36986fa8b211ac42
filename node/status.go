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
	// Coordinators says of each trusted one whether it is connected.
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
	// Miners are a coordinator's, by ID.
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
		ID: n.ID(), Version: Version(), Network: n.folder.Membership.Network, Roles: n.config.Roles, StartedAt: n.started.UnixMilli(),
		Addresses: n.net.Addresses(), Peers: len(n.net.Peers()), Coordinators: map[string]bool{}, DroppedGossip: n.net.Dropped(),
		API: n.apiURL, Engine: n.catalog.Status(),
	}
	for _, id := range coordinators(n.config, n.folder) {
		s.Coordinators[id] = n.net.Connected(id)
		for _, m := range n.policy(id).Models {
			if model := (ModelStatus{m.Name, m.Digest, n.catalog.Held().Serves(m)}); !slices.Contains(s.Models, model) {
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
		s.Miners, s.Unfinished = map[string]task.Heartbeat{}, s.Unfinished+n.coordinator.Unfinished()
		for _, m := range n.coordinator.Miners() {
			s.Miners[m.ID] = m.Heartbeat
		}
		if n.coordinator.Draining() {
			s.Paused = "shutting down"
		}
	}
	return s
}

func (n *Node) policy(coordinator string) (p task.Policy) {
	if n.coordinator != nil && coordinator == n.ID() {
		return n.coordinator.Policy()
	} else if n.miner != nil {
		p, _ = n.miner.Policy(coordinator)
	}
	return p
}
