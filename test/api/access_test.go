package api

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
)

// posts has a good body for each route that starts work.
var posts = map[string]string{
	"POST /v1/tasks":            `{"prompt":"p","max_tokens":1%s}`,
	"POST /v1/completions":      `{"prompt":"p","max_tokens":1%s}`,
	"POST /v1/chat/completions": `{"messages":[{"role":"user","content":"p"}],"max_tokens":1%s}`,
	"POST /v1/prover/validate":  `{"input":{"prompt":"p"},"candidate":"c","policy":{"eval":"never"%s}}`,
}

func isOpenAI(route string) bool { return strings.HasSuffix(route, "completions") }

func TestEveryDoorIsGuarded(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	nobody := n
	nobody.key = ""
	auditor, _ := n.as(store.Terms{Scopes: []string{api.ScopeAudit}})
	revoked, key := n.as(store.Terms{Scopes: api.Scopes})
	must.Do(n.store.RevokeKey(t.Context(), key.ID, time.Now()))
	for route, body := range posts {
		detail, served, invalid := "detail", "served_models", http.StatusUnprocessableEntity
		if isOpenAI(route) {
			detail, served, invalid = "error.message", "error.served_models", http.StatusBadRequest
		}
		bounded, _ := n.as(store.Terms{Scopes: api.Scopes, PerMinute: 2, MinK: 2, MaxK: 2})
		for _, c := range []struct {
			client     network
			status     int
			more, want string
		}{
			{nobody, 401, "", "live API key"}, {revoked, 401, "", "live API key"}, {auditor, 403, "", "lacks the scope"},
			{bounded, invalid, `,"k":1`, "from 2 to 2"}, {bounded, invalid, `,"k":3`, "from 2 to 2"},
			{bounded, 429, "", "2 requests a minute"},
			{n, 503, `,"k":4`, "only 3 of the miners"}, {n, 422, `,"model":"gpt-4o"`, "tiny"},
			{n, invalid, `,"colour":1`, "colour"},
			{
				n, 422, `,"x":` + strings.Repeat("[", 65) + strings.Repeat("]", 65), "nesting depth",
			}, {n, 400, ",\"x\":\"\xff\"", "UTF-8"},
			{n, 413, strings.Repeat(" ", limits.RequestBytes), "over the limit"},
		} {
			a := c.client.expect(c.status, route, fmt.Sprintf(body, c.more), "Expect", "100-continue")
			if !strings.Contains(a.at(detail), c.want) ||
				(a.header.Get("Retry-After") != "") != (c.status == 429 || c.status == 503) {
				t.Errorf("%s: want %q, got %s %v", route, c.want, a.body, a.header)
			}
			if c.want == "tiny" {
				a.has(served, "[tiny]")
			}
		}
	}
	fill := strings.NewReplacer("{cid}", n.infer("").at("case"), "{", "", "}", "")
	for _, route := range n.routes() {
		switch route {
		case "GET /.well-known/jwks.json", "GET /v1/payouts", "POST /v1/refunds": // for everyone
		case "GET /v1/settlement", "GET /.well-known/agent-registration.json":
			nobody.expect(404, route, "").says("no chain")
		default:
			nobody.expect(401, fill.Replace(route), "")
		}
	}
	n.expect(403, "POST /mcp", "{}", "Origin", "http://page.test")
	n.expect(405, "PUT /v1/tasks", "").says("/openapi.json")

	var body strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&body, `"unknown%d":1,`, i)
	}
	if a := n.expect(422, "POST /v1/tasks",
		`{`+body.String()+`"prompt":"p"}`).says("unexpected property"); len(a.body) > 2000 {
		t.Errorf("a body with many faults got an error of %d bytes", len(a.body))
	}
}

func TestTasksBelongToTheirKey(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	n := start(t, devnet.Options{Dir: dir})
	owner, _ := n.as(store.Terms{Scopes: []string{api.ScopeInfer}, MaxK: 2})
	stranger, _ := n.as(store.Terms{Scopes: []string{api.ScopeInfer}})
	nobody := n
	nobody.key = ""

	private := owner.infer("").has("assigned", "2")
	id := private.at("task_id")
	for _, path := range []string{
		"/v1/receipts/" + id, "/v1/evidence/" + private.at("case"), "/v1/evidence/" + private.at("miners.0.evidence"),
	} {
		owner.expect(200, "GET "+path, "")
		n.expect(200, "GET "+path, "")
		stranger.expect(404, "GET "+path, "")
	}
	n.expect(404, "GET /v1/tasks/"+id, "")
	stranger.expect(404, "DELETE /v1/tasks/"+id, "")
	stranger.expect(403, "GET /v1/receipts", "")
	stranger.expect(403, "GET /v1/receipts/stream", "")
	nobody.expect(200, "GET /v1/evidence/"+owner.infer(`,"privacy":"public"`).at("case"), "")
	owner.expect(422, "GET /v1/evidence/nonsense", "")

	// While a task is open, its bundles have its miners as their only readers.
	trees, open := must.Get(evidence.OpenStore(t.Context(), filepath.Join(dir, datadir.EvidenceFile),
		evidence.StoreOptions{})), must.Get(evidence.Pack("open", nil))
	must.Do(errors.Join(trees.Put(t.Context(), open, time.Now(), n.Miners[0].ID), trees.Close()))
	n.expect(404, "GET /v1/evidence/"+open.Root().String(), "")

	repeat := func(client network) string {
		return client.expect(200, "POST /v1/tasks?wait=60", `{"prompt":"p","max_tokens":1}`, "Idempotency-Key",
			"same").at("task_id")
	}
	if first := repeat(owner); repeat(owner) != first || repeat(stranger) == first {
		t.Error("an idempotency key does not name one task for each API key")
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(nil) // its certificate is good for 127.0.0.1
	donor.Close()
	pair, file := donor.TLS.Certificates[0], filepath.Join(t.TempDir(), "pair.pem")
	must.Do(os.WriteFile(file, append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}),
		pem.EncodeToMemory(&pem.Block{
			Type: "PRIVATE KEY", Bytes: must.Get(x509.MarshalPKCS8PrivateKey(pair.PrivateKey)),
		})...), 0o600))
	n := start(t, devnet.Options{Miners: 1, Overrides: []string{"api.tls_cert=" + file, "api.tls_key=" + file}})
	response, err := donor.Client().Get(n.API + "/.well-known/jwks.json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || response.TLS.Version < tls.VersionTLS12 {
		t.Errorf("%+v", response)
	}
}

func TestAnIdempotencyKeyIsHonouredOrRefusedButNeverIgnored(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	const ask = `{"model":"tiny","prompt":"p","max_tokens":1}`
	once := func() string {
		return n.expect(200, "POST /v1/completions", ask, "Idempotency-Key", "a").at("minerd.task_id")
	}
	if first, second := once(), once(); first != second {
		t.Errorf("two tasks: %s and %s", first, second)
	}
	n.expect(422, "POST /v1/tasks", `{"prompt":"other"}`, "Idempotency-Key", "a").says("different request")
	n.expect(422, "POST /v1/ledger/transfer", `{"to":"pool","amount":"1"}`, "Idempotency-Key", "b").says("takes none")
}
