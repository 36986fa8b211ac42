package api

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/devnet"
)

// routes lists the operations of the OpenAPI document, as "METHOD /path".
func (n network) routes() (routes []string) {
	var document struct{ Paths map[string]map[string]any }
	must.Do(json.Unmarshal(n.expect(200, "GET /openapi.json", "").body, &document))
	for path, methods := range document.Paths {
		for method := range methods {
			routes = append(routes, strings.ToUpper(method)+" "+path)
		}
	}
	return routes
}

// jsonBlocks returns the fenced JSON of a Markdown file.
func jsonBlocks(path string) (blocks []string) {
	page := string(must.Get(os.ReadFile(path)))
	for _, match := range regexp.MustCompile("(?s)```json\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

// TestTheDocsExamplesWork runs the indented lines of docs/api.md through a proxy that sees which routes they reach.
func TestTheDocsExamplesWork(t *testing.T) {
	t.Parallel()
	for _, program := range []string{"bash", "curl", "jq"} {
		if _, err := exec.LookPath(program); err != nil {
			testenv.Missing(t, err.Error())
		}
	}
	n, docs := start(t, devnet.Options{}), filepath.Join(testenv.Root(t), "docs")
	n.attestation(n.submit(jsonBlocks(filepath.Join(docs, "validation.md"))[0])).has(payload+"trace_id", "order-17")

	proxy := httputil.NewSingleHostReverseProxy(must.Get(url.Parse(n.API)))
	proxy.ModifyResponse = func(r *http.Response) error {
		if r.StatusCode >= 300 {
			t.Errorf("%s %s: %s", r.Request.Method, r.Request.URL, r.Status)
		} else if r.Request.URL.Path == "/v1/receipts/stream" { // it has no end, so it is cut after an event
			defer r.Body.Close()
			first, err := bufio.NewReader(r.Body).ReadString('}')
			r.Body = io.NopCloser(strings.NewReader(first))
			return err
		}
		return nil
	}
	var reached sync.Map
	mux := http.NewServeMux()
	routes := append(n.routes(), "GET /openapi.json")
	for _, route := range routes {
		mux.HandleFunc(route, func(w http.ResponseWriter, r *http.Request) {
			reached.Store(route, true)
			proxy.ServeHTTP(w, r)
		})
	}
	mux.HandleFunc("/", func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s %s is no route", r.Method, r.URL) })
	front := httptest.NewServer(mux)
	defer front.Close()

	page := string(must.Get(os.ReadFile(filepath.Join(docs, "api.md"))))
	lines := regexp.MustCompile(`(?m)^    .*$`).FindAllString(page, -1)
	shell := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", strings.Join(lines, "\n"))
	shell.Dir, shell.Env = t.TempDir(), []string{"PATH=" + os.Getenv("PATH"), "API=" + front.URL, "KEY=" + n.APIKey}
	if output, err := shell.CombinedOutput(); err != nil || strings.Contains(string(output), `"error":{"code"`) {
		t.Fatalf("%v: %s", err, output[max(0, len(output)-2000):])
	}
	onChain := string(must.Get(os.ReadFile(filepath.Join(docs, "settlement.md")))) // test/clients runs that page
	for _, route := range routes {
		if _, ok := reached.Load(route); !ok && !strings.Contains(onChain, "`"+route) {
			t.Errorf("docs/api.md has no curl line for %s", route)
		}
	}
}
