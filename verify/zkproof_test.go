package verify_test

import (
	"bytes"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/miner"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

// withProver runs a task on two honest miners, of which the first proves. It returns that one's verdict and receipt.
func withProver(t *testing.T, prove func(*attest.Receipt, time.Time) (*attest.Receipt, error)) (task.Verdict,
	*attest.Receipt) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 1, engine)
	id := n.Add(engine, func(h miner.Honest) miner.Worker {
		h.Prove = prove
		return h
	})
	job := simtest.Job(0, id, n.Add(engine, nil))
	job.Sampling.MaxTokens = 30
	result := simtest.Run(t, n, job) // its audit matches co-signatures with verdicts
	for _, raw := range result.Record.Body.Receipts {
		if r, _, err := verify.OpenReceipt(n.Self.Network, raw); err == nil && r.Fields().Provider == id {
			return result.Of(id).Verdict, r
		}
	}
	t.Fatal("the record lacks the receipt")
	return "", nil
}

func TestNoProofConvicts(t *testing.T) {
	pair := [2]*big.Int{big.NewInt(1), big.NewInt(2)}
	untrue := attest.ZKProof{
		CircuitID: "c", System: "groth16", A: pair, B: [2][2]*big.Int{pair, pair}, C: pair, PublicSignals: pair[:1],
	}
	for name, c := range map[string]struct {
		old, new string
		want     task.Verdict
		carried  bool
	}{
		"well formed":       {"", "", task.Pass, true},
		"malformed":         {`"0x2"`, `"two"`, task.Inconclusive, true},
		"another system":    {"groth16", "plonk", task.Inconclusive, true},
		"an unknown member": {`"circuit_id"`, `"note":1,"circuit_id"`, task.Inconclusive, true},
		"other terms too":   {`"client":"`, `"client":"x`, task.Inconclusive, true},
		"too long to send": {
			`"circuit_id":"`, `"circuit_id":"` + strings.Repeat("x", limits.ReceiptBytes), task.Pass, false,
		},
	} {
		verdict, receipt := withProver(t, func(r *attest.Receipt, _ time.Time) (*attest.Receipt, error) {
			data := simtest.Must(simtest.Must(r.WithZKProof(untrue))(t).MarshalJSON())(t)
			return attest.ParseReceipt(bytes.Replace(data, []byte(c.old), []byte(c.new), 1))
		})
		if carried := bytes.Contains(simtest.Must(receipt.MarshalJSON())(t), []byte("zk_proof")); verdict != c.want ||
			carried != c.carried {
			t.Errorf("%s: %s, with a proof: %v", name, verdict, carried)
		}
	}
}
