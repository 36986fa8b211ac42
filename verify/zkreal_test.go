package verify_test

import (
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/zk"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
)

func TestARealProofIsCosigned(t *testing.T) {
	prover := simtest.Must(zk.Setup("MinerdReceipt", 1))(t)
	var registry zk.Registry
	simtest.Must(registry.Add(prover.Circuit()))(t)
	verdict, receipt := withProver(t, prover.Prove)
	if _, err := registry.Check(receipt); verdict != task.Pass || err != nil {
		t.Fatalf("%s, %v", verdict, err)
	}

	// A large rig on a long task must still have room for its proof.
	fields, exec, large := receipt.Fields(), simtest.Must(receipt.Execution())(t), new(int64(99_999_999))
	fields.Client, fields.DurationMS, exec.Engine = "0x"+fields.Provider, large, "ollama/0.17.4-rc10"
	exec.ResourceUsage = attest.ResourceUsage{ComputeMS: *large, MemoryMB: large, GPU: &attest.GPUUsage{
		Devices: limits.GPUs, Samples: limits.GPUSamples, MeanUtilizationPercent: new(int64(100)),
		PeakTemperatureC: new(int64(100)),
		PeakMemoryMB:     large, MeanPowerMilliwatts: large, EnergyMillijoules: large,
	}}
	signer := attest.Signer{ID: fields.Provider, Role: attest.RoleMiner, Key: task.NewKey(task.Hash{1}).Private()}
	proved := simtest.Must(prover.Prove(simtest.Must(attest.NewReceipt(fields, exec))(t), time.Now()))(t)
	size := len(simtest.Must(simtest.Must(proved.Sign(attest.ProfileSpec, signer, time.Now()))(t).MarshalJSON())(t))
	if size > limits.MinerReceiptBytes {
		t.Errorf("the receipt has %d bytes, and room for %d", size, limits.MinerReceiptBytes)
	}
}

func TestTheLargestReceiptsFitARecord(t *testing.T) {
	engine := simtest.Engine(t)
	n, job := simtest.Network(t, 1, engine), simtest.Job(0)
	for job.Sampling.MaxTokens = 8; len(job.Miners) < limits.Replicas; {
		job.Miners = append(job.Miners, n.Add(engine, nil))
	}
	record := simtest.Run(t, n, job).Record
	rest := len(record.Raw)
	for _, receipt := range record.Body.Receipts {
		rest -= len(receipt)
	}
	largest := rest*limits.Assignees/limits.Replicas + limits.Replicas*limits.ReceiptBytes +
		(limits.Assignees-limits.Replicas)*limits.FailureReceiptBytes
	if largest > limits.GossipBytes {
		t.Errorf("a record can have %d bytes", largest)
	}
}
