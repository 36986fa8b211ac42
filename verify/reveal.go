package verify

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// OpenReceipt parses a miner's receipt and checks that the miner signed it, for this network.
func OpenReceipt(network string, raw []byte) (*attest.Receipt, *attest.Execution, error) {
	if err := limits.Check("receipt bytes", len(raw), limits.ReceiptBytes); err != nil {
		return nil, nil, err
	}
	receipt, err := attest.ParseReceipt(raw)
	if err != nil {
		return nil, nil, err
	}

	exec, err := receipt.Execution()
	if err != nil {
		return nil, nil, err
	}
	if exec.NetworkID != network {
		return nil, nil, errors.New("the receipt is for another network")
	}
	return receipt, exec, signedBy(receipt, receipt.Fields().Provider)
}

func signedBy(receipt *attest.Receipt, node string) error {
	key, err := task.PublicKey(node)
	if err != nil {
		return err
	}
	return receipt.SignedBy(attest.ProfileSpec, key)
}

// receiptRoom bounds a receipt as its miner sends it. A success leaves room for the coordinator's signature.
// A failure has no proof, and is held to less, since a record can have one from every assignee.
func receiptRoom(status attest.Status) int {
	if status == attest.StatusFailure {
		return limits.FailureReceiptBytes
	}
	return limits.MinerReceiptBytes
}

func (c *Case) receipt(raw []byte, trees Trees) error {
	receipt, exec, err := OpenReceipt(c.network, raw)
	if err != nil {
		return err
	}
	fields := receipt.Fields()
	if r := c.Replica(fields.Provider); r != nil && r.Receipt != nil && sameReceipt(r.Receipt, receipt) {
		return ErrRepeat
	}

	r, err := c.active(fields.Provider, task.Ref{Coordinator: fields.CoordinatorID, Task: fields.JobID})
	if err != nil {
		return err
	}
	encoded, err := receipt.MarshalJSON()
	if err := cmp.Or(err, limits.Check("receipt bytes", len(encoded), receiptRoom(exec.Status))); err != nil {
		return err
	}

	switch {
	case r.Receipt != nil || !signedAsMiner(encoded, r.ID):
		return errors.New("a miner gives one receipt for a task, signed by itself alone and under its own name")
	case exec.Status == attest.StatusFailure && r.Commit == nil && exec.FailureInfo != nil && fields.Units == 0:
		r.Receipt = receipt
		r.Failure = exec.FailureInfo.Type
		return nil
	case exec.Status != attest.StatusSuccess || c.seal == nil || len(exec.StorageProofs) != 1:
		return errors.New("a failure is admitted before committing, and an answer revealed after the seal")
	}

	tree, err := trees(exec.StorageProofs[0].ContentCID)
	if err != nil {
		return fmt.Errorf("the evidence that the receipt names: %w", err)
	}
	if err := checkSize(tree); err != nil {
		return err
	}
	r.Receipt = receipt
	r.Tree = tree
	c.inspect(r, exec)
	return nil
}

// signedAsMiner checks what no signature covers. Another form, or another's key id, would keep
// the coordinator from adding its own signature.
func signedAsMiner(receipt []byte, miner string) bool {
	key, err := task.PublicKey(miner)
	if err != nil {
		return false
	}

	var members map[string]json.RawMessage
	var entries []map[string]any
	if json.Unmarshal(receipt, &members) != nil || json.Unmarshal(members["signatures"], &entries) != nil {
		return false
	}
	return len(entries) == 1 &&
		entries[0]["key_id"] == attest.KeyID(key) &&
		entries[0]["signer_id"] == miner &&
		entries[0]["signer_role"] == string(attest.RoleMiner)
}

func sameReceipt(a, b *attest.Receipt) bool {
	x, errA := a.Digest(attest.ProfileSpec)
	y, errB := b.Digest(attest.ProfileSpec)
	return errA == nil && errB == nil && x == y
}

func checkSize(tree *format.Tree) error {
	blocks := tree.Blocks()
	size := 0
	for _, b := range blocks {
		size += len(b.Data)
	}
	return cmp.Or(
		limits.Check("bundle blocks", len(blocks), limits.BundleBlocks),
		limits.Check("bundle bytes", size, limits.BundleBytes),
	)
}

// inspect looks for faults that the miner's own signatures prove.
func (c *Case) inspect(r *Replica, exec *attest.Execution) {
	b, err := r.Tree.Bundle()
	if err != nil {
		r.malformed = true
		return
	}
	r.Bundle = b

	h := c.header.Body
	switch {
	case r.Commit.Body.Commitment != task.Commitment(h.Task, r.ID, r.Tree.Root().String(), b.Salt):
		r.faults = append(r.faults, ReasonBrokenCommitment)
	case b.Network != c.network || b.Ref != c.ref() || b.Miner != r.ID ||
		b.Input != h.Input || b.Model != h.Model || b.Context != h.Context || b.Sampling != h.Sampling || b.Seed != h.Seed:
		r.faults = append(r.faults, ReasonWrongTask)
	case r.Receipt.Fields().Units != float64(b.OutputTokens) || exec.PromptTokens != b.PromptTokens ||
		exec.OutputHash != OutputHash(b.Output, c.opening.Input.Salt):
		r.faults = append(r.faults, ReasonFalseReceipt)
	default:
		// The coordinator's signature will cover every field, so it accepts only the ones it would write.
		want, err := SuccessReceipt(c.header, c.opening.Input.Salt, b, r.Tree, exec.ResourceUsage.GPU)
		// A proof is the miner's own to add. Whoever settles on it verifies it; no verdict depends on that.
		if proof, _ := r.Receipt.ZKProof(); err == nil && proof != nil {
			want, err = want.WithZKProof(*proof)
		}
		r.malformed = err != nil || !sameReceipt(want, r.Receipt)
		r.subject = newSubject(h.Task, c.opening.Input, c.model, b)
	}
}
