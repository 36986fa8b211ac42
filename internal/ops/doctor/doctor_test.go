package doctor

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

func config(t *testing.T, settings ...string) node.Config {
	return simtest.Must(node.LoadConfig(node.Sources{Overrides: append([]string{
		"dir=" + filepath.Join(t.TempDir(), "node"), "engine.kind=builtin", "gpu.enabled=false", "network.listen=127.0.0.1:0",
		"api.listen=127.0.0.1:0",
	}, settings...)}))(t)
}

func run(t *testing.T, c node.Config, invite string) (node.Config, *node.Node) {
	c = simtest.Must(node.Init(c, invite))(t)
	n := simtest.Must(node.Start(t.Context(), c, node.Options{}))(t)
	t.Cleanup(func() { _ = n.Close() })
	return c, n
}

// expect examines a patient, whose report must have the codes, and fail only by them.
func expect(t *testing.T, p Options, codes ...string) Report {
	t.Helper()
	report := Examine(t.Context(), p)
	var got, seen []string
	failed := false
	for _, f := range report.Findings {
		got, seen, failed = append(got, f.Code), append(seen, f.Check), failed || f.Status == Failed
		if f.Status == "" || f.Status == Failed && !slices.Contains(codes, f.Code) || (f.Fix == "") != (f.Status == OK) {
			t.Errorf("unexpected: %+v", f)
		}
	}
	if len(datadir.Union(got, codes)) != len(datadir.Union(got)) || len(datadir.Union(seen)) != len(checks) ||
		report.OK == failed {
		t.Errorf("got %v and ok is %v; want %v", got, report.OK, codes)
	}
	return report
}

// impostor lists one engine's models and runs another's.
type impostor struct {
	inference.Engine
	listed inference.Engine
}

func (i impostor) Models(ctx context.Context) ([]inference.Model, error) { return i.listed.Models(ctx) }

