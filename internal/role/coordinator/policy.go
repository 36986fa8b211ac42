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

// policy is the signed policy, with what it was made from.
type policy struct {
	signed *task.Verified[task.Policy]
	// models are the admitted models with their chat formats, which the signed policy leaves out.
	models []store.Model
	// stamp is the value that store.PolicyStamp had when the models and auditors were read.
	stamp string
}

func dueForRenewal(p *task.Verified[task.Policy]) bool { return time.Until(p.Expires) < policyLife/2 }

// currentPolicy returns the policy, and first signs a new one if the models or auditors have changed. Other
// processes change those through the database, so every call looks there.
func (c *Coordinator) currentPolicy(ctx context.Context) (*policy, error) {
	stamp, err := store.PolicyStamp.Get(ctx, c.config.Store)
	if err != nil {
		return nil, err
	}
	if p := c.policy.Load(); p != nil && p.stamp == stamp && !dueForRenewal(p.signed) {
		return p, nil
	}

	c.signingPolicy.Lock()
	defer c.signingPolicy.Unlock()

	models, err := c.config.Store.Models(ctx)
	if err != nil {
		return nil, err
	}
	auditors, err := c.config.Store.Auditors(ctx)
	if err != nil {
		return nil, err
	}
	body := task.Policy{Auditors: auditors, FirstBeacon: task.BeaconCommitment(lifecycle.Beacon(c.config.Self, 1))}
	for _, m := range models {
		body.Models = append(body.Models, m.Model)
	}

	signed, err := c.signPolicy(ctx, body)
	if err != nil {
		return nil, err
	}
	p := &policy{signed: signed, models: models, stamp: stamp}
	c.policy.Store(p)
	return p, nil
}

// signPolicy returns the stored policy if that says the same as body and is not due for renewal. Otherwise it
// signs body as the next revision, and stores it.
func (c *Coordinator) signPolicy(ctx context.Context, body task.Policy) (*task.Verified[task.Policy], error) {
	self := c.config.Self
	stored, err := store.Policy.Get(ctx, c.config.Store)
	if err != nil {
		return nil, err
	}
	if last, err := task.Open[task.Policy](stored, self.Network); err == nil {
		body.Revision = last.Body.Revision
		if !dueForRenewal(last) && bytes.Equal(codec.MustMarshal(body), codec.MustMarshal(last.Body)) {
			return last, nil
		}
	}

	body.Revision++
	signed, err := task.Sign(self.Key, self.Network, time.Now().Add(policyLife), body)
	if err != nil {
		return nil, err
	}
	if err := store.Policy.Set(ctx, c.config.Store, signed.Raw); err != nil {
		return nil, err
	}
	return signed, nil
}

// Policy returns the policy in force.
func (c *Coordinator) Policy() task.Policy { return c.policy.Load().signed.Body }

// entry returns the policy's entry for a digest. If the model has been removed since its task began, the entry
// holds only the digest.
func (c *Coordinator) entry(digest string) task.Model {
	if model, ok := c.Policy().Model(digest); ok {
		return model
	}
	return task.Model{Digest: digest}
}

// model finds a model by name or digest. If there is only one model, the name may be empty.
func (p *policy) model(name string) (store.Model, error) {
	var names []string
	for _, m := range p.models {
		if m.Is(name) || (name == "" && len(p.models) == 1) {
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
