package compat_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/testenv"
)

// patience is used up only by a test that fails.
const patience = time.Minute

// node is a data folder, with the version that runs commands on it.
type node struct {
	t       *testing.T
	version version
	dir     string
	key     string // the API key, on a coordinator
	port    string // for peers; it stays the same, so that peers find a node again after a restart

	// These are set by start.
	id      string
	api     string
	process *exec.Cmd
}

func newNode(t *testing.T, v version) *node {
	return &node{t: t, version: v, dir: filepath.Join(t.TempDir(), "data"), port: testenv.Port(t)}
}

func (n *node) command(args ...string) *exec.Cmd {
	cmd := exec.Command(n.version.binary, append(args, "--dir", n.dir, "--json")...)
	cmd.Env = []string{
		"MINERD_NETWORK_LISTEN=/ip4/127.0.0.1/tcp/" + n.port,
		"MINERD_API_LISTEN=127.0.0.1:0",
		"MINERD_API=" + n.api,
		"MINERD_API_KEY=" + n.key,
		// Canaries come at random, and would add to the records that the tests count.
		"MINERD_COORDINATOR_CANARY_RATE=0",
	}
	return cmd
}

// do runs a command that must succeed, and returns what the command printed.
func (n *node) do(args ...string) []byte {
	n.t.Helper()
	var stderr bytes.Buffer
	cmd := n.command(args...)
	cmd.Stderr = &stderr

	stdout, err := cmd.Output()
	if err != nil {
		n.t.Fatalf("minerd (%s) %q: %v\n%s%s", n.version.name, args, err, &stderr, stdout)
	}
	return stdout
}

// start runs the node until it is stopped or the test ends, and waits for the line that says that it is ready.
func (n *node) start(args ...string) {
	n.t.Helper()
	var log bytes.Buffer
	name := n.version.name
	cmd := n.command(append([]string{"run"}, args...)...)
	cmd.Stderr = &log
	stdout, err := cmd.StdoutPipe()
	check(n.t, err)

	check(n.t, cmd.Start())
	n.t.Cleanup(func() {
		// Both fail if the node was stopped already.
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if n.t.Failed() {
			n.t.Logf("minerd (%s) in %s logged:\n%s", name, n.dir, &log)
		}
	})

	line, err := bufio.NewReader(stdout).ReadBytes('\n')
	if err != nil {
		n.t.Fatalf("minerd (%s) did not start: %v", name, err)
	}
	ready := decode[struct{ ID, API string }](n.t, line)
	n.id = ready.ID
	n.api = ready.API
	n.process = cmd
}

func (n *node) stop() {
	n.t.Helper()
	check(n.t, n.process.Process.Signal(syscall.SIGTERM))
	check(n.t, n.process.Wait())
}

