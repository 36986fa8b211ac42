package attest

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/eip712"
	"github.com/minerd/minerd/internal/base/must"
)

var (
	jwsKey      = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	ethereumKey = eip712.Key{7}
	base64URL   = base64.RawURLEncoding.EncodeToString
	keySetJSON  = fmt.Sprintf(`{"issuer":"node","eip712_signer":%q,`+
		`"keys":[{"kty":"RSA"},{"kty":"OKP","crv":"Ed25519","kid":"one","x":%q}]}`,
		ethereumKey.Address(), base64URL(jwsKey[ed25519.SeedSize:]))
)

const jwsHeader = `{"alg":"EdDSA","kid":"one","typ":"` + AttestationType + `"}`

func sampleAttestation() *Attestation {
	hash := TaskRoot(nil)
	return &Attestation{
		Version: 1, Issuer: "node", JobID: "job", InputHash: hash, CandidateHash: hash, Policy: json.RawMessage(`{"k":3}`),
		Decision: Decision{Verdict: "fail", Reasons: []string{"rules_fail"}}, ChainID: 10, IssuedAt: 1000, ExpiresAt: 4600,
		TaskRoot: hash, PreviousSessionRoot: hash, SessionRoot: must.Get(SessionRoot(hash, hash)),
	}
}

func compactJWS(header string, a *Attestation) string {
	signed := base64URL([]byte(header)) + "." + base64URL(must.Get(json.Marshal(a)))
	return signed + "." + base64URL(ed25519.Sign(jwsKey, []byte(signed)))
}

// attestationDocument is what the attestation route returns, with the typed data signed by key.
func attestationDocument(a *Attestation, key eip712.Key) string {
	var typed eip712.TypedData
	must.Get(typed, json.Unmarshal(must.Get(a.TypedData()), &typed))
	block := must.Get(strict.ToObject(typed))
	block["signer"], block["signature"] = key.Address(), must.Get(key.Sign(typed))
	return string(must.Get(json.Marshal(object{"attestation": object{"payload": a, "signature": compactJWS(jwsHeader, a),
		"eip712": block}})))
}

func TestVerifyAttestation(t *testing.T) {
	a := sampleAttestation()
	token, document := compactJWS(jwsHeader, a), attestationDocument(a, ethereumKey)
	with := func(change func(*Attestation)) string {
		other := sampleAttestation()
		change(other)
		return compactJWS(jwsHeader, other)
	}
	parts := strings.Split(token, ".")
	passing := strings.Split(with(func(a *Attestation) { a.Decision.Valid = true }), ".")[1]
	for _, c := range []struct{ name, document, want string }{
		{"bare", token, ""},
		{"quoted and wrapped", `"` + token[:70] + "\n" + token[70:] + "\"\n", ""},
		{"whole", document, ""},
		{"empty", "", "bad_format"},
		{"a job's status", `{"jobId":"job"}`, "bad_format"},
		{"another payload", parts[0] + "." + passing + "." + parts[2], "bad_signature"},
		{"no algorithm", base64URL([]byte(`{"alg":"none","kid":"one"}`)) + "." + parts[1] + ".", "bad_signature"},
		{"unknown key", compactJWS(strings.Replace(jwsHeader, "one", "two", 1), a), "bad_signature"},
		{"a refund token", compactJWS(strings.Replace(jwsHeader, "attestation", "refund", 1), a), "bad_signature"},
		{"later version", with(func(a *Attestation) { a.Version++ }), "bad_signature"},
		{"another issuer", with(func(a *Attestation) { a.Issuer = "other" }), "bad_signature"},
		{"broken session", with(func(a *Attestation) { a.SessionRoot = a.TaskRoot }), "bad_session_root"},
		{"edited copy", strings.Replace(document, `"k":3`, `"k":5`, 1), "bad_payload_copy"},
		{"edited typed data", strings.Replace(document, `"jobId":"job"`, `"jobId":"other"`, 1), "bad_eip712"},
		{"another chain", strings.Replace(document, `"chainId":10`, `"chainId":1`, 1), "bad_eip712"},
		{"another address", attestationDocument(a, eip712.Key{8}), "bad_eip712"},
	} {
		report, got := must.Get(ParseKeySet([]byte(keySetJSON))).Verify([]byte(c.document), time.Unix(2000, 0)), ""
		for _, p := range report.Problems {
			got += p.Code
		}
		if got != c.want || report.Valid != (c.want == "") || got == "bad_signature" && report.Attestation != nil {
			t.Errorf("%s: want %q, got %+v", c.name, c.want, report)
		}
	}
}

func TestAnOldAttestationIsValidButNotFresh(t *testing.T) {
	keys, token := must.Get(ParseKeySet([]byte(keySetJSON))), compactJWS(jwsHeader, sampleAttestation())
	for now, fresh := range map[int64]bool{0: false, 1000: true, 4599: true, 4600: false} {
		if report := keys.Verify([]byte(token), time.Unix(now, 0)); !report.Valid || report.Fresh != fresh {
			t.Errorf("at %d: %+v", now, report)
		}
	}
}

func TestHashJSONIgnoresSpellingOnly(t *testing.T) {
	if must.Get(HashJSON([]byte(`{"b":1.0, "a":"\u003c"}`))) != must.Get(HashJSON([]byte(`{"a":"<","b":1}`))) {
		t.Error("two spellings of one value differ")
	}
	for _, ambiguous := range []string{`{"a":1,"a":2}`, `"\ud800"`, `12345678901234567891`} {
		if _, err := HashJSON([]byte(ambiguous)); err == nil {
			t.Errorf("%s has a hash", ambiguous)
		}
	}
}

func TestTaskRootBindsEveryLeafAndBoundary(t *testing.T) {
	leaves := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) TaskLeaf {
		field := rapid.SampledFrom([]string{"", "a", "aa"})
		return TaskLeaf{TaskID: field.Draw(t, "task"), Node: field.Draw(t, "node"), Meta: field.Draw(t, "meta")}
	}), 1, 7)
	rapid.Check(t, func(t *rapid.T) {
		a := leaves.Draw(t, "leaves")
		i := rapid.IntRange(0, len(a)-1).Draw(t, "index")
		shifted := slices.Clone(a)
		shifted[i].TaskID, shifted[i].Node = a[i].TaskID+a[i].Node, ""
		for _, b := range [][]TaskLeaf{shifted, slices.Concat(a, a[len(a)-1:]), slices.Concat(a[i:], a[:i]), a[:i]} {
			if (TaskRoot(a) == TaskRoot(b)) != slices.Equal(a, b) {
				t.Fatalf("%v and %v", a, b)
			}
		}
	})
}

func FuzzVerifyAttestation(f *testing.F) {
	a := sampleAttestation()
	f.Add([]byte(keySetJSON), []byte(attestationDocument(a, ethereumKey)))
	f.Add([]byte(keySetJSON), []byte(compactJWS(jwsHeader, a)))
	f.Fuzz(func(t *testing.T, set, document []byte) {
		keys, err := ParseKeySet(set)
		if err != nil {
			return
		}
		if report := keys.Verify(document, time.Time{}); report.Valid &&
			string(must.Get(json.Marshal(report.Attestation))) != string(must.Get(json.Marshal(a))) {
			t.Fatalf("a forgery verifies: %+v", report.Attestation)
		}
	})
}
