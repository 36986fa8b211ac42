package main

import (
	"bytes"
	"crypto/ed25519"
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

const unsignedReceipt = `{"version":"1.1","receipt_id":"rcpt-1","job_id":"job-1","provider":"ait1miner",` +
	`"client":"c","units":1.9,"unit_type":"t",
"started_at":1,"completed_at":2,` +
	`"artifact_hash":"sha256:2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824"}`

// writeSigned writes a receipt under its provider's signature, and a trust file with that key.
func (w workspace) writeSigned(name string, receipt []byte) {
	signer := attest.Signer{
		ID: "ait1miner", Role: attest.RoleMiner, Key: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)),
	}
	trust := simtest.Must(attest.NewTrust(attest.TrustedKey{
		SignerID: signer.ID, Role: signer.Role, PublicKey: signer.Key.Public().(ed25519.PublicKey),
	}))(w)
	signed := simtest.Must(simtest.Must(attest.ParseReceipt(receipt))(w).Sign(attest.ProfileSpec, signer, time.Now()))(w)
	w.write("trust", simtest.Must(json.Marshal(trust))(w))
	w.write(name, simtest.Must(json.Marshal(signed))(w))
}

func TestProofsFromSetUpToExport(t *testing.T) {
	w := workspace{t, t.TempDir()}
	if out := w.expect(0, "proving-key.json", "zk setup --out keys --json"); !json.Valid(out) {
		t.Errorf("more than the report was printed:\n%s", out)
	}
	w.expect(2, "is not replaced", "zk setup --out keys")
	w.write("plain", []byte(unsignedReceipt))
	proved := w.expect(0, "zk_proof", "zk prove --key keys/proving-key.json plain")
	w.writeSigned("signed", proved)
	w.writeSigned("moved", bytes.Replace(proved, []byte("rcpt-1"), []byte("rcpt-2"), 1))

	const verify = "receipt verify --trust trust "
	w.expect(0, "nor the proof itself was verified", verify+"moved")
	w.expect(0, `proved in circuit "MinerdReceipt"`, verify+"--circuits keys/circuits.json signed")
	w.expect(1, "made for another", verify+"--circuits keys/circuits.json moved")
	w.expect(2, "not a registry", verify+"--circuits keys/verification_key.json signed")
	w.expect(2, "prove first", "zk prove --key keys/proving-key.json signed")
	w.expect(2, "not a proving key", "zk prove --key keys/circuits.json plain")

	w.expect(0, "Registered", "zk add --circuits mine --circuit-id MinerdReceipt keys/verification_key.json")
	w.expect(0, `"circuit_id":"MinerdReceipt"`, verify+"--json --circuits mine signed")

	w.write("both", append(proved, bytes.Replace(proved, []byte("rcpt-1"), []byte("rcpt-2"), 1)...))
	w.expect(2, "--receipt-id", "zk export --out proof both")
	w.expect(2, "no metadata.zk_proof", "zk export --out proof plain")
	w.expect(0, "public.json", "zk export --out proof --receipt-id rcpt-2 both")
	w.expect(2, "is not replaced", "zk export --out proof signed")
}

func TestProofsOfAnOutsideKey(t *testing.T) {
	var vectors struct {
		Key    json.RawMessage `json:"verification_key"`
		Proofs []struct {
			Proof  json.RawMessage
			Public json.RawMessage `json:"public_signals"`
		}
	}
	if err := json.Unmarshal(simtest.Must(os.ReadFile(testenv.Shared(t, "vectors", "aitbc-groth16.json")))(t),
		&vectors); err != nil {
		t.Fatal(err)
	}
	w := workspace{t, t.TempDir()}
	w.write("key", vectors.Key)
	w.expect(0, "sha256:", "zk add --circuits bound --circuit-id SimpleReceipt_v1 key")
	w.expect(0, "sha256:", "zk add --circuits unbound --circuit-id SimpleReceipt_v1 --unbound key")
	w.expect(2, "a new version", "zk add --circuits bound --circuit-id SimpleReceipt_v1 --unbound key")
	for i, statusWhenBound := range []int{1, 0} { // only the second was made for this receipt
		v := vectors.Proofs[i]
		receipt := []byte(`{"metadata":{"zk_proof":{"circuit_id":"SimpleReceipt_v1","circuit_version":1,` +
			`"proof_system":"groth16","generated_at":1,
			"proof":` + string(v.Proof) + `,"public_signals":` + string(v.Public) + `}},` + unsignedReceipt[1:])
		w.writeSigned("receipt", receipt)
		w.writeSigned("altered", bytes.Replace(receipt, v.Public, []byte(`["1"]`), 1))
		w.expect(0, "proved in circuit", "receipt verify --trust trust --circuits unbound receipt")
		w.expect(statusWhenBound, "rcpt-1", "receipt verify --trust trust --circuits bound receipt")
		w.expect(1, "does not hold", "receipt verify --trust trust --circuits unbound altered")
	}
}
