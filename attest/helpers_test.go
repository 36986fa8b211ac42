package attest

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/attest/internal/strict"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv/seeded"
)

func TestMain(m *testing.M) { seeded.Run(m) }

// tester is what *testing.T and *rapid.T have in common.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

var (
	profiles    = []Profile{ProfileSpec, ProfileAITBC}
	now         = time.Unix(1_800_000_100, 0)
	miner       = newSigner("miner-1", RoleMiner)
	rival       = newSigner("miner-2", RoleMiner)
	coordinator = newSigner("coordinator-1", RoleCoordinator)
	auditor     = newSigner("auditor-1", RoleAuditor)
	stranger    = newSigner("stranger", RoleAuditor)
	everyone    = must.Get(NewTrust(trusted(miner), trusted(rival), trusted(coordinator), trusted(auditor)))
)

func newSigner(id string, role Role) Signer {
	seed := sha256.Sum256([]byte(id))
	return Signer{ID: id, Role: role, Key: ed25519.NewKeyFromSeed(seed[:])}
}

func public(s Signer) ed25519.PublicKey { return s.Key.Public().(ed25519.PublicKey) }

func trusted(s Signer) TrustedKey {
	return TrustedKey{KeyID: s.KeyID, SignerID: s.ID, Role: s.Role, PublicKey: public(s)}
}

func sampleFields() Fields {
	return Fields{
		Version: "1.1", ReceiptID: "r-1", JobID: "j-1", Provider: miner.ID, Client: "c-1",
		Units: 12, UnitType: "tokens", StartedAt: 1_800_000_000, CompletedAt: 1_800_000_002,
	}
}

func sampleExecution() *Execution {
	return &Execution{
		NetworkID: "net", TaskID: "j-1", NodeID: miner.ID, OutputHash: "blake2b-256:00",
		ExecParams:       ExecParams{ModelID: "m", Temperature: 0.7, Seed: 42, MaxTokens: 16, TopK: 40, TopP: 0.9},
		ResourceUsage:    ResourceUsage{ComputeMS: 1500, GPU: &GPUUsage{Devices: 1, Samples: 2, PeakMemoryMB: new(int64(0))}},
		VerificationTier: "HIGH", Status: StatusSuccess, Timestamp: 1_800_000_002,
		StorageProofs: []StorageProof{{StorageType: "BITSWAP", ContentCID: "bafy"}},
	}
}

// twoOfMany is an unsigned receipt like those that minerd issues for an answer.
func twoOfMany() *Receipt {
	f := sampleFields()
	f.Threshold, f.QuorumPolicy = 2, policyThreshold
	return must.Get(NewReceipt(f, sampleExecution()))
}

// sampleWith returns the sample receipt with members, given as the inside of a JSON object, set or replaced.
func sampleWith(members string) []byte {
	root := must.Get(strict.ToObject(sampleFields()))
	maps.Copy(root, must.Get(strict.ParseObject([]byte("{"+members+"}"))))
	return must.Get(strict.Verbatim(root))
}

func signed(r *Receipt, p Profile, signers ...Signer) *Receipt {
	for _, s := range signers {
		r = must.Get(r.Sign(p, s, now))
	}
	return r
}

// entryFor signs as an issuer without any checks would.
func entryFor(r *Receipt, s Signer) object {
	sig := ed25519.Sign(s.Key, must.Get(r.message(ProfileSpec)))
	return must.Get(strict.ToObject(signature{
		Alg: algEd25519, KeyID: KeyID(public(s)), Sig: base64.RawURLEncoding.EncodeToString(sig),
		Role: s.Role, SignerID: s.ID, SignedAt: new(now.Unix()),
	}))
}

// edited returns a changed copy of a receipt.
func edited(r *Receipt, change func(root object)) *Receipt {
	root := must.Get(strict.ParseObject(must.Get(r.MarshalJSON())))
	change(root)
	return must.Get(fromTree(root))
}

// wantCodes checks a report's problems, given as codes with spaces between them.
func wantCodes(t tester, report Report, want string) {
	t.Helper()
	var got []string
	for _, p := range report.Problems {
		got = append(got, p.Code)
	}
	if !slices.Equal(got, strings.Fields(want)) || report.Valid != (want == "") {
		t.Fatalf("valid %v with problems %v, want %q", report.Valid, report.Problems, want)
	}
}

func wantError(t tester, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Fatalf("error %v, want one with %q", err, part)
	}
}

func wantUnchecked(t tester, report Report, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(report.Unchecked, "\n"), part) {
		t.Fatalf("unchecked %q lacks %q", report.Unchecked, part)
	}
}
