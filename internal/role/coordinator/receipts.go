package coordinator

import (
	"context"
	"errors"
	"slices"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// Receipts returns a record's receipts with their anchors and the auditors' signatures added.
func (c *Coordinator) Receipts(ctx context.Context, r task.Record) ([]*attest.Receipt, error) {
	receipts := make([]*attest.Receipt, len(r.Receipts))
	for i, raw := range r.Receipts {
		receipt, err := attest.ParseReceipt(raw)
		if err != nil {
			return nil, err
		}
		receipts[i] = receipt
	}

	if err := c.addAnchors(ctx, r, receipts); err != nil {
		return receipts, err
	}
	if !r.Cosign {
		return receipts, nil
	}

	cosigned, err := c.config.Store.Cosigned(ctx, r.Header.Task)
	for _, by := range cosigned {
		addCosignatures(r, receipts, by)
	}
	return receipts, err
}

// addAnchors replaces each receipt that has been anchored with a copy that holds its anchor.
func (c *Coordinator) addAnchors(ctx context.Context, r task.Record, receipts []*attest.Receipt) error {
	anchors, err := c.config.Store.Anchors(ctx, r.Seq)
	if err != nil {
		return err
	}

	for _, a := range anchors {
		i := indexOfReceipt(receipts, a.Miner)
		if i < 0 {
			continue
		}
		if receipts[i], err = receipts[i].WithAnchor(a.Anchor); err != nil {
			return err
		}
	}
	return nil
}

// addCosignatures adds one auditor's signatures to the receipts that passed. It ignores a signature that does not hold.
func addCosignatures(r task.Record, receipts []*attest.Receipt, by store.Cosigned) {
	key, _ := task.PublicKey(by.Auditor) // the ID came from the transport, so it is well formed
	for _, raw := range by.Receipts {
		signedCopy, err := attest.ParseReceipt(raw)
		if err != nil {
			continue
		}

		for i, receipt := range receipts {
			outcome, _ := r.Outcome.Miner(receipt.Fields().Provider)
			merged, err := receipt.WithSignatureOf(attest.ProfileSpec, signedCopy, key)
			if err == nil && outcome.Verdict == task.Pass {
				receipts[i] = merged
			}
		}
	}
}

// indexOfReceipt returns the place of a miner's receipt, or -1.
func indexOfReceipt(receipts []*attest.Receipt, miner string) int {
	return slices.IndexFunc(receipts, func(r *attest.Receipt) bool { return r.Fields().Provider == miner })
}

// serveCosign stores an auditor's signatures unchecked. They are checked whenever they are added to a receipt.
func (c *Coordinator) serveCosign(ctx context.Context, from string, s protocol.Cosignatures) (protocol.None, error) {
	if !c.IsAuditor(from) || len(s.Receipts) > limits.Replicas {
		return protocol.None{}, gossip.Refuse(errors.New("only an admitted auditor co-signs, once for each replica"))
	}
	return protocol.None{}, c.config.Store.AddCosigned(ctx, s.Task, store.Cosigned{Auditor: from, Receipts: s.Receipts})
}
