package api

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/role/coordinator/models"
	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
)

const (
	validateRoute = "POST /v1/prover/validate"
	payload       = "attestation.payload."
)

// job returns a request. policy is further members of its policy.
func job(prompt, candidate, policy string) string {
	return fmt.Sprintf(`{"job":{"input":{"prompt":%q},"candidate":{"text":%q}},"policy":{"poi":{"max_tokens":16}%s}}`,
		prompt, candidate, policy)
}

// submit starts a job and returns the route of its status.
func (n network) submit(request string, headers ...string) string {
	n.t.Helper()
	return "GET " + n.expect(202, validateRoute, request, headers...).header.Get("Location")
}

// audit verifies an attestation down to its leaves, after a change to what was signed.
func (n network) audit(a answer, change func(*attest.Attestation)) attest.AttestationReport {
	n.t.Helper()
	report := must.Get(attest.ParseKeySet(n.expect(200, "GET /.well-known/jwks.json", "").body)).Verify(a.body, time.Now())
	_, blocks, err := evidence.ReadCAR(bytes.NewReader(n.expect(200,
		"GET /v1/evidence/"+strings.TrimPrefix(a.at(payload+"evidence.ipfs"), "ipfs://"), "").body))
	if err != nil || !report.Valid {
		n.t.Fatalf("%+v, %v", report, err)
	}
	change(report.Attestation)
	validation.Audit(n.t.Context(), &report, blocks)
	return report
}

// attestation waits for a job, and checks all of its result.
func (n network) attestation(route string) answer {
	n.t.Helper()
	a := n.expect(200, route+"/attestation?wait=120", "")
	if report := n.audit(a, func(*attest.Attestation) {}); !report.Valid || len(report.Unchecked) > 0 {
		n.t.Errorf("%+v", report)
	}
	return a
}

func TestValidation(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	request := job(question, n.infer("").at("output"), `,"finalize":{"attestation":"EIP-712"}`)
	route := n.submit(request, "Idempotency-Key", "one")
	right := n.attestation(route).has(payload+"decision.valid", "true", payload+"poi.agreement", "1",
		payload+"session_seq", "1")
	n.expect(200, route, "").has("status", "completed", "progress.completed", "3", "poi.dispersion", "0",
		"decision.verdict", "pass")
	if n.submit(request, "Idempotency-Key", "one") != route {
		t.Error("a repeated request started another job")
	}
	n.expect(422, validateRoute, job(question, "other", ""), "Idempotency-Key", "one").says("idempotency key")

	must.Do(n.store.RotateAttestationKey(t.Context()))
	n.attestation(n.submit(job(question, "Cheese is made of milk.", ""))).has(
		payload+"decision.reasons", "[rules_pass poi_low_dispersion poi_candidate_far]", payload+"decision.verdict", "fail",
		payload+"previous_session_root", right.at(payload+"session_root"))
	n.attestation(n.submit(job(question, "No.", `,"rules":{"regex":"Yes"}`))).has(payload+"decision.reasons",
		"[rules_fail]", payload+"task_ids", "[]")
	n.attestation(n.submit(job(question, "No.", `,"k":1`))).has(payload+"poi.dispersion", "<nil>",
		payload+"poi.answers", "1")
	n.expect(422, validateRoute, job(question, "No.", `,"pouw":{"verifier_model":"tiny"}`)).has("verifier_models", "[]",
		"embedding_models", "[builtin-lexical/1]")

	stranger, _ := n.as(store.Terms{Scopes: []string{api.ScopeValidate}})
	for _, path := range []string{
		route, route + "/attestation", "GET /v1/evidence/" + right.at(payload + "evidence.ipfs")[len("ipfs://"):],
	} {
		stranger.expect(404, path, "")
	}
	stranger.attestation(stranger.submit(request, "Idempotency-Key", "one")).has(payload+"session_seq", "1")

	signed := n.audit(right, func(*attest.Attestation) {}).Attestation
	if must.Get(validation.ParseWork([]byte(request))).Matches(signed) != nil ||
		must.Get(validation.ParseWork([]byte(job(question, "other", "")))).Matches(signed) == nil {
		t.Error("the attestation is not bound to its candidate")
	}

	// A coordinator can sign what it likes, but its own evidence gives it away.
	for code, lie := range map[string]func(*attest.Attestation){
		"bad_evidence":  func(a *attest.Attestation) { a.CandidateHash = a.InputHash },
		"bad_task_root": func(a *attest.Attestation) { a.TaskRoot = a.SessionRoot },
		"bad_stages":    func(a *attest.Attestation) { a.PoI = nil },
		"bad_rules":     func(a *attest.Attestation) { a.Rules.Tokens++ },
		"bad_poi":       func(a *attest.Attestation) { a.PoI.CandidateDistance = new(0.1) },
		"bad_decision":  func(a *attest.Attestation) { a.Decision.Valid = false },
	} {
		if report := n.audit(right, lie); report.Valid || report.Problems[0].Code != code {
			t.Errorf("want %s, got %+v", code, report.Problems)
		}
	}
}

