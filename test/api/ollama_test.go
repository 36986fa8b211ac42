package api

import (
	"os"
	"strings"
	"testing"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/devnet"
)

// stories260K cannot judge anything. It shows that a scorecard is forced, verified, read and attested.
func TestRubricsAreScoredThroughOllama(t *testing.T) {
	t.Parallel()
	spec, weights := testenv.Shared(t, "specs", "prover.md"), testenv.Shared(t, "models", "stories-f16.gguf")
	server := testenv.Ollama(t)
	must.Do(server.Import(t.Context(), "stories", must.Get(os.ReadFile(weights)), ""))
	n := start(t, devnet.Options{
		Miners: 5, Engines: []string{server.URL}, Model: "stories", Overrides: []string{"engine.threads=1"},
	})

	served := strings.NewReplacer("gpt-4o-mini-like", "stories", "all-MiniLM-L6-v2", "builtin-lexical", "text-embed-lite",
		"builtin-lexical")
	examples := 0
	for _, request := range jsonBlocks(spec) {
		if !strings.Contains(request, `"candidate":`) {
			continue
		}
		examples++
		n.expect(422, validateRoute, request).has("verifier_models", "[stories]")
		route := n.submit(served.Replace(request))
		a := n.attestation(route)
		t.Log(a.at(payload+"poi"), a.at(payload+"pouw"), a.at(payload+"decision"))
		k := a.at(payload + "policy.k")
		a.has(payload+"poi.answers", k, payload+"pouw.sampled", k, payload+"task_ids.length", "2")
		n.expect(200, route, "").has("pouw.avg_score", a.at(payload+"pouw.score"))
		if report := n.audit(a, func(a *attest.Attestation) { *a.PoUW.Score += 0.1 }); report.Valid ||
			report.Problems[0].Code != "bad_pouw" {
			t.Errorf("a raised score: %+v", report.Problems)
		}
	}
	if examples != 2 {
		t.Errorf("the spec has %d example requests", examples)
	}

	n.attestation(n.submit(job("Once", strings.Repeat("Too long to judge. ", 100), `,"k":1,"pouw":{}`))).has(payload+
		"pouw", "map[sampled:0]")
	// One task in 20 is replayed, so the schema is one whose answer stands up to that. One that forces a comma does not:
	// this model has two tokens for it, and the text does not say which it took.
	const format = `"response_format":{"type":"json_schema","json_schema":{"name":"n",` +
		`"schema":{"type":"array","items":{"const":3},"minItems":1,"maxItems":1}}}`
	said := n.expect(200, chatRoute,
		`{"messages":[{"role":"user","content":"Lily saw a"}],`+format+`}`).at("choices.0.message.content")
	if strings.Join(strings.Fields(said), "") != "[3]" {
		t.Errorf("the answer is %q", said)
	}
}
