package zk

import (
	"crypto/ed25519"
	"encoding/json"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv/seeded"
)

func TestMain(m *testing.M) { seeded.Run(m) }

var (
	now = time.Unix(1_800_000_000, 0)
	// stored is a key of the file's first version, which every later program must read.
	stored = must.Get(os.ReadFile("testdata/proving-key.json"))
	prover = sync.OnceValue(func() *Prover { return must.Get(ParseProver(stored)) })
)

func registryOf(circuits ...Circuit) *Registry {
	r := new(Registry)
	for _, c := range circuits {
		must.Get(r.Add(c))
	}
	return must.Get(ParseRegistry(must.Get(json.Marshal(r))))
}

// fields are those behind the vector "coordinator_encoding".
func fields() attest.Fields {
	return attest.Fields{
		JobID: "job-1", ReceiptID: "rcpt-1", Provider: "ait1miner", Client: "client", Units: 1.9, UnitType: "tokens",
		ArtifactHash: "sha256:2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824",
	}
}

func unsigned() *attest.Receipt { return must.Get(attest.NewReceipt(fields(), nil)) }

// verified signs a receipt as its provider, and verifies it with a registry.
func verified(r *attest.Receipt, registry *Registry) attest.Report {
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	id := r.Fields().Provider
	trust := must.Get(attest.NewTrust(attest.TrustedKey{
		SignerID: id, Role: attest.RoleMiner, PublicKey: key.Public().(ed25519.PublicKey),
	}))
	r = must.Get(r.Sign(attest.ProfileSpec, attest.Signer{ID: id, Role: attest.RoleMiner, Key: key}, now))
	return r.Verify(trust, attest.Options{CheckProof: registry.Check, Now: now, MaxAge: 100 * 365 * 24 * time.Hour})
}

// edited returns JSON with one member of its top object replaced.
func edited(data []byte, name string, v any) []byte {
	var members map[string]any
	must.Do(json.Unmarshal(data, &members))
	members[name] = v
	return must.Get(json.Marshal(members))
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func errorOf[T any](_ T, err error) error { return err }
