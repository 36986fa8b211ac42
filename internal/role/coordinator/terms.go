package coordinator

import (
	"cmp"
	"fmt"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/casecrypt"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// setTerms fixes a request's value, and the tier and the number of replicas that go with that value.
func (c *Coordinator) setTerms(r *store.Request, o Order) error {
	r.Tier = ledgerdb.Read(c.config.Ledger, func(s *ledger.State) task.Tier {
		r.Value, _ = s.Quote(r.Model, r.Sampling.MaxTokens, 1)
		return s.Params.TierOf(r.Value)
	})
	if o.Tier != "" {
		if o.Tier.Below(r.Tier) {
			return fmt.Errorf("a task worth %s has the tier %s or a higher one, not %.20s", r.Value, r.Tier, o.Tier)
		}
		r.Tier = o.Tier
	}

	// A client that names k gets exactly k. Otherwise the task may start with fewer replicas than the default.
	tierNeeds := r.Tier.Replicas()
	low := max(o.MinK, tierNeeds)
	high := cmp.Or(o.MaxK, limits.Replicas)
	r.MinK = o.K
	if o.K == 0 {
		r.K = max(low, min(c.config.DefaultK, high))
		r.MinK = low
	}

	switch {
	case (r.K > 0 && r.K < tierNeeds) || high < tierNeeds:
		return fmt.Errorf("a task of the tier %s needs k of at least %d", r.Tier, tierNeeds)
	case r.K < low || r.K > high:
		return fmt.Errorf("k is %d, but must be from %d to %d", r.K, low, high)
	case lacksCustodians(*r, c.Policy()):
		return fmt.Errorf("an encrypted task needs %d admitted auditors to hold its key; "+
			"see `minerd invite --role auditor`", casecrypt.MinCustodians)
	}
	return nil
}

// lacksCustodians reports whether a request is encrypted, and a policy has too few auditors to hold its key.
func lacksCustodians(r store.Request, policy task.Policy) bool {
	return r.Privacy == task.PrivacyEncrypted && len(policy.Auditors) < casecrypt.MinCustodians
}

// replicas returns how many miners a request would get now.
func (c *Coordinator) replicas(r store.Request) int {
	online, _ := c.headcount(r.Model, r.Value, r.K)
	return max(r.MinK, min(r.K, online))
}

// Afford returns a *ledger.Shortfall unless the client of some requests can pay for them all.
func (c *Coordinator) Afford(requests ...store.Request) error {
	var sum ledger.Amount
	for _, r := range requests {
		if r.Value == 0 {
			continue
		}
		k := c.replicas(r)
		sum += ledgerdb.Read(c.config.Ledger, func(s *ledger.State) ledger.Amount {
			_, locked := s.Quote(r.Model, r.Sampling.MaxTokens, k)
			return locked
		})
	}
	return ledgerdb.Read(c.config.Ledger, func(s *ledger.State) error { return s.Afford(requests[0].Client, sum) })
}

// affordReplicas returns an error that wraps ledger.ErrFunds unless k replicas of a request can be paid for.
func (c *Coordinator) affordReplicas(r store.Request, k int) error {
	return ledgerdb.Read(c.config.Ledger, func(s *ledger.State) error {
		_, locked := s.Quote(r.Model, r.Sampling.MaxTokens, k)
		return s.Afford(payer(r.Client, r.Canary != nil), locked)
	})
}
