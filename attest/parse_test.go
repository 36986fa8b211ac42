package attest

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
)

// spliced adds raw text to the sample receipt's members.
func spliced(members string) string {
	return strings.TrimSuffix(string(sampleWith("")), "}") + "," + members + "}"
}

func TestParseReceiptRejects(t *testing.T) {
	with := func(members string) string { return string(sampleWith(members)) }
	for _, c := range []struct{ text, want string }{
		{"", "not one JSON value"},
		{with("") + "{}", "not one JSON value"},
		{spliced(`"x":NaN`), "not one JSON value"},
		{"[]", "want a JSON object"},
		{"null", "want a JSON object"},
		{spliced(`"units":99`), `duplicate key "units"`},
		{spliced(`"\u0075nits":99`), `duplicate key "units"`},
		{spliced(`"x":[{"a":null,"a":1}]`), `duplicate key "a"`},
		{spliced("\"x\":\"\xff\""), "UTF-8"},
		{spliced(`"x":"\ud83d"`), "lone surrogate"},
		{spliced(`"x":"\ud83d\u0041"`), "lone surrogate"},
		{spliced(`"\ude00\ud83d":1`), "lone surrogate"},
		{spliced(`"x":1e999`), "too large"},
		{with(`"Units":99`), "only in case"},
		{with(`"ſignature":{}`), "only in case"},
		{with(`"PRICE":1`), "only in case"},
		{with(`"metadata":{"Merkle_Anchor":1}`), "only in case"},
		{with(`"units":"12"`), "units must be a number"},
		{with(`"units":null`), "units is required"},
		{with(`"client":""`), "client is required"},
		{with(`"version":1.1`), "version must be a string"},
		{with(`"started_at":1.5`), "started_at must be an integer"},
		{with(`"chain_id":9223372036854775808`), "chain_id must be an integer"},
		{with(`"metadata":[]`), "metadata must be an object"},
		{with(`"signatures":{}`), "signatures must be an array"},
		{with(`"signatures":[null]`), "signatures[0] must be an object"},
		{with(`"signature":{"alg":"Ed25519","key_id":"k"}`), "signature.sig is required"},
		{with(`"signatures":[{"alg":"a","key_id":"k","sig":"s"}]`), "needs signer_role"},
		{
			with(`"signatures":[{"alg":"a","key_id":"k","sig":"s","signer_role":"king","signer_id":"i","signed_at":1}]`), "king",
		},
	} {
		_, err := ParseReceipt([]byte(c.text))
		wantError(t, err, c.want)
	}
}

