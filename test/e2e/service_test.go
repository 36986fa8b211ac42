package e2e_test

import (
	"bufio"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// brokenPipe is one whose reader has gone.
func brokenPipe(t *testing.T) *os.File {
	r, w, err := os.Pipe()
	simtest.Must(0, errors.Join(err, r.Close()))(t)
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func TestAClosedPipeCutsNoWorkShort(t *testing.T) {
	t.Parallel()
	m := newMachine(t)
	m.do(nil, "init", "--engine", "builtin")
	backup := m.command("backup", "-")
	backup.Stdout = brokenPipe(t)
	err := backup.Run()
	if left := simtest.Must(filepath.Glob(filepath.Join(m.dir, ".backup*")))(t); backup.ProcessState.ExitCode() != 1 ||
		len(left) > 0 {
		t.Errorf("a backup: %v, and it left %q", err, left)
	}

	run := m.command("run")
	run.Stderr = brokenPipe(t)
	ready := bufio.NewReader(simtest.Must(run.StdoutPipe())(t))
	simtest.Must(0, run.Start())(t)
	_, err = ready.ReadBytes('\n')
	if err := errors.Join(err, run.Process.Signal(syscall.SIGTERM), run.Wait()); err != nil {
		t.Errorf("a node whose log nobody reads: %v", err)
	}
}

func TestTheCommandThatJoinedAlsoRestarts(t *testing.T) {
	t.Parallel()
	n, m := newNetwork(t, "--engine", "builtin"), newMachine(t)
	simtest.Must(0, errors.Join(os.Mkdir(m.dir, 0o700),
		os.WriteFile(filepath.Join(m.dir, datadir.ConfigFile), []byte("[engine]\nkind = 'builtin'\n"), 0o600)))(t)
	for range 2 {
		var status node.Status
		stop := m.start(&status, "run", "--join", n.invite("miner"))
		if err := stop(syscall.SIGTERM); err != nil || !slices.Equal(status.Roles, []string{node.RoleMiner}) {
			t.Errorf("%q, %v", status.Roles, err)
		}
	}
}
