// Package network_test runs real nodes in one process, on loopback.
package network_test

import (
	"context"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

// member is a node that can be stopped and started.
type member struct {
	*node.Node
	t       *testing.T
	config  node.Config
	options node.Options
	log     *logBuffer
	key     string
}

// logBuffer is a node's log.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (j *logBuffer) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *logBuffer) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.String()
}

// create makes a node that is not running yet. With no invite it founds a network.
func create(t *testing.T, invite string, settings ...string) *member {
	m := &member{t: t, log: new(logBuffer)}
	m.config = simtest.Must(node.LoadConfig(node.Sources{Overrides: slices.Concat([]string{
		"dir=" + filepath.Join(t.TempDir(), "node"), "engine.kind=builtin", "gpu.enabled=false",
		"network.listen=127.0.0.1:" + testenv.Port(t), "api.listen=127.0.0.1:0", "coordinator.canary_rate=0",
	}, settings)}))(t)
	m.config = simtest.Must(node.Init(m.config, invite))(t)
	m.options.Logger = slog.New(slog.NewTextHandler(m.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	var err error
	if _, m.key, err = m.store().CreateKey(t.Context(), store.Terms{Scopes: api.Scopes}, time.Now()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		m.stop()
		if t.Failed() {
			log := m.log.String()
			t.Logf("the end of the log of the %s:\n%s", m.config.Roles, log[max(0, len(log)-1500):])
		}
	})
	return m
}

func (m *member) start() *member {
	m.Node = simtest.Must(node.Start(m.t.Context(), m.config, m.options))(m.t)
	return m
}

func (m *member) on(engine inference.Engine) *member {
	m.options.Engine = engine
	return m
}

func (m *member) stop() {
	if m.Node != nil {
		if err := m.Close(); err != nil {
			m.t.Error(err)
		}
	}
}

func (m *member) folder() *datadir.Folder { return simtest.Must(datadir.Open(m.config.Dir))(m.t) }

func (m *member) store() *store.Store {
	s := simtest.Must(m.folder().Store(m.t.Context()))(m.t)
	m.t.Cleanup(func() { _ = s.Close() })
	return s
}

func (m *member) invite() string {
	return simtest.Must(node.Invite(m.t.Context(), m.config, false))(m.t)
}

func (m *member) auditor() *member {
	return create(m.t, simtest.Must(node.Invite(m.t.Context(), m.config, true))(m.t))
}

// miner starts a miner for this coordinator, and waits until the coordinator knows it. The engine may be nil.
func (m *member) miner(engine inference.Engine, settings ...string) *member {
	miner := create(m.t, m.invite(), settings...).on(engine).start()
	m.sees(miner)
	return miner
}

func (m *member) sees(miner *member) {
	eventually(m.t, "the miner to join", func() bool { return len(m.Status().Miners[miner.ID()].Models) > 0 })
}

func (m *member) client() client.Client { return client.Client{URL: m.Status().API, Key: m.key} }

func (m *member) submit(r client.TaskRequest) string {
	m.t.Helper()
	var result coordinator.Result
	if err := m.client().JSON(m.t.Context(), "POST", "/v1/tasks", r, &result); err != nil {
		m.t.Fatal(err)
	}
	return result.TaskID
}

func (m *member) peek(id, query string) (result coordinator.Result) {
	m.t.Helper()
	if err := m.client().JSON(m.t.Context(), "GET", "/v1/tasks/"+id+query, nil, &result); err != nil {
		m.t.Fatal(err)
	}
	return result
}

// passed waits for a task, which must pass with a number of receipts.
func (m *member) passed(id string, receipts int) coordinator.Result {
	m.t.Helper()
	result := m.peek(id, "?wait=60")
	if result.Verdict != task.Pass || len(result.Receipts) != receipts || result.Output == "" {
		m.t.Fatalf("the task is %s %s with %d receipts: %+v", result.Status, result.Verdict, len(result.Receipts),
			result.Miners)
	}
	return result
}

func question(k int) client.TaskRequest {
	return client.TaskRequest{Prompt: "Why is the sky blue?", K: k, MaxTokens: 12}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	tick := time.Tick(10 * time.Millisecond)
	deadline := time.After(30 * time.Second)
	for !done() {
		select {
		case <-tick:
		case <-deadline:
			t.Fatal("gave up waiting for " + what)
		}
	}
}

// gate is an engine that holds each task until it is opened.
type gate struct {
	inference.Engine
	entered, open chan struct{}
}

func newGate(t *testing.T) *gate {
	return &gate{Engine: simtest.Engine(t), entered: make(chan struct{}, 100), open: make(chan struct{})}
}

func (g *gate) Generate(ctx context.Context, req inference.Request) (*inference.Result, error) {
	g.entered <- struct{}{}
	select {
	case <-g.open:
		return g.Engine.Generate(ctx, req)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
