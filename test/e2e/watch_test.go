package e2e_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/minerd/minerd/client"
)

func TestAnOperatorGetsALinkAndMetricsFromAMiner(t *testing.T) {
	t.Parallel()
	n, m := newNetwork(t, "--engine", "builtin"), newMachine(t)
	_, stop := n.join(m, "--engine", "builtin")
	var out struct {
		Link, Metrics, Key string
		Scraper            string `json:"api_key"`
	}
	signIn := func(args ...string) client.Client {
		m.do(&out, append([]string{"dashboard"}, args...)...)
		base, ticket, _ := strings.Cut(out.Link, "/dashboard/#ticket=")
		if err := (client.Client{URL: base}).JSON(t.Context(), http.MethodPost, "/dashboard/data/sign-in",
			map[string]string{"ticket": ticket}, &out); err != nil {
			t.Fatal(err)
		}
		return client.Client{URL: base, Key: out.Key}
	}
	works := func(c client.Client) bool {
		return c.JSON(t.Context(), http.MethodGet, "/dashboard/data/miner", nil, new(json.RawMessage)) == nil
	}
	first := signIn()
	if signIn() != first || !works(first) {
		t.Error("two links do not give one working key")
	}
	if next := signIn("--reset"); works(first) || !works(next) {
		t.Error("a reset did not replace the key")
	}
	m.do(&out, "metrics")
	if !strings.Contains(out.Metrics, "\nminerd_miner_slots 2\n") {
		t.Errorf("the metrics are %s", out.Metrics)
	}
	if status, stderr := m.try(nil, "dashboard", "--url", "node:4782"); status != 2 ||
		!strings.Contains(stderr, "http://") {
		t.Errorf("a URL without a scheme: %d %s", status, stderr)
	}
	if err := stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if status, stderr := m.try(nil, "dashboard"); status != 1 || !strings.Contains(stderr, "minerd run") {
		t.Errorf("a stopped node: %d %s", status, stderr)
	}
	m.do(&out, "metrics", "--key")
	if !strings.HasPrefix(out.Scraper, "mk_") {
		t.Errorf("the key is %q", out.Scraper)
	}
}