// request sends a request with the node's API key, and returns the body of the answer, which must be 200 OK.
func (n *node) request(method, path, body string) []byte {
	n.t.Helper()
	request, err := http.NewRequestWithContext(n.t.Context(), method, n.api+path, strings.NewReader(body))
	check(n.t, err)
	request.Header.Set("Authorization", "Bearer "+n.key)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/json, text/event-stream")

	response, err := http.DefaultClient.Do(request)
	check(n.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	check(n.t, err)

	if response.StatusCode != http.StatusOK {
		n.t.Fatalf("%s %s on minerd (%s): %s\n%s", method, path, n.version.name, response.Status, answer)
	}
	return answer
}

// newCoordinator starts a network of the built-in model.
func newCoordinator(t *testing.T, v version) *node {
	coordinator := newNode(t, v)
	type created struct {
		Key string `json:"api_key"`
	}
	coordinator.key = decode[created](t, coordinator.do("init", "--engine", "builtin")).Key
	coordinator.do("model", "add", "tiny")
	coordinator.startWithoutEngine()
	return coordinator
}

// startWithoutEngine starts a coordinator that has no reference engine, and so asks miners for every replay.
func (n *node) startWithoutEngine() {
	n.t.Helper()
	n.start("--engine", "none")
}

func (n *node) invite(role string) string {
	n.t.Helper()
	return decode[struct{ Invite string }](n.t, n.do("invite", "--role", role)).Invite
}

// addMiner starts a miner in the coordinator's network.
func (n *node) addMiner(v version) *node {
	n.t.Helper()
	miner := newNode(n.t, v)
	miner.start("--join", n.invite("miner"), "--engine", "builtin")
	n.awaitMiner(miner)
	return miner
}

// awaitMiner waits until the coordinator knows a miner's models.
func (n *node) awaitMiner(miner *node) {
	n.t.Helper()
	type status struct {
		Miners map[string]struct{ Models []any }
	}

	deadline := time.Now().Add(patience)
	for range time.Tick(200 * time.Millisecond) {
		if len(decode[status](n.t, n.do("status")).Miners[miner.id].Models) > 0 {
			return
		}
		if time.Now().After(deadline) {
			n.t.Fatalf("the coordinator (%s) has not heard from the miner (%s)", n.version.name, miner.version.name)
		}
	}
}

// charge gives the model a price, and the coordinator's API key the coins to pay it.
func (n *node) charge() {
	n.t.Helper()
	statement := decode[struct{ Account struct{ Account string } }](n.t, n.do("earnings", "--api", n.api))
	n.do("model", "price", "tiny", "0.001")
	n.do("fund", statement.Account.Account, "5")
}

// result is the part of a task's result that the tests look into.
type result struct {
	TaskID    string `json:"task_id"`
	Cost      string
	Case      string
	Seq       int
	Receipts  []json.RawMessage
	Miners    []struct{ ID, Verdict, Evidence string }
	Verifiers []struct {
		Verifier string
		Accepted bool
	}

	file string // holds the whole result
}

// submit has a client run a priced task on the coordinator. Every miner must pass, and every receipt verify.
func (n *node) submit(client version, args ...string) result {
	n.t.Helper()
	user := newNode(n.t, client)
	user.api = n.api
	user.key = n.key
	printed := user.do(append([]string{"submit", "Why is the sky blue?", "--max-tokens", "24"}, args...)...)

	r := decode[result](n.t, printed)
	r.file = writeFile(n.t, printed)
	if r.Cost == "" || len(r.Receipts) != len(r.Miners) {
		n.t.Fatalf("want a cost, and a receipt for each miner: %s", printed)
	}
	for _, miner := range r.Miners {
		if miner.Verdict != "pass" {
			n.t.Fatalf("the honest miner %s did not pass: %s", miner.ID, printed)
		}
	}

	user.do("receipt", "verify", "--trust", writeFile(n.t, n.do("trust")), r.file)
	return r
}

// submitReplayed is like submit for a task that one miner answers and another replays.
func (n *node) submitReplayed(client version) result {
	n.t.Helper()
	r := n.submit(client, "--k", "1", "--tier", "medium")
	if len(r.Verifiers) != 1 || !r.Verifiers[0].Accepted || r.Verifiers[0].Verifier == n.id {
		n.t.Fatalf("want one accepted replay by a miner, got %+v", r.Verifiers)
	}
	return r
}

// audit has an auditor recompute every verdict and balance, up to the record of the last task.
func (n *node) audit(last result, args ...string) {
	n.t.Helper()
	printed := n.do(append([]string{"audit", "--once"}, args...)...)
	summary := decode[struct{ Records, Verified int }](n.t, printed)
	if summary.Records != last.Seq || summary.Verified != last.Seq {
		n.t.Errorf("the auditor (%s) should verify %d records: %s", n.version.name, last.Seq, printed)
	}

	printed = n.do("ledger", "verify")
	report := decode[struct{ Ledgers []struct{ Records int } }](n.t, printed)
	if len(report.Ledgers) != 1 || report.Ledgers[0].Records == 0 {
		n.t.Errorf("the auditor (%s) should hold a ledger with records: %s", n.version.name, printed)
	}
}

func decode[T any](t *testing.T, data []byte) T {
	t.Helper()
	var value T
	if err := json.Unmarshal(data, &value); err != nil {
		t.Fatalf("%v: %s", err, data)
	}
	return value
}

func writeFile(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, data, 0o600))
	return path
}
