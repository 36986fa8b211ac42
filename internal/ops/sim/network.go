// Package sim holds minerd's adversaries, and runs tasks through the production state machine
// without a network or a disk.
package sim

import (
	"slices"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// epoch is when every simulated answer is made.
var epoch = time.Unix(1_700_000_000, 0)

// Network is a coordinator and its miners in one value. Keys and draws follow from its seed.
// It is not safe for concurrent use.
type Network struct {
	Self protocol.Self
	// Reference is the coordinator's engine. It may be nil.
	Reference inference.Engine
	Standing  map[string]task.Standing

	seed    uint64
	model   task.Model
	policy  *task.Verified[task.Policy]
	ids     []string
	selves  map[string]protocol.Self
	workers map[string]miner.Worker
	tasks   int64
	last    task.Hash
}

// NewNetwork returns a network for one model, with no miners yet.
func NewNetwork(seed uint64, model task.Model, reference inference.Engine) (*Network, error) {
	self := protocol.Self{
		Key:     task.NewKey(task.Sum("sim coordinator", seed)),
		Network: task.Sum("sim network", seed).String()[:32],
	}
	policy, err := task.Sign(self.Key, self.Network, time.Now().Add(protocol.MessageLife), task.Policy{
		Revision: 1, Models: []task.Model{model}, FirstBeacon: task.BeaconCommitment(lifecycle.Beacon(self, 1)),
	})

	return &Network{
		Self: self, Reference: reference, Standing: map[string]task.Standing{},
		seed: seed, model: model, policy: policy, selves: map[string]protocol.Self{}, workers: map[string]miner.Worker{},
	}, err
}

// Conduct turns an honest worker into the one that a miner runs. Nil leaves it honest.
type Conduct func(miner.Honest) miner.Worker

// Add creates a miner and returns its ID.
func (n *Network) Add(engine inference.Engine, conduct Conduct) string {
	key := task.NewKey(task.Sum("sim miner", n.seed, len(n.ids)))
	honest := miner.Honest{Self: protocol.Self{Key: key, Network: n.Self.Network}, Engine: engine}
	// The draws must follow from the seed alone. Times go into CIDs and so into the draws, so the clock is fixed.
	honest.Now = func() time.Time { return epoch }

	id := honest.Self.ID()
	n.selves[id] = honest.Self
	n.ids = append(n.ids, id)
	n.workers[id] = honest
	if conduct != nil {
		n.workers[id] = conduct(honest)
	}
	return id
}

// Job is a task to run.
type Job struct {
	Input    task.Input
	Sampling task.Sampling
	// Miners are the miners that run the task. The network's other miners can replace them, and can verify.
	Miners []string
	// Tier, if empty, is the tier that the number of Miners gives.
	Tier task.Tier
	// Value is the task's price, as the header states it.
	Value int64
	// Canary, if set, makes the task a canary. Reference is then the tree that Canary names, if it names one.
	Canary    *verify.Canary
	Reference *evidence.Tree
}

// Result is a finished task.
type Result struct {
	Record *task.Verified[task.Record]
	Tree   *evidence.Tree
	Case   *verify.Case
	// Acks are the coordinator's acknowledgements, by miner.
	Acks map[string]task.Signed
}

// Of returns the verdict on a miner.
func (r *Result) Of(id string) task.MinerOutcome {
	outcome, _ := r.Record.Body.Outcome.Miner(id)
	return outcome
}

// Alive implements lifecycle.World.
func (n *Network) Alive(string) bool { return true }

// Standings implements lifecycle.World.
func (n *Network) Standings([]string) (map[string]task.Standing, error) { return n.Standing, nil }

// Open assigns a job, for callers that drive the machine themselves.
func (n *Network) Open(job Job, now time.Time) (*lifecycle.Machine, error) {
	n.tasks++
	spec := lifecycle.Spec{
		ID: task.Sum("sim task", n.seed, n.tasks).String()[:32], Number: n.tasks, Client: "sim", Model: n.model,
		Input: job.Input, Sampling: job.Sampling, K: len(job.Miners), Tier: job.Tier, Value: job.Value,
		Policy: n.policy, Reference: n.Reference != nil, Canary: job.Canary,
	}
	spec.Input.Salt = task.Sum("sim salt", spec.ID)

	// Busy miners rank last, so marking all the others as busy gets the job's own miners assigned.
	for _, id := range n.ids {
		spec.Roster = append(spec.Roster, task.Candidate{ID: id, Weight: 1, Busy: !slices.Contains(job.Miners, id)})
	}
	return lifecycle.Open(n.Self, lifecycle.DefaultTiming(), spec, verify.Within(job.Reference), now)
}

// Miner returns a miner's identity and worker.
func (n *Network) Miner(id string) (protocol.Self, miner.Worker) { return n.selves[id], n.workers[id] }