func TestAJobExpiresAndFreesItsMiners(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	route := n.submit(`{"input":{"prompt":"` + cueHold +
		`"},"candidate":"c","policy":{"poi":{"max_tokens":1}},"metadata":{"ttl_sec":1}}`)
	token := n.expect(504, route+"/attestation?wait=60", "").says("ttl_sec").at("refund_token")
	if id := n.expect(200, route, "").has("status", "expired").at("task_ids.0"); id != "<nil>" {
		n.expect(200, "GET /v1/tasks/"+id+"?wait=60", "").has("verdict", "inconclusive")
	}
	report := must.Get(attest.ParseKeySet(n.expect(200, "GET /.well-known/jwks.json", "").body)).Verify([]byte(token),
		time.Now())
	if report.Valid || !strings.Contains(report.Problems[0].Message, "genuine, but its typ") {
		t.Errorf("the refund token: %+v", report)
	}
}

func TestJobsSurviveARestart(t *testing.T) {
	t.Parallel()
	o := devnet.Options{Dir: t.TempDir()}
	n := start(t, o)
	route := n.submit(job(cueHold, "text", ""))
	await(n.held, 3)
	running := n.expect(200, route, "").has("status", "running", "progress.assigned", "3", "progress.completed", "0")
	n.expect(409, route+"/attestation", "").says("still running")
	n.expect(404, "GET /v1/receipts/"+running.at("task_ids.0"), "")
	must.Get(models.AddModel(t.Context(), n.store.PolicyStore, n.stage, models.Admission{Name: "other/model"}))
	must.Do(n.Close())

	n = start(t, o)
	n.expect(200, "GET /v1/models/other%2Fmodel", "").has("judge", "true")
	orphan := n.submit(job(cueHold, "text", `,"model":"tiny","eval":"always"`))
	other := must.Get(models.FindModel(t.Context(), n.store.PolicyStore, "other/model"))
	must.Do(n.store.RemoveModel(t.Context(), other.Name))
	close(n.release)
	n.attestation(route).has(payload+"task_ids", running.at("task_ids"), payload+"poi.answers", "3")
	n.expect(502, orphan+"/attestation?wait=60", "").says("refund_token").says("does not serve")

	// The built-in engine refuses a schema, so this judge gives no score, and none is made up.
	must.Do(n.store.PutModel(t.Context(), other))
	right := n.infer(`,"model":"other/model"`).at("output")
	n.attestation(n.submit(job(question, right, `,"pouw":{"pack":"support"}`))).has(
		payload+"policy.model", "other/model", payload+"pouw", "map[sampled:0]", payload+"decision.verdict", "inconclusive")

	must.Do(n.store.Prune(t.Context(), time.Now().Add(48*time.Hour), time.Hour, 1<<30))
	n.expect(404, route, "")
}