func TestBeforeJoining(t *testing.T) {
	t.Parallel()
	coordinator, _ := run(t, config(t), "")
	invite, kit := simtest.Must(node.Invite(t.Context(), coordinator, false))(t), simtest.Kit(t)
	c := config(t)
	on := func(engine inference.Engine) Options { return Options{Config: c, Invite: invite, Engine: engine} }
	altered := func(alter func(*inference.Result) error) Options {
		return on(simtest.Altered{
			Engine: simtest.Engine(t), Alter: func(_ inference.Request, r *inference.Result) error { return alter(r) },
		})
	}
	expect(t, on(nil), "config_ok", "key_unchecked", "peers_ok", "clock_ok", "nat_outbound", "models_ok", "logprobs_ok",
		"reference_ok")
	expect(t, on(kit.Other), "models_none", "logprobs_ok", "reference_unchecked")
	expect(t, on(impostor{&sim.Substitute{Engine: kit.Other}, simtest.Engine(t)}), "models_ok", "reference_mismatch")
	expect(t, altered(func(r *inference.Result) error { r.Tokens = nil; return nil }), "logprobs_missing",
		"reference_unchecked")
	expect(t, altered(func(*inference.Result) error { return inference.ErrResources }), "logprobs_no_answer")
	expect(t, on(simtest.Altered{Engine: simtest.Engine(t), Alter: func(r inference.Request, _ *inference.Result) error {
		if !strings.HasSuffix(r.Prompt, "there was a") {
			return inference.ErrResources
		}
		return nil
	}}), "logprobs_ok", "reference_no_answer")

	// The same engine passes or not by the model's own limits.
	s := simtest.Must(simtest.Must(datadir.Open(coordinator.Dir))(t).Store(t.Context()))(t)
	defer s.Close()
	simtest.Must(models.SetCalibration(t.Context(), s.PolicyStore, "tiny",
		models.Calibration{Profile: &task.Profile{Pass: 0.001, Fail: 20, Gap: 1}}))(t)
	expect(t, on(impostor{&sim.Substitute{Engine: kit.Quantized}, simtest.Engine(t)}), "reference_drift")

	m := simtest.Must(datadir.ParseInvite([]byte(invite)))(t)
	m.Secret = []byte("not the network's secret")
	expect(t, Options{Config: c, Invite: m.Invite()}, "peers_stranger", "clock_unchecked", "models_unchecked")
	expect(t, Options{Config: c, Invite: invite[:40]}, "config_invite", "peers_unchecked")
	if left := simtest.Must(os.ReadDir(filepath.Dir(c.Dir)))(t); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestANodeRunningOrNot(t *testing.T) {
	t.Parallel()
	coordinator, hub := run(t, config(t), "")
	c, n := run(t, config(t), simtest.Must(node.Invite(t.Context(), coordinator, false))(t))
	expect(t, Options{Config: c}, "key_ok", "peers_ok", "reference_ok")
	expect(t, Options{Config: coordinator}, "key_ok", "models_ok", "reference_ok")
	twin := c
	twin.Dir = t.TempDir()
	for _, name := range []string{datadir.KeyFile, datadir.MembershipFile} {
		simtest.Must(0, datadir.WriteFile(filepath.Join(twin.Dir, name),
			simtest.Must(os.ReadFile(filepath.Join(c.Dir, name)))(t)))(t)
	}
	expect(t, Options{Config: twin}, "key_in_use")
	expect(t, Options{Config: c, Invite: simtest.Must(node.Invite(t.Context(), coordinator, false))(t)}, "config_ok")

	simtest.Must(0, n.Close())(t)
	expect(t, Options{Config: c}, "key_ok", "peers_ok", "reference_ok")
	evidence := filepath.Join(c.Dir, datadir.EvidenceFile)
	simtest.Must(0, os.WriteFile(evidence, []byte(strings.Repeat("noise", 1000)), 0o600))(t)
	expect(t, Options{Config: c}, "disk_evidence")
	simtest.Must(0, os.Remove(evidence))(t)
	key := filepath.Join(c.Dir, datadir.KeyFile)
	simtest.Must(0, errors.Join(os.Chmod(key, 0o644), os.Chmod(c.Dir, 0o777)))(t)
	expect(t, Options{Config: c}, "key_exposed", "key_folder_open", "peers_ok")
	simtest.Must(0, errors.Join(os.Remove(key), hub.Close()))(t)
	expect(t, Options{Config: c}, "key_unusable", "peers_unreachable", "nat_unchecked")
}

// odd starts a member whose answer to a probe is what the test says, and returns an invite that leads to it.
func odd(t *testing.T, skew time.Duration, reached bool) string {
	m := datadir.NewNetwork(false)
	n := simtest.Must(gossip.New(gossip.Config{
		Key: task.NewKey(task.Random()), Network: m.Network, Secret: m.Secret, Listen: []string{"127.0.0.1:0"},
	}))(t)
	t.Cleanup(func() { _ = n.Close() })
	calls.Probe.Serve(n, func(context.Context, string, protocol.ProbeRequest) (protocol.ProbeReply, error) {
		return protocol.ProbeReply{Now: time.Now().Add(skew).UnixMilli(), IP: "192.0.2.7", Reached: reached}, nil
	})
	m.Bootstrap = n.Addresses()
	return m.Invite()
}

func TestClocks(t *testing.T) {
	t.Parallel()
	for skew, code := range map[time.Duration]string{
		-time.Hour: "clock_skew", 5 * time.Minute: "clock_skew", 90 * time.Second: "clock_drift",
	} {
		expect(t, Options{Config: config(t, "roles=auditor"), Invite: odd(t, skew, false)}, code, "engine_unchecked")
	}
}

func TestPorts(t *testing.T) {
	t.Parallel()
	listener := simtest.Must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))(t)
	defer listener.Close()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	coordinator, _ := run(t, config(t), "")
	invite := simtest.Must(node.Invite(t.Context(), coordinator, false))(t)
	expect(t, Options{Config: config(t, "network.listen=/ip4/127.0.0.1/tcp/"+port), Invite: invite}, "nat_port_taken")
	expect(t, Options{Config: config(t, "api.listen=127.0.0.1:"+port), Invite: invite}, "nat_port_taken")

	// The listener stands for a running node's.
	running := func(invite string, settings ...string) Options {
		c, _ := run(t, config(t, "roles=coordinator"), invite)
		for _, setting := range settings {
			key, value, _ := strings.Cut(setting, "=")
			simtest.Must(0, c.Set(key, value))(t)
		}
		return Options{Config: c}
	}
	expect(t, running(invite, "network.listen=:"+port), "nat_port_open")
	expect(t, running(odd(t, 0, false), "network.listen=127.0.0.1:"+port), "nat_unconfirmed")
	report := expect(t, running(odd(t, 0, false), "network.listen=:"+port), "nat_port_closed")
	if !slices.ContainsFunc(report.Findings, func(f Finding) bool {
		return strings.HasPrefix(f.Detail, "behind NAT, seen at 192.0.2.7")
	}) {
		t.Errorf("%+v", report)
	}
}

func TestThisMachine(t *testing.T) {
	t.Parallel()
	broken := httptest.NewServer(http.NotFoundHandler())
	defer broken.Close()
	ollama := []string{"engine.kind=ollama", "engine.ollama_url=" + broken.URL}
	expect(t, Options{Config: config(t, ollama...)}, "engine_unreachable", "logprobs_unchecked")
	file := filepath.Join(t.TempDir(), "file")
	simtest.Must(0, os.WriteFile(file, []byte("{"), 0o600))(t)
	expect(t, Options{Config: config(t, append(ollama, "roles=coordinator", "coordinator.canary_file="+file)...)},
		"engine_absent", "config_canaries")
	expect(t, Options{Config: config(t, "api.tls_cert="+file, "api.tls_key="+file)}, "config_tls")
	blocked := config(t)
	blocked.Dir = filepath.Join(file, "node")
	expect(t, Options{Config: blocked}, "disk_unwritable", "key_unusable")
	expect(t, Options{Config: config(t, "evidence.quota=1000TB")}, "disk_low")
	expect(t, Options{ConfigErr: errors.New("line 3")}, "config_invalid", "gpu_unchecked")
	if code := diskCode(leastFree-1, 0); code != "disk_full" {
		t.Error(code)
	}
}

func TestTheManualHasEveryCode(t *testing.T) {
	manual := string(simtest.Must(os.ReadFile(filepath.Join(testenv.Root(t), "docs", "operators.md")))(t))
	for code, kind := range kinds {
		if (kind.status == Failed || kind.status == Warning) && !strings.Contains(manual, "`"+code+"`") {
			t.Errorf("docs/operators.md lacks %s", code)
		}
	}
}
