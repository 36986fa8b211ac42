package dashboard

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
)

// becomes waits for /readyz to name a problem, or with "" none. The node must stay healthy.
func (m member) becomes(code string) {
	m.t.Helper()
	eventually(m.t, "/readyz to say "+code, func() bool {
		status, body := m.get("", "/readyz")
		if code == "" {
			return status == http.StatusOK && body == `{"ok":true,"problems":[]}`+"\n"
		}
		return status == http.StatusServiceUnavailable && body == `{"ok":false,"problems":["`+code+`"]}`+"\n"
	})
	m.expect(http.StatusOK, "", "/healthz")
}

// fickle is an engine that can be switched off.
type fickle struct {
	inference.Engine
	off atomic.Bool
}

func (f *fickle) Models(ctx context.Context) ([]inference.Model, error) {
	if f.off.Load() {
		return nil, errors.New("switched off")
	}
	return f.Engine.Models(ctx)
}

func TestReadinessFollowsWhatANodeNeeds(t *testing.T) {
	t.Parallel()
	engine := &fickle{Engine: simtest.Engine(t)}
	n := start(t, devnet.Options{Miners: 1})
	miner := n.joinWith(node.RoleMiner, node.Options{Engine: engine})
	for _, m := range []member{n.member, n.auditor, miner} {
		m.becomes("")
	}
	n.join(node.RoleMiner, "engine.models=other").becomes("no_wanted_model")
	engine.off.Store(true)
	miner.becomes("engine_down")
	if seen := page[dashboard.NodePage](miner, miner.secret(dashboard.OperatorKey),
		"node"); !strings.Contains(seen.Problems[0].Problem, "switched off") {
		t.Errorf("the dashboard says %+v", seen.Problems)
	}
	engine.off.Store(false)
	miner.becomes("")
	miner.Drain(t.Context())
	miner.becomes("paused")
	must.Do(n.Coordinator.Close())
	n.auditor.becomes("disconnected")
}

func TestACoordinatorWithoutMinersIsNotReady(t *testing.T) {
	t.Parallel()
	for engine, code := range map[string]string{node.EngineBuiltin: "no_miners", node.EngineNone: "no_models"} {
		dir := t.TempDir()
		c := must.Get(node.LoadConfig(node.Sources{Overrides: []string{
			"dir=" + dir, "engine.kind=" + engine, "network.listen=127.0.0.1:0", "api.listen=127.0.0.1:0",
		}}))
		attach(t, must.Get(node.Start(t.Context(), must.Get(node.Init(c, "")), node.Options{})), dir).becomes(code)
	}
}

// lines is a log that counts.
type lines struct{ atomic.Int64 }

func (l *lines) Write(line []byte) (int, error) {
	l.Add(1)
	return len(line), nil
}

func TestAHealthyNetworkLogsNothingAfterItsStart(t *testing.T) {
	t.Parallel()
	log := new(lines)
	n := start(t, devnet.Options{Log: slog.New(slog.NewTextHandler(log, nil))})
	eventually(t, "tasks and requests that leave no line", func() bool { // the last lines of the start may come late
		before := log.Load()
		for range 5 {
			id := n.run(n.APIKey, client.TaskRequest{Prompt: question}).TaskID
			for _, path := range []string{"/metrics", "/readyz", "/dashboard/data/coordinator", "/dashboard/data/tasks/" + id} {
				n.expect(http.StatusOK, n.APIKey, path)
			}
			n.expect(http.StatusUnauthorized, "", "/metrics")
		}
		must.Do(n.auditor.CatchUp(t.Context()))
		return before > 0 && log.Load() == before
	})
}
