// Package dashboard tests the dashboard, metrics and health on whole networks.
package dashboard

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
)

const question = "Why is the sky blue?"

// scratch outlives every test, as a process can load only one NVML library.
var scratch string

func TestMain(m *testing.M) {
	scratch = must.Get(os.MkdirTemp("", "minerd-watch-"))
	defer os.RemoveAll(scratch)
	m.Run()
}

var standIn = sync.OnceValues(func() (string, error) {
	library := filepath.Join(scratch, "libnvml.so")
	return library, exec.Command("cc", "-shared", "-fPIC", "-o", library, "../../gpu/testdata/nvml.c").Run()
})

// withGPU returns the settings that give a miner one card of the stand-in library's.
func withGPU(t *testing.T) []string {
	if runtime.GOOS != "linux" {
		t.Skip("NVML is read only on Linux")
	}
	library, err := standIn()
	if err != nil {
		testenv.Missing(t, "cannot compile the stand-in for NVML: "+err.Error())
	}
	return []string{"gpu.enabled=true", "gpu.library=" + library}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	routine.While(ctx, func() bool { return !holds() })
	if ctx.Err() != nil {
		t.Fatalf("waited in vain for %s", what)
	}
}

// member is one node, as its operator reaches it.
type member struct {
	*node.Node
	t      *testing.T
	folder *datadir.Folder
	store  *store.Store
}

func attach(t *testing.T, n *node.Node, dir string) member {
	f := must.Get(datadir.Open(dir))
	m := member{n, t, f, must.Get(f.Store(t.Context()))}
	t.Cleanup(func() { _, _ = n.Close(), m.store.Close() })
	return m
}

func (m member) secret(key dashboard.OwnKey) string {
	return must.Get(key.Secret(m.t.Context(), m.store.KeyStore, m.folder.Self(), time.Now()))
}

func (m member) link() string {
	return must.Get(dashboard.Link(m.t.Context(), m.store.KeyStore, m.folder.Self(), m.Status().API, time.Now()))
}

func (m member) newKey(scopes ...string) (id, secret string) {
	key, secret, err := m.store.CreateKey(m.t.Context(), store.Terms{Scopes: scopes}, time.Now())
	return must.Get(key.ID, err), secret
}

func (m member) as(key string) client.Client { return client.Client{URL: m.Status().API, Key: key} }

// get returns the status and body of the answer to a key.
func (m member) get(key, path string) (int, string) {
	status, _, body, err := m.as(key).Call(m.t.Context(), http.MethodGet, path, nil, nil)
	return must.Get(status, err), string(body)
}

func (m member) expect(status int, key, path string) string {
	m.t.Helper()
	got, body := m.get(key, path)
	if got != status {
		m.t.Fatalf("%s: want %d, got %d: %.1000s", path, status, got, body)
	}
	return body
}

func page[Page any](m member, key, path string) (page Page) {
	m.t.Helper()
	must.Do(json.Unmarshal([]byte(m.expect(http.StatusOK, key, "/dashboard/data/"+path)), &page))
	return page
}

// network is a devnet, seen from its coordinator.
type network struct {
	member
	*devnet.Devnet
	auditor member
	dir     string
}

func start(t *testing.T, o devnet.Options) network {
	o.Dir, o.API, o.Overrides = t.TempDir(), "127.0.0.1:0", []string{"coordinator.canary_rate=0", "gpu.enabled=false"}
	d := must.Get(devnet.Start(t.Context(), o))
	t.Cleanup(func() { _ = d.Close() })
	return network{attach(t, d.Coordinator, o.Dir), d, attach(t, d.Auditor, d.AuditorDir), o.Dir}
}

func (n network) join(role string, settings ...string) member {
	return n.joinWith(role, node.Options{}, settings...)
}

// joinCheat adds a miner with a GPU and other weights than it declares.
func (n network) joinCheat(settings ...string) member {
	return n.joinWith(node.RoleMiner, node.Options{Conduct: must.Get(sim.FindCheat("swap")).Conduct(simtest.Kit(n.t))},
		append(settings, withGPU(n.t)...)...)
}

func (n network) joinWith(role string, o node.Options, settings ...string) member {
	ctx, dir := n.t.Context(), n.t.TempDir()
	c := must.Get(node.LoadConfig(node.Sources{Overrides: append([]string{
		"dir=" + dir, "roles=" + role, "engine.kind=builtin", "gpu.enabled=false", "network.listen=127.0.0.1:0",
		"api.listen=127.0.0.1:0",
	}, settings...)}))
	invite := must.Get(node.Invite(ctx, must.Get(node.LoadConfig(node.Sources{Overrides: []string{"dir=" + n.dir}})),
		role == node.RoleAuditor))
	m := attach(n.t, must.Get(node.Start(ctx, must.Get(node.Join(c, invite)), o)), dir)
	if role == node.RoleAuditor {
		must.Do(m.CatchUp(ctx))
	} else {
		eventually(n.t, "the miner to join", func() bool { _, joined := n.Status().Miners[m.ID()]; return joined })
	}
	return m
}

func (n network) run(key string, request client.TaskRequest) *client.Result {
	request.MaxTokens = 40
	return must.Get(n.as(key).Run(n.t.Context(), request))
}

func (n network) post(path, body string) {
	must.Get(n.Client().Do(n.t.Context(), http.MethodPost, path, json.RawMessage(body)))
}

// price makes tasks cost coins, and gives some to an account.
func (n network) price(account string) {
	n.post("/v1/ledger/fund", fmt.Sprintf(`{"to":%q,"amount":"10"}`, account))
	n.post("/v1/ledger/price", `{"model":"tiny","price":"0.01"}`)
}

// Words in a prompt that direct the cued engine.
const (
	cueHold = "Hold on." // wait to be released
	cueBare = "Bare."    // give no log-probabilities, so that nothing can pass
)

func cued(t *testing.T, release <-chan struct{}) inference.Engine {
	return simtest.Altered{Engine: simtest.Engine(t),
		Alter: func(request inference.Request, result *inference.Result) error {
			if strings.Contains(request.Prompt, cueHold) {
				select {
				case <-release:
				case <-t.Context().Done():
				}
			}
			if strings.Contains(request.Prompt, cueBare) {
				result.Tokens = nil
			}
			return nil
		}}
}