func TestDepthLimit(t *testing.T) {
	nested := func(depth int) []byte {
		return []byte(spliced(`"x":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1)))
	}
	r := signed(must.Get(ParseReceipt(nested(limits.JSONDepth))), ProfileSpec, miner)
	wantCodes(t, r.Verify(everyone, Options{}), "")
	var limit *limits.Error
	if _, err := ParseReceipt(nested(limits.JSONDepth + 1)); !errors.As(err, &limit) {
		t.Errorf("error %v, want a limit", err)
	}
}

func TestMarshalKeepsWhatItDoesNotKnow(t *testing.T) {
	const member = `"x":[1.50,2E3,9007199254740993,null,"\\ud83d 😀"]`
	var holder struct{ R Receipt }
	if err := json.Unmarshal([]byte(`{"R": `+spliced(member)+`}`), &holder); err != nil {
		t.Fatal(err)
	}
	if got := string(must.Get(json.Marshal(holder))); !strings.Contains(got, member) {
		t.Errorf("%s lacks %s", got, member)
	}
	_, err := json.Marshal(Receipt{})
	wantError(t, err, "empty")
}

func TestNewReceiptRoundTrip(t *testing.T) {
	f, exec := sampleFields(), sampleExecution()
	f.Price, f.ChainID, f.DurationMS = new(0.0), new(int64(7)), new(int64(0))
	r := must.Get(ParseReceipt(must.Get(json.Marshal(must.Get(NewReceipt(f, exec))))))
	if exec.Schema != 0 {
		t.Error("NewReceipt changed its argument")
	}
	exec.Schema = 1
	*r.Fields().ChainID = 8
	if got := r.Fields(); !reflect.DeepEqual(got, f) {
		t.Errorf("fields %+v, want %+v", got, f)
	}
	if got := must.Get(r.Execution()); !reflect.DeepEqual(got, exec) {
		t.Errorf("execution %+v, want %+v", got, exec)
	}
	_, err := must.Get(NewReceipt(f, nil)).Execution()
	wantError(t, err, "not one of minerd's")
}

func TestNewReceiptRejects(t *testing.T) {
	for want, change := range map[string]func(*Fields, *Execution){
		"NaN":               func(f *Fields, _ *Execution) { f.Units = math.NaN() },
		"job_id":            func(f *Fields, _ *Execution) { f.JobID = "" },
		"before started_at": func(f *Fields, _ *Execution) { f.CompletedAt = 1 },
		"set a threshold":   func(f *Fields, _ *Execution) { f.QuorumPolicy = policyAll },
		"metadata.status":   func(_ *Fields, e *Execution) { e.Status = "OK" },
		"verification_tier": func(_ *Fields, e *Execution) { e.VerificationTier = "LOW" },
		"privacy_tier":      func(_ *Fields, e *Execution) { e.PrivacyTier = 3 },
		"prompt_tokens":     func(_ *Fields, e *Execution) { e.PromptTokens = -1 },
		"exactly when":      func(_ *Fields, e *Execution) { e.Status = StatusFailure },
		"failure_type": func(_ *Fields, e *Execution) {
			e.Status, e.FailureInfo = StatusFailure, &Failure{Type: "BORED"}
		},
	} {
		f, exec := sampleFields(), sampleExecution()
		change(&f, exec)
		_, err := NewReceipt(f, exec)
		wantError(t, err, want)
	}
}

func TestSplitReceipts(t *testing.T) {
	expand := strings.NewReplacer("R", string(sampleWith(""))).Replace
	for text, want := range map[string]int{
		"R": 1, "\ufeffR": 1, " [ R , R ] ": 2, "R\nR\r\nR\n": 3, "RR[R]": 3, //nolint:gocritic // the spaces are the test
		`{"task_id":"t","receipts":[R,R]}`:                                   2,
		`[{"receipts":[R]},{"receipts":[R]}]`:                                2,
		`{"tasks":[{"receipts":[R]},{"receipts":null},{},{"receipts":[R]}]}`: 2,
		`{"receipt_id":"forged","receipts":[R,R]}`:                           1,
		`[R,{"units":1,"units":2}]`:                                          2,
	} {
		if got, err := SplitReceipts([]byte(expand(text))); err != nil || len(got) != want {
			t.Errorf("%s: %d receipts and error %v, want %d", text, len(got), err, want)
		}
	}
	for text, want := range map[string]string{
		"": "no receipts", "[]": "no receipts", `{"receipts":[]}`: "no receipts", `{"tasks":[{}]}`: "no receipts",
		"R x": "value 2 is not JSON", "R{": "value 2 is not JSON", "[R,null]": "want a JSON object",
		"7":                  "want a JSON object",
		`{"receipts":[R,1]}`: "want a JSON object", `{"tasks":[[R]]}`: "want a JSON object",
		`{"receipts":R}`: "must be an array", `{"receipts":[{}],"receipts":[R]}`: "duplicate key",
	} {
		_, err := SplitReceipts([]byte(expand(text)))
		wantError(t, err, want)
	}
}

func TestTrustFile(t *testing.T) {
	expand := strings.NewReplacer("KEY", KeyID(public(miner)), "OTHER", KeyID(public(rival))).Replace
	const entry = `{"key_id":"k","signer_id":"s","signer_role":"miner","public_key":"KEY"}`
	file := func(entries ...string) []byte { return []byte(expand(`{"keys":[` + strings.Join(entries, ",") + `]}`)) }

	var trust Trust
	asAuditor := strings.Replace(entry, "miner", "auditor", 1)
	if err := json.Unmarshal(file(entry, strings.Replace(entry, "KEY", "KEY=", 1), asAuditor), &trust); err != nil {
		t.Fatal(err)
	}
	if got, want := string(must.Get(json.Marshal(trust))), string(file(entry, asAuditor)); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	for _, c := range []struct{ old, replacement, want string }{
		{"KEY", "OTHER", "already names another key"},
		{"KEY", "AAAA", "has 3 bytes"},
		{"KEY", `KEY\n`, "not base64url"},
		{"miner", "Miner", "signer_role"},
		{`"s"`, `""`, "signer_id is required"},
		{"key_id", "Key_id", "only in case"},
	} {
		_, err := ParseTrust(file(entry, strings.Replace(entry, c.old, c.replacement, 1)))
		wantError(t, err, c.want)
	}
	_, err := ParseTrust([]byte("{}"))
	wantError(t, err, "keys is required")
}
