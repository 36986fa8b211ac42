package e2e_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/task"
)

type auditSummary struct{ Records, Verified int }

func TestSeparateProcessesThroughAKill(t *testing.T) {
	t.Parallel()
	n, miner, auditor := newNetwork(t, "--engine", "builtin"), newMachine(t), newMachine(t)
	_, stopMiner := n.join(miner, "--engine", "builtin")
	n.join(newMachine(t), "--engine", "builtin")
	n.verify(n.submit("Why is the sky blue?"))
	if status, stderr := miner.try(nil, "run"); status != 1 || !strings.Contains(stderr, "in use") {
		t.Errorf("a second process in one folder: %d %s", status, stderr)
	}

	_ = n.stop(syscall.SIGKILL)
	n.start(&n.Status, "run", "--listen", listenAddresses(n.Status))
	eventually(t, "the miners to come back", func() bool { return len(n.status().Miners) == 2 })
	result := n.submit("--k", "2", "How do I make good tea?")
	n.verify(result)
	if result.Seq != 2 || len(result.Receipts) != 2 {
		t.Errorf("record %d with %d receipts", result.Seq, len(result.Receipts))
	}

	var sum auditSummary
	auditor.do(&sum, "audit", "--once", "--join", n.invite("auditor"))
	if sum != (auditSummary{2, 2}) {
		t.Errorf("the audit: %+v", sum)
	}
	var fromPeer, fromFile evidenceView
	car := filepath.Join(t.TempDir(), "case.car")
	miner.do(&fromPeer, "evidence", "get", result.Miners[0].Evidence)
	auditor.do(nil, "evidence", "export", result.Case, car)
	auditor.do(&fromFile, "evidence", "get", "--car", car, result.Miners[0].Evidence)
	if fromPeer.Bundle.Output != result.Output || !reflect.DeepEqual(fromPeer, fromFile) {
		t.Errorf("the evidence says %q, and the file %+v", fromPeer.Bundle.Output, fromFile)
	}
	if err := stopMiner(syscall.SIGTERM); err != nil {
		t.Errorf("stopping a miner: %v", err)
	}
}

func TestDevnetResumes(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	var runs [2]struct {
		API       string
		Key       string `json:"api_key"`
		TrustFile string `json:"trust_file"`
		Miners    []struct{ ID, Engine string }
	}
	for i, args := range [][]string{{"--miners", "2"}, nil} {
		stop := m.start(&runs[i], append([]string{"devnet", "--api", "127.0.0.1:0"}, args...)...)
		m.env = append(m.env, "MINERD_API_KEY="+runs[0].Key)
		var result json.RawMessage
		m.do(&result, "submit", "--api", runs[i].API, "What does a miner do?")
		m.do(nil, "receipt", "verify", "--trust", runs[i].TrustFile, write(t, result))
		var sum auditSummary
		m.do(&sum, "audit", "--once")
		if sum != (auditSummary{i + 1, i + 1}) {
			t.Errorf("the audit: %+v", sum)
		}
		if err := stop(os.Interrupt); err != nil {
			t.Error(err)
		}
	}
	if len(runs[0].Miners) != 2 || runs[0].Miners[0].Engine != "builtin" ||
		!reflect.DeepEqual(runs[0].Miners, runs[1].Miners) {
		t.Errorf("%+v", runs)
	}
}

func TestGPUTelemetryAndOverheating(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("NVML is loaded on Linux only")
	}
	dir := t.TempDir()
	library, state := filepath.Join(dir, "libnvml.so"), filepath.Join(dir, "state")
	if out, err := exec.Command("cc", "-shared", "-fPIC", "-o", library,
		filepath.Join(testenv.Root(t), "gpu/testdata/nvml.c")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	steer := func(words string) {
		if err := os.Rename(write(t, []byte(words)), state); err != nil {
			t.Fatal(err)
		}
	}
	steer("temperature=61 utilization=83")
	n := newNetwork(t, "--engine", "builtin")
	id, _ := n.join(newMachine(t, "MINERD_GPU_LIBRARY="+library, "NVML_STUB_FILE="+state), "--engine", "builtin")

	result := n.submit("Why is the sky blue?")
	usage := simtest.Must(simtest.Must(attest.ParseReceipt(result.Receipts[0]))(t).Execution())(t).ResourceUsage.GPU
	var view evidenceView
	n.do(&view, "evidence", "get", result.Miners[0].Evidence)
	n.verify(result)
	if usage == nil || *usage.PeakTemperatureC != 61 || *usage.MeanUtilizationPercent != 83 || len(view.Bundle.GPU) < 2 {
		t.Fatalf("the receipt has %+v, and the evidence %+v", usage, view.Bundle.GPU)
	}

	steer("temperature=97")
	hot := newMachine(t, "MINERD_GPU_LIBRARY="+library, "NVML_STUB_FILE="+state)
	hot.diagnose(1, []string{"gpu_paused"}, "--engine", "builtin")
	eventually(t, "the miner to pause", func() bool { return n.status().Miners[id].Paused != "" })
	var refused coordinator.Result
	if status, stderr := n.try(&refused, "submit", "--api", n.API, "Again?"); status != 1 ||
		!strings.Contains(stderr, "no miner") {
		t.Errorf("a task while the card is hot: %d %s", status, stderr)
	}
	steer("temperature=50")
	hot.diagnose(0, []string{"gpu_ok"}, "--engine", "builtin")
	eventually(t, "the miner to resume", func() bool { return n.status().Miners[id].Paused == "" })
	if got := n.submit("Again?"); got.Verdict != task.Pass {
		t.Errorf("%+v", got)
	}
}

// evidenceView is what `minerd evidence get` prints.
type evidenceView struct {
	CID, Kind     string
	Blocks, Bytes int
	Bundle        *evidence.Bundle
}
