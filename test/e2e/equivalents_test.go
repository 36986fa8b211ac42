package e2e_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/calibrate"
	"github.com/minerd/minerd/task"
)

func TestWeightsThatAgreeServeAsOneModel(t *testing.T) {
	t.Parallel()
	stories := func(kind string) string { return testenv.Shared(t, "models", "stories-"+kind+".gguf") }
	running := func(kind string) []string {
		return []string{"--engine", "builtin", "--set", "engine.files=" + stories(kind)}
	}
	n := newNetwork(t, running("f16")...)
	n.join(newMachine(t), running("f16")...)
	other, _ := n.join(newMachine(t), running("q8_0")...)

	submit := []string{"--raw", "--k", "2", "--max-tokens", "40", "Once upon a time"}
	if status, _ := n.try(nil, append([]string{"submit", "--api", n.API}, submit...)...); status == 0 {
		t.Fatal("other weights served the model before any calibration")
	}

	calibration := func(kind string) []string {
		return []string{
			"calibrate", "--engine", stories("f16"), "--equivalent", stories(kind),
			"--raw", "--count", "20", "--max-tokens", "32", "--out", t.TempDir(), "--apply",
		}
	}
	if status, stderr := n.try(nil, calibration("q4_0")...); status != 1 || !strings.Contains(stderr, "does not agree") {
		t.Errorf("calibrating with Q4_0 exited %d: %s", status, stderr)
	}
	var report calibrate.Report
	n.do(&report, calibration("q8_0")...)
	if len(report.Equivalents) != 1 || !slices.Equal(report.Families, []string{"builtin"}) {
		t.Fatalf("calibrating with Q8_0: %+v", report)
	}

	// The miner declines until it has heard of the new policy.
	eventually(t, "the miner with the other weights to pass", func() bool {
		var result struct {
			Model  string
			Miners []task.MinerOutcome
		}
		n.try(&result, append([]string{"submit", "--api", n.API}, submit...)...)
		passed := func(m task.MinerOutcome) bool { return m.ID == other && m.Verdict == task.Pass }
		return result.Model == report.Digest && slices.ContainsFunc(result.Miners, passed)
	})
	var summary auditSummary
	newMachine(t).do(&summary, "audit", "--once", "--join", n.invite("auditor"))
	if summary.Verified == 0 {
		t.Errorf("the audit: %+v", summary)
	}
}

func TestAnEngineThatWasNotCalibratedGetsNoTasks(t *testing.T) {
	t.Parallel()
	file := testenv.Shared(t, "models", "stories-q8_0.gguf")
	calibrated := testenv.LlamaServer(t, file).URL
	n := newNetwork(t, "--engine", calibrated)
	n.do(nil, "model", "add", "stories-q8_0")
	n.do(nil, "calibrate", "--model", "stories-q8_0", "--engine", calibrated+","+testenv.LlamaServer(t, file).URL,
		"--raw", "--count", "20", "--max-tokens", "8", "--out", t.TempDir(), "--apply")

	allowed, _ := n.join(newMachine(t), "--engine", calibrated)
	left := newMachine(t, "MINERD_ENGINE_KIND=builtin", "MINERD_ENGINE_FILES="+file)
	n.join(left)
	if result := n.submit("--raw", "--max-tokens", "8", "Once upon a time"); result.Assigned != 1 ||
		result.Lead != allowed {
		t.Errorf("the task went to %+v", result.Miners)
	}

	var diagnosis struct{ Findings []struct{ Code string } }
	left.try(&diagnosis, "doctor")
	if !slices.Contains(diagnosis.Findings, struct{ Code string }{"models_family"}) {
		t.Errorf("the doctor found %+v", diagnosis.Findings)
	}
}
