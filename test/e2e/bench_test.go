package e2e_test

import (
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

// At this size the figures mean nothing. The test is that every part runs, and that the exit status follows them.
func TestBenchRunsEveryPartAndCleansUp(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the benchmark reads /proc")
	}
	t.Parallel()
	m := newMachine(t)
	m.dir = t.TempDir()
	var report struct {
		Figures []struct {
			Name string
			Met  bool
		}
	}
	status, stderr := m.try(&report, "bench", "--full", "--size", "0.002")
	names, want := []string{}, 0
	for _, f := range report.Figures {
		names = append(names, f.Name)
		if !f.Met {
			want = 1
		}
	}
	for _, name := range []string{
		"latency_ratio", "first_token_added_ms", "tasks_per_s", "cpu_over_crypto", "idle_miner_mb", "large_time_ratio",
		"discovery_s", "disk_over_quota",
	} {
		if !slices.Contains(names, name) || status != want {
			t.Fatalf("it exited %d with %v, and should with %d and %s: %s", status, names, want, name, stderr)
		}
	}
	if left := simtest.Must(os.ReadDir(m.dir))(t); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
	if status, _ := m.try(nil, "bench", "speed"); status != 2 {
		t.Errorf("an unknown part exits %d", status)
	}
}
