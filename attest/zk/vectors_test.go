package zk

import (
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/iden3/go-iden3-crypto/poseidon"
	"pgregory.net/rapid"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

type vector struct {
	Name    string
	Private [inputs]fr.Element `json:"private_inputs"`
	Public  []string           `json:"public_signals"`
	Proof   json.RawMessage
}

func vectors(t *testing.T) (Circuit, []vector) {
	var file struct {
		Key    json.RawMessage `json:"verification_key"`
		Proofs []vector
	}
	if err := json.Unmarshal(must.Get(os.ReadFile(testenv.Shared(t, "vectors", "aitbc-groth16.json"))),
		&file); err != nil || len(file.Proofs) != 2 {
		t.Fatalf("%d proofs: %v", len(file.Proofs), err)
	}
	return Circuit{ID: "SimpleReceipt_v1", Version: 1, Key: file.Key}, file.Proofs
}

// receipt carries the vector's proof as snarkjs wrote it.
func (v vector) receipt() *attest.Receipt {
	return must.Get(attest.ParseReceipt(edited(must.Get(unsigned().MarshalJSON()), "metadata",
		map[string]any{"zk_proof": map[string]any{
			"circuit_id": "SimpleReceipt_v1", "circuit_version": 1, "proof_system": "groth16", "generated_at": 1,
			"proof": v.Proof, "public_signals": v.Public,
		}})))
}

func TestVectorsPassAndFailWhenAltered(t *testing.T) {
	circuit, proofs := vectors(t)
	circuit.Unbound = true
	registry := registryOf(circuit)
	for _, v := range proofs {
		if hash := onNumbers.poseidon(v.Private); hash.String() != v.Public[0] {
			t.Errorf("%s: hash %s", v.Name, hash.String())
		}
		z := must.Get(v.receipt().ZKProof())
		for form, r := range map[string]*attest.Receipt{"pi_a": v.receipt(), "a": must.Get(unsigned().WithZKProof(*z))} {
			report := verified(r, registry)
			if !report.Valid || report.Circuit != circuit.ID || !strings.Contains(fmt.Sprint(report.Unchecked), "unbound") {
				t.Errorf("%s with %s: %+v", v.Name, form, report)
			}
			if proof, _, err := Export(r); must.Get(attest.HashJSON(proof)) != must.Get(attest.HashJSON(v.Proof)) {
				t.Errorf("%s with %s is exported as %s, %v", v.Name, form, proof, err)
			}
		}
		for i, n := range []*big.Int{
			z.PublicSignals[0], z.A[0], z.A[1], z.B[0][0], z.B[0][1], z.B[1][0], z.B[1][1], z.C[0], z.C[1],
		} {
			n.Add(n, big.NewInt(1))
			if report := verified(must.Get(unsigned().WithZKProof(*z)), registry); report.Valid || report.Circuit != "" {
				t.Errorf("%s is valid with number %d altered", v.Name, i)
			}
			n.Sub(n, big.NewInt(1))
		}
	}
}

func TestVectorIsBoundToItsReceipt(t *testing.T) {
	circuit, proofs := vectors(t)
	registry := registryOf(circuit)
	if report := verified(proofs[1].receipt(), registry); !report.Valid || len(report.Unchecked) > 0 {
		t.Errorf("%+v", report)
	}
	wantError(t, errorOf(registry.Check(proofs[0].receipt())), "made for another")
}

func TestPoseidonIsCircomlibs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var data [inputs]fr.Element
		var numbers []*big.Int
		for i := range data {
			numbers = append(numbers,
				data[i].SetBytes(rapid.SliceOfN(rapid.Byte(), 0, 40).Draw(t, "input")).BigInt(new(big.Int)))
		}
		if got, want := onNumbers.poseidon(data), must.Get(poseidon.Hash(numbers)); got.BigInt(new(big.Int)).Cmp(want) != 0 {
			t.Fatalf("got %s, want %s", got.String(), want)
		}
	})
}
