package attest

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

func TestRFC8785Vectors(t *testing.T) {
	dir := testenv.Shared(t, "vectors", "jcs")
	inputs := must.Get(filepath.Glob(filepath.Join(dir, "input", "*.json")))
	if len(inputs) == 0 {
		t.Fatal("no vectors in", dir)
	}
	for _, input := range inputs {
		got := must.Get(strict.JCS(must.Get(strict.Parse(must.Get(os.ReadFile(input))))))
		if want := must.Get(os.ReadFile(filepath.Join(dir, "output", filepath.Base(input)))); !bytes.Equal(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", filepath.Base(input), got, want)
		}
	}
}

type aitbcVector struct {
	Name     string   `json:"name"`
	Receipt  string   `json:"receipt_json"`
	Keys     []string `json:"public_keys_hex"`
	Message  string   `json:"signed_message"`
	Digest   string   `json:"signed_message_sha256"`
	SameJCS  bool     `json:"same_as_rfc8785"`
	Verifies bool     `json:"upstream_verifies"`
}

func aitbcVectors(t *testing.T) []aitbcVector {
	t.Helper()
	var file struct{ Vectors []aitbcVector }
	if err := json.Unmarshal(must.Get(os.ReadFile(testenv.Shared(t, "vectors", "aitbc-vectors.json"))),
		&file); err != nil {
		t.Fatal(err)
	}
	if len(file.Vectors) == 0 {
		t.Fatal("no vectors")
	}
	return file.Vectors
}

func TestAITBCVectors(t *testing.T) {
	for _, v := range aitbcVectors(t) {
		t.Run(v.Name, func(t *testing.T) {
			// A round trip through our own encoder must not disturb what was signed.
			r := must.Get(ParseReceipt(must.Get(json.Marshal(must.Get(ParseReceipt([]byte(v.Receipt)))))))
			keys := []TrustedKey{{
				SignerID: r.Fields().Provider, Role: RoleMiner, PublicKey: must.Get(hex.DecodeString(v.Keys[0])),
			}}
			for _, key := range v.Keys[1:] {
				keys = append(keys, TrustedKey{
					SignerID: "ait1coordinator", Role: RoleCoordinator, PublicKey: must.Get(hex.DecodeString(key)),
				})
			}
			trust := must.Get(NewTrust(keys...))
			if report := r.Verify(trust, Options{Profile: ProfileAITBC}); report.Valid != v.Verifies {
				t.Errorf("aitbc-py: valid %v, want %v: %v", report.Valid, v.Verifies, report.Problems)
			}
			signsDigest := v.Name == "rejected_seed_style_digest_signature"
			if report := r.Verify(trust, Options{Profile: ProfileSpec}); report.Valid != signsDigest {
				t.Errorf("spec: valid %v, want %v: %v", report.Valid, signsDigest, report.Problems)
			}
			data, err := strict.JCS(must.Get(strict.Parse([]byte(v.Message))))
			if same := err == nil && string(data) == v.Message; same != v.SameJCS {
				t.Errorf("RFC 8785 agrees with Python: %v, want %v", same, v.SameJCS)
			}
			if !v.Verifies {
				return
			}
			if got := string(must.Get(r.canonical(ProfileAITBC))); got != v.Message {
				t.Errorf("message:\n got %s\nwant %s", got, v.Message)
			}
			if got := must.Get(r.Digest(ProfileAITBC)); hex.EncodeToString(got[:]) != v.Digest {
				t.Errorf("digest %x, want %s", got, v.Digest)
			}
		})
	}
}

func TestSigningReproducesAITBC(t *testing.T) {
	vectors := aitbcVectors(t)
	v := vectors[slices.IndexFunc(vectors, func(v aitbcVector) bool { return v.Name == "multi_attestations" })]
	got := signed(must.Get(ParseReceipt([]byte(v.Message))), ProfileAITBC,
		newSigner("aitbc-test-miner", RoleMiner), newSigner("aitbc-test-coordinator", RoleCoordinator))
	if got, want := must.Get(got.MarshalJSON()),
		must.Get(must.Get(ParseReceipt([]byte(v.Receipt))).MarshalJSON()); !bytes.Equal(got, want) {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func TestSpecCanonicalForm(t *testing.T) {
	r := must.Get(ParseReceipt(sampleWith(`"units":1.20e1, "price":null, "extra":[null,{"a":null},"é"], "signatures":[],
		"metadata":{"merkle_anchor":{}, "signatures":[], "gone":null}`)))
	const want = `{"client":"c-1","completed_at":1800000002,"extra":[null,{},"é"],"job_id":"j-1","provider":"miner-1",` +
		`"receipt_id":"r-1","started_at":1800000000,"unit_type":"tokens","units":12,"version":"1.1"}`
	if must.Get(r.Digest(ProfileSpec)) != sha256.Sum256([]byte(want)) {
		t.Errorf("\n got %s\nwant %s", must.Get(r.canonical(ProfileSpec)), want)
	}
}

func TestEmptyMetadataIsSignedByAITBC(t *testing.T) {
	with, without := must.Get(ParseReceipt(sampleWith(`"metadata":{}`))), must.Get(ParseReceipt(sampleWith("")))
	if must.Get(with.Digest(ProfileAITBC)) == must.Get(without.Digest(ProfileAITBC)) {
		t.Error("empty metadata was dropped")
	}
}

func TestPythonNumbers(t *testing.T) {
	for token, want := range map[string]string{
		"-0": "0", "2": "2", "2.00": "2.0", "2E0": "2.0", "-0e0": "-0.0", "1e-4": "0.0001", "0.000099": "9.9e-05",
		"9999999999999998.0": "9999999999999998.0", "10000000000000000.0": "1e+16", "-1.5e300": "-1.5e+300",
		"123456789012345678901234567890": "123456789012345678901234567890",
	} {
		if got := string(must.Get(strict.Python(json.Number(token)))); got != want {
			t.Errorf("%s: got %s, want %s", token, got, want)
		}
	}
}
