package e2e_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/ops/backup"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// elsewhere is a machine that shares no temporary folder with the others.
func elsewhere(t *testing.T) *machine { return newMachine(t, "TMPDIR="+t.TempDir()) }

func (m *machine) backup(args ...string) string {
	file := filepath.Join(m.t.TempDir(), "backup.tar.gz")
	m.do(nil, append([]string{"backup", file}, args...)...)
	return file
}

func (m *machine) restored(file string) *machine {
	m.do(nil, "restore", file)
	return m
}

// refuses runs a node that must stop by itself, for a reason.
func (m *machine) refuses(reason string, args ...string) {
	m.t.Helper()
	if status, stderr := m.try(nil, append([]string{"run"}, args...)...); status != 1 ||
		!strings.Contains(stderr, reason) {
		m.t.Fatalf("exit status %d, want 1 for %q: %s", status, reason, stderr)
	}
}

func TestAMinerMovesByItsKeys(t *testing.T) {
	t.Parallel()
	n, old := newNetwork(t, "--engine", "builtin"), newMachine(t)
	id, stop := n.join(old, "--engine", "builtin")
	n.submit("Why is the sky blue?")
	file := old.backup("--keys-only")
	newMachine(t).restored(file).refuses("another minerd on this machine")
	moved := elsewhere(t).restored(file)
	moved.refuses("in use by another minerd")
	if n.submit("Is the first still at work?").Verdict != task.Pass {
		t.Error("the refused copy has disturbed the original")
	}

	if err := stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	var status node.Status
	moved.start(&status, "run")
	eventually(t, "the miner to take tasks", func() bool {
		beat, known := n.status().Miners[id]
		return known && beat.At > status.StartedAt && beat.Paused == ""
	})
	if result := n.submit("How do plants grow?"); result.Miners[0].ID != id || !moved.status().Models[0].Held {
		t.Errorf("%+v", result.Miners)
	}
}

func TestTheYoungerTwinStops(t *testing.T) {
	t.Parallel()
	n, first := newNetwork(t, "--engine", "builtin"), newMachine(t)
	_, stop := n.join(first, "--engine", "builtin")
	second := elsewhere(t).restored(first.backup())
	_ = stop(syscall.SIGTERM)
	second.start(new(node.Status), "run")
	eventually(t, "the copy to join", func() bool { return len(second.status().Models) > 0 })
	// The original is where it always was, so it suspects nothing until it has connected.
	first.refuses("in use by another minerd")
	if second.status().Peers == 0 {
		t.Error("the elder is cut off")
	}
}

func TestACoordinatorIsNotRolledBackUnawares(t *testing.T) {
	t.Parallel()
	n, miner := newNetwork(t, "--engine", "builtin"), newMachine(t)
	n.join(miner, "--engine", "builtin")
	c := client.Client{URL: n.API, Key: strings.TrimPrefix(n.env[len(n.env)-1], "MINERD_API_KEY=")}
	first := n.submit("Why is the sky blue?")
	busy := make(chan error)
	go func() {
		var errs []error
		for range 10 {
			_, err := c.Run(t.Context(), client.TaskRequest{Prompt: "How do I make good tea?", MaxTokens: 8})
			errs = append(errs, err)
		}
		busy <- errors.Join(errs...)
	}()
	old, keys := n.backup(), n.backup("--keys-only")
	simtest.Must(0, <-busy)(t)
	last := n.submit("How do plants grow?")
	simtest.Must(0, n.stop(syscall.SIGTERM))(t)
	latest := n.backup()

	// Each finds the miner at the address that it remembers.
	stale := newMachine(t)
	var summary backup.Summary
	stale.do(&summary, "restore", old)
	if !summary.Running {
		t.Errorf("%+v", summary)
	}
	stale.do(nil, "ledger", "verify")
	stale.refuses("old copy of the coordinator's data")
	stale.refuses("--accept-fork")
	stale.diagnose(1, []string{"disk_old_books"})
	newMachine(t).restored(keys).refuses("only this coordinator's keys")

	resumed := &network{machine: newMachine(t, "MINERD_API_KEY="+c.Key).restored(latest)}
	stop := resumed.start(&resumed.Status, "run")
	eventually(t, "the miner to come back", func() bool { return len(resumed.status().Miners) == 1 })
	if result := resumed.submit("And now?"); result.Seq <= last.Seq {
		t.Errorf("record %d after %d", result.Seq, last.Seq)
	}
	simtest.Must(0, stop(syscall.SIGTERM))(t)

	var status node.Status
	stale.start(&status, "run", "--accept-fork")
	var kept coordinator.Result
	c.URL = status.API
	if err := c.JSON(t.Context(), "GET", "/v1/tasks/"+first.TaskID, nil, &kept); err != nil ||
		kept.Output != first.Output {
		t.Errorf("%+v, %v", kept, err)
	}
}

func TestARollbackInPlaceStopsTheCoordinator(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, "--engine", "builtin")
	n.join(newMachine(t), "--engine", "builtin")
	n.submit("Why is the sky blue?")
	eventually(t, "the miner's address to be saved", func() bool {
		var report struct{ Findings []finding }
		n.do(&report, "doctor")
		return slices.ContainsFunc(report.Findings, func(f finding) bool { return f.Code == "peers_ok" })
	})
	file := n.backup()
	n.submit("How do plants grow?")
	simtest.Must(0, errors.Join(n.stop(syscall.SIGTERM), os.RemoveAll(n.dir)))(t)
	// As after going back to a snapshot of the disk, nothing in the folder shows what has happened.
	simtest.Must(0, os.Remove(filepath.Join(n.restored(file).dir, datadir.RestoredFile)))(t)
	n.refuses("old copy of the coordinator's data")
}
