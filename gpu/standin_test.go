//go:build linux && cgo

package gpu

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/testenv"
)

const libraryVariable = "GPU_TEST_LIBRARY"

// standIn is the library in testdata, loaded through go-nvml like the real one.
type standIn struct {
	t       *testing.T
	library string
}

// withStandIn builds the library and runs the calling test again in a process of its own, because a process
// can load only one. body runs in that process.
func withStandIn(t *testing.T, body func(standIn), flags ...string) {
	t.Helper()
	if library := os.Getenv(libraryVariable); library != "" {
		body(standIn{t, library})
		return
	}
	if _, err := exec.LookPath("cc"); err != nil {
		testenv.Missing(t, "no C compiler")
	}
	dir := t.TempDir()
	library := filepath.Join(dir, "libnvml.so")
	flags = append(flags, "-shared", "-fPIC", "-o", library, "testdata/nvml.c")
	if out, err := exec.CommandContext(t.Context(), "cc", flags...).CombinedOutput(); err != nil {
		t.Fatalf("cc: %v\n%s", err, out)
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=2m")
	child.Env = append(os.Environ(), libraryVariable+"="+library, "NVML_STUB_FILE="+filepath.Join(dir, "settings"))
	if out, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func (s standIn) set(settings string) {
	s.t.Helper()
	path := os.Getenv("NVML_STUB_FILE")
	if err := os.WriteFile(path+".new", []byte(settings), 0o600); err != nil {
		s.t.Fatal(err)
	}
	if err := os.Rename(path+".new", path); err != nil {
		s.t.Fatal(err)
	}
}

// open returns a Monitor whose first poll has ended.
func (s standIn) open(interval time.Duration) *Monitor {
	s.t.Helper()
	m := Open(Options{Library: s.library, Interval: interval})
	s.t.Cleanup(m.Close)
	s.await(m, func(got Status) bool { return got.Unavailable != statusStarting })
	return m
}

// await polls until the status passes a test.
func (s standIn) await(m *Monitor, done func(Status) bool) Status {
	s.t.Helper()
	tick, deadline := time.Tick(2*time.Millisecond), time.After(30*time.Second)
	for {
		got := m.Status()
		if done(got) {
			return got
		}
		select {
		case <-tick:
		case <-deadline:
			s.t.Fatalf("the status stayed at %+v", got)
		}
	}
}
