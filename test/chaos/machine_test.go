//go:build chaos

package chaos_test

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
)

// Deadlines are shortened to suit the tiny model. All else is as shipped.
var settings = []string{
	"MINERD_ENGINE_KIND=builtin", "MINERD_GPU_ENABLED=false", "QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING=true",
	"MINERD_COORDINATOR_ACCEPT_TIME=3s", "MINERD_COORDINATOR_LOAD_TIME=15s", "MINERD_COORDINATOR_REVEAL_TIME=8s",
}

// machine is a data folder on a host, and the node that runs in it.
type machine struct {
	*host
	node.Status // as it last started
	program     string
	dir         string
	env         []string
	log         *os.File
	process     *exec.Cmd
	key         string // a coordinator's API key
}

func newMachine(h *host, env ...string) *machine {
	t := h.t
	m := &machine{host: h, program: "minerd", dir: t.TempDir()}
	m.env = append(append([]string{"TMPDIR=" + t.TempDir()}, settings...), env...)
	logName := filepath.Base(t.Name()) + "-" + h.name + "-*.log"
	m.log = simtest.Must(os.CreateTemp(cmp.Or(*logs, t.TempDir()), logName))(t)

	t.Cleanup(func() {
		if m.process != nil {
			m.kill()
		}
		log := m.logged()
		if err := m.log.Close(); err != nil || t.Failed() {
			t.Logf("the end of the log of %s %s at %s:\n%s", m.Roles, m.ID, h.ip, log[max(0, len(log)-600):])
		}
	})
	return m
}

func (m *machine) logged() string { return string(simtest.Must(os.ReadFile(m.log.Name()))(m.t)) }

func (m *machine) command(args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(*tools, m.program), append(args, "--dir", m.dir, "--json")...)
	cmd.Env = m.env
	cmd.Stderr = m.log
	return cmd
}

// do runs a command that must succeed, and decodes its output into out unless that is nil.
func (m *machine) do(out any, args ...string) {
	m.t.Helper()
	var printed bytes.Buffer
	cmd := m.command(args...)
	cmd.Stdout = &printed
	if err := m.enter(cmd.Run); err != nil {
		m.t.Fatalf("minerd %s: %v\n%s", args[0], err, &printed)
	}
	if out != nil {
		check(m.t, json.Unmarshal(printed.Bytes(), out))
	}
}

// start runs the node, and returns once it says that it is ready.
func (m *machine) start(args ...string) *machine {
	m.t.Helper()
	m.process = m.command(append([]string{"run"}, args...)...)
	stdout := simtest.Must(m.process.StdoutPipe())(m.t)
	check(m.t, m.enter(m.process.Start))

	line, err := bufio.NewReader(stdout).ReadBytes('\n')
	check(m.t, err)
	check(m.t, json.Unmarshal(line, &m.Status))
	return m
}

// kill sends SIGKILL. It is an error if the node had ended by itself.
func (m *machine) kill() {
	_ = m.process.Process.Kill()
	if err := m.process.Wait(); fmt.Sprint(err) != "signal: killed" {
		m.t.Errorf("%s had ended by itself: %v", m.ID, err)
	}
	m.process = nil
}

func (m *machine) invite(role string) string {
	var out struct{ Invite string }
	m.do(&out, "invite", "--role", role)
	return out.Invite
}

func (m *machine) client(url, key string) client.Client {
	return client.Client{URL: strings.Replace(url, "127.0.0.1", m.name, 1), Key: key}
}

func (m *machine) api() client.Client { return m.client("127.0.0.1:4781", m.key) }

func (m *machine) folder() *datadir.Folder { return simtest.Must(datadir.Open(m.dir))(m.t) }

func (m *machine) status() (s node.Status) {
	m.t.Helper()
	port := simtest.Must(m.folder().Control())(m.t)
	if port == nil {
		m.t.Fatalf("%s is not running", m.ID)
	}
	check(m.t, m.client(port.URL, port.Token).JSON(m.t.Context(), "GET", "/status", nil, &s))
	return s
}

// read opens the node's database for a moment only. If the database were held open, a killed node would not have
// to recover it.
func (m *machine) read(fn func(*store.Store)) {
	s := simtest.Must(m.folder().Store(m.t.Context()))(m.t)
	defer s.Close()
	fn(s)
}

// peakMemory returns the most that the process has had resident, in MiB.
func (m *machine) peakMemory() int {
	var kib int
	status := simtest.Must(os.ReadFile(fmt.Sprintf("/proc/%d/status", m.process.Process.Pid)))(m.t)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	simtest.Must(fmt.Sscan(rest, &kib))(m.t)
	return kib >> 10
}

// says waits until the node has logged some words.
func (m *machine) says(words string) time.Duration {
	m.t.Helper()
	return eventually(m.t, fmt.Sprintf("%s to log %q", m.ID, words), func() bool {
		return strings.Contains(m.logged(), words)
	})
}
