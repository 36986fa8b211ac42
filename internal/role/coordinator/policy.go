package coordinator

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/base/codec"
	"github.com/minerd/minerd/internal/core/lifecycle"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// policyLife is how long a policy holds. It is signed anew when half of that has passed.
const policyLife = 30 * 24 * time.Hour

type policy struct {
	signed *task.Verified[task.Policy]
	models []store.Model
	stamp  string
}

func ageing(p *task.Verified[task.Policy]) bool { return time.Until(p.Expires) < policyLife/2 }

// currentPolicy signs a new policy if the models or auditors have changed. Other processes
// change them, through the database.
func (c *Coordinator) currentPolicy(ctx context.Context) (*policy, error) {
	stamp, err := store.PolicyStamp.Get(ctx, c.config.Store)
	if err != nil {
		return nil, err
	}
	if p := c.policy.Load(); p != nil && p.stamp == stamp && !ageing(p.signed) {
		return p, nil
	}
	c.publishing.Lock()
	defer c.publishing.Unlock()
	p := &policy{stamp: stamp}
	body := task.Policy{FirstBeacon: task.BeaconCommitment(lifecycle.Beacon(c.config.Self, 1))}
	if p.models, err = c.config.Store.Models(ctx); err != nil {
		return nil, err
	}
	for _, m := range p.models {
		body.Models = append(body.Models, m.Model)
	}
	if body.Auditors, err = c.config.Store.Auditors(ctx); err != nil {
		return nil, err
	}
	last, err := store.Policy.Get(ctx, c.config.Store)
	if err != nil {
		return nil, err
	}
	if p.signed, err = task.Open[task.Policy](last, c.config.Self.Network); err == nil {
		body.Revision = p.signed.Body.Revision
	}
	if err != nil || ageing(p.signed) || !bytes.Equal(codec.MustMarshal(body), codec.MustMarshal(p.signed.Body)) {
		body.Revision++
		if p.signed, err = task.Sign(c.config.Self.Key, c.config.Self.Network, time.Now().Add(policyLife), body); err != nil {
			return nil, err
		}
		if err := store.Policy.Set(ctx, c.config.Store, p.signed.Raw); err != nil {
			return nil, err
		}
	}
	c.policy.Store(p)
	return p, nil
}

// Policy returns the policy in force.
func (c *Coordinator) Policy() task.Policy { return c.policy.Load().signed.Body }

// entry returns the policy's entry for a digest. A model that has been removed since its task began has a bare one.
func (c *Coordinator) entry(digest string) task.Model {
	if model, ok := c.Policy().Model(digest); ok {
		return model
	}
	return task.Model{Digest: digest}
}

// model finds a model by name or digest. No name will do when there is only one model.
func (p *policy) model(name string) (store.Model, error) {
	var names []string
	for _, m := range p.models {
		if m.Is(name) || name == "" && len(p.models) == 1 {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return store.Model{}, &UnknownModel{Name: name, Served: names}
}

// Model finds an admitted model by name or digest. The error may be an *UnknownModel.
func (c *Coordinator) Model(ctx context.Context, name string) (store.Model, error) {
	p, err := c.currentPolicy(ctx)
	if err != nil {
		return store.Model{}, err
	}
	return p.model(name)
}

// IsAuditor reports whether a node is admitted to the evidence of finished tasks.
func (c *Coordinator) IsAuditor(id string) bool { return slices.Contains(c.Policy().Auditors, id) }

// AuditorTicket is the secret in an invite for auditors.
func AuditorTicket(self protocol.Self) []byte {
	ticket := self.Derive("auditor ticket", self.Network)
	return ticket[:16]
}
