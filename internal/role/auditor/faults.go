package auditor

import (
	"context"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// prove checks a proof. If the proof holds, prove stores it, gossips an accusation if announce is set, and
// describes the fault. A proof that does not hold is no error.
func (a *Auditor) prove(ctx context.Context, proof verify.Proof, trees verify.Trees, announce bool) (string, error) {
	proof.Network = a.Self.Network
	finding, unproven := ledger.Check(proof, trees)
	if unproven != nil || a.views[finding.Coordinator] == nil {
		a.Log.Debug("a proof does not hold", "fault", proof.Fault, "error", unproven)
		return "", nil
	}

	tree, err := proof.Pack()
	if err != nil {
		return "", err
	}
	if err := a.Evidence.Put(ctx, tree, time.Now(), evidence.Anyone); err != nil {
		return "", err
	}
	cid := tree.Root().String()
	err = a.storeFault(ctx, store.Fault{Ref: finding.Ref, Fault: finding.Fault, Detail: finding.Detail, Proof: cid})
	if err != nil || !announce {
		return finding.Detail, err
	}

	accusation := task.Accusation{Ref: finding.Ref, Fault: finding.Fault, Proof: cid}
	signed, err := protocol.Sign(a.Self, time.Now(), accusation)
	if err != nil {
		return finding.Detail, err
	}
	return finding.Detail, a.Net.Publish(ctx, gossip.TopicFeed, signed)
}

// proveAll checks proofs that need no case, and announces those that hold. It stops at the first error.
func (a *Auditor) proveAll(ctx context.Context, proofs ...verify.Proof) error {
	for _, proof := range proofs {
		if _, err := a.prove(ctx, proof, nil, true); err != nil {
			return err
		}
	}
	return nil
}

// storeFault stores a fault, and logs it if it is new.
func (a *Auditor) storeFault(ctx context.Context, fault store.Fault) error {
	added, err := a.Store.AddFault(ctx, fault)
	if added {
		a.Log.Error("a coordinator is at fault", "coordinator", fault.Coordinator, "task", fault.Task,
			"fault", fault.Fault, "detail", fault.Detail, "proof", fault.Proof)
	}
	return err
}
