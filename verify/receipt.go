package verify

import (
	"encoding/hex"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

const saltedPrefix = "blake2b-256:"

// OutputHash is how a receipt names an output. The salt is the input's, so that only those who
// saw the task can test a guess.
func OutputHash(output string, salt task.Hash) string {
	return saltedPrefix + task.Salted([]byte(output), salt).String()
}

// Signer returns a node's key as it signs receipts in a role.
func Signer(key *task.Key, role attest.Role) attest.Signer {
	return attest.Signer{ID: key.ID(), Role: role, Key: key.Private()}
}

// SuccessReceipt returns the unsigned receipt for an answer. Its quorum is two: it is valid once
// the coordinator has added its signature to the miner's.
func SuccessReceipt(
	header *task.Verified[task.Header], salt task.Hash, b *format.Bundle, tree *format.Tree, usage *attest.GPUUsage,
) (*attest.Receipt, error) {
	fields, exec := receiptOf(header, b.Miner, b.StartedAt, b.DurationMS)
	root := tree.Root()

	fields.Units = float64(b.OutputTokens)
	fields.Threshold = 2
	if b.Miner == header.From { // a coordinator that also mines has one key
		fields.Threshold = 1
	}
	fields.ArtifactHash = "sha256:" + hex.EncodeToString(root.Hash()[2:]) // after the multihash's code and length

	exec.Status = attest.StatusSuccess
	exec.PromptTokens = b.PromptTokens
	exec.Engine = b.Engine
	exec.OutputHash = OutputHash(b.Output, salt)
	exec.OutputURI = "ipfs://" + root.String()
	exec.StorageProofs = []attest.StorageProof{{StorageType: "BITSWAP", ContentCID: root.String()}}
	exec.ResourceUsage.GPU = usage
	if usage != nil {
		exec.ResourceUsage.MemoryMB = usage.PeakMemoryMB
	}
	return attest.NewReceipt(fields, exec)
}

// FailureReceipt returns the unsigned receipt with which a miner admits that it could not finish.
func FailureReceipt(
	header *task.Verified[task.Header], miner string, started time.Time, took time.Duration, failure attest.Failure,
) (*attest.Receipt, error) {
	fields, exec := receiptOf(header, miner, started.UnixMilli(), took.Milliseconds())
	fields.Threshold = 1
	exec.Status = attest.StatusFailure
	exec.FailureInfo = &failure
	return attest.NewReceipt(fields, exec)
}

// receiptOf fills in what every receipt for a task has.
func receiptOf(
	header *task.Verified[task.Header], miner string, startedMS, durationMS int64,
) (attest.Fields, *attest.Execution) {
	h := header.Body
	completed := (startedMS + durationMS) / 1000
	input := saltedPrefix + h.Input.String()
	id := task.Sum("receipt", header.Network, header.From, h.Task, miner).String()

	fields := attest.Fields{
		Version: "1.1", ReceiptID: "rcpt-" + id[:32], Nonce: id[32:], JobID: h.Task,
		Provider: miner, Client: h.Client, CoordinatorID: header.From,
		UnitType: "tokens", Model: h.Model, PromptHash: input,
		StartedAt: startedMS / 1000, CompletedAt: completed, DurationMS: &durationMS, QuorumPolicy: "threshold",
	}
	return fields, &attest.Execution{
		NetworkID: header.Network, TaskID: h.Task, NodeID: miner, ServiceHash: h.Model, InputCommitment: input,
		ExecParams: attest.ExecParams{
			ModelID: h.Model, Seed: int64(h.Seed), MaxTokens: h.Sampling.MaxTokens,
			Temperature: h.Sampling.Temperature, TopK: h.Sampling.TopK, TopP: h.Sampling.TopP, MinP: h.Sampling.MinP,
		},
		ResourceUsage:    attest.ResourceUsage{ComputeMS: durationMS},
		VerificationTier: string(h.Tier), PrivacyTier: int(h.Privacy), Timestamp: completed,
	}
}
