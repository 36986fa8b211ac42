// Package e2e_test runs the built minerd as separate processes, on loopback.
package e2e_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/node"
)

var binary string

func TestMain(m *testing.M) {
	flag.Parse()
	if testing.Short() {
		return // the binary is not built with the race detector, so that run would learn nothing here
	}
	dir, err := os.MkdirTemp("", "minerd-e2e-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "minerd")
	if out, err := exec.Command("go", "build", "-o", binary, "../../cmd/minerd").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// machine is one data folder, and the commands that are run on it.
type machine struct {
	t   *testing.T
	dir string
	env []string
}

func newMachine(t *testing.T, env ...string) *machine {
	return &machine{
		t, filepath.Join(t.TempDir(), "data"),
		append(env, "MINERD_NETWORK_LISTEN=127.0.0.1:0", "MINERD_API_LISTEN=127.0.0.1:0"),
	}
}

func (m *machine) command(args ...string) *exec.Cmd {
	cmd := exec.Command(binary, append(args, "--dir", m.dir, "--json")...)
	cmd.Env = m.env
	return cmd
}

// try runs a command, decodes its output into out unless that is nil, and returns its exit status.
func (m *machine) try(out any, args ...string) (status int, stderr string) {
	m.t.Helper()
	var problems bytes.Buffer
	cmd := m.command(args...)
	cmd.Stderr = &problems
	data, err := cmd.Output()
	if err != nil && !errors.As(err, new(*exec.ExitError)) {
		m.t.Fatal(err)
	}
	if out != nil && len(data) > 0 {
		if err := json.Unmarshal(data, out); err != nil {
			m.t.Fatalf("minerd %s printed %q: %v", args[0], data, err)
		}
	}
	return cmd.ProcessState.ExitCode(), problems.String()
}

func (m *machine) do(out any, args ...string) {
	m.t.Helper()
	if status, stderr := m.try(out, args...); status != 0 {
		m.t.Fatalf("minerd %q exited %d: %s%+v", args, status, stderr, out)
	}
}

// start runs a command that stays up, and decodes the line with which it says that it is ready.
func (m *machine) start(ready any, args ...string) (stop func(os.Signal) error) {
	m.t.Helper()
	cmd := m.command(args...)
	log := simtest.Must(os.CreateTemp(m.t.TempDir(), "log"))(m.t)
	cmd.Stderr = log
	stdout := simtest.Must(cmd.StdoutPipe())(m.t)
	if err := cmd.Start(); err != nil {
		m.t.Fatal(err)
	}
	stop = func(signal os.Signal) error {
		_ = cmd.Process.Signal(signal) // it may have ended already
		return cmd.Wait()
	}
	m.t.Cleanup(func() {
		_, _ = stop(syscall.SIGKILL), log.Close()
		if m.t.Failed() {
			m.t.Logf("minerd %s logged:\n%s", args[0], simtest.Must(os.ReadFile(log.Name()))(m.t))
		}
	})
	line, err := bufio.NewReader(stdout).ReadBytes('\n')
	if err := errors.Join(err, json.Unmarshal(line, ready)); err != nil {
		m.t.Fatalf("minerd %s did not start: %v", args[0], err)
	}
	return stop
}

func (m *machine) status() (s node.Status) {
	m.do(&s, "status")
	return s
}

// network is a coordinator's machine.
type network struct {
	*machine
	node.Status
	stop func(os.Signal) error
}

func newNetwork(t *testing.T, args ...string) *network {
	n := &network{machine: newMachine(t)}
	var made struct {
		Key string `json:"api_key"`
	}
	n.do(&made, append([]string{"init"}, args...)...)
	n.stop = n.start(&n.Status, "run")
	n.env = append(n.env, "MINERD_API_KEY="+made.Key)
	return n
}

func (n *network) invite(role string) string {
	var out struct{ Invite string }
	n.do(&out, "invite", "--role", role)
	return out.Invite
}

// join starts a miner with one command, and waits until the coordinator knows its models.
func (n *network) join(m *machine, args ...string) (id string, stop func(os.Signal) error) {
	var status node.Status
	stop = m.start(&status, append([]string{"run", "--join", n.invite("miner")}, args...)...)
	eventually(n.t, "the miner to join", func() bool { return len(n.status().Miners[status.ID].Models) > 0 })
	return status.ID, stop
}

func (n *network) submit(args ...string) (result coordinator.Result) {
	n.t.Helper()
	n.do(&result, append([]string{"submit", "--api", n.API}, args...)...)
	return result
}

// verify checks a result's receipts with the coordinator's trust file.
func (n *network) verify(result coordinator.Result) {
	n.t.Helper()
	var trust json.RawMessage
	n.do(&trust, "trust")
	n.do(nil, "receipt", "verify", "--trust", write(n.t, trust), write(n.t, simtest.Must(json.Marshal(result))(n.t)))
}

func write(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func listenAddresses(s node.Status) string {
	var addresses []string
	for _, a := range s.Addresses {
		addresses = append(addresses, strings.Split(a, "/p2p/")[0])
	}
	return strings.Join(addresses, ",")
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	tick, deadline := time.Tick(100*time.Millisecond), time.After(time.Minute)
	for !done() {
		select {
		case <-tick:
		case <-deadline:
			t.Fatal("gave up waiting for " + what)
		}
	}
}
