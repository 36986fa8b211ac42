package zk

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark/frontend"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/base/must"
)

func TestOurProofsHoldUnderTheirOwnSetUpAlone(t *testing.T) {
	fresh := must.Get(Setup(prover().circuit.ID, prover().circuit.Version))
	registry := registryOf(fresh.Circuit())
	var group sync.WaitGroup
	for _, p := range []*Prover{fresh, fresh, must.Get(ParseProver(must.Get(fresh.MarshalJSON())))} {
		group.Go(func() {
			if report := verified(must.Get(p.Prove(unsigned(), now)), registry); !report.Valid || len(report.Unchecked) > 0 {
				t.Errorf("%+v", report)
			}
		})
	}
	group.Wait()
	other := must.Get(prover().Prove(unsigned(), now))
	wantError(t, errorOf(registry.Check(other)), "the registry pins")
	z := must.Get(other.ZKProof())
	z.VerificationKeyHash = ""
	wantError(t, errorOf(registry.Check(must.Get(unsigned().WithZKProof(*z)))), "does not hold")
}

func TestTheCircuitRefusesAnotherHash(t *testing.T) {
	witness := must.Get(frontend.NewWitness(&receiptCircuit{Hash: 5, Data: [inputs]frontend.Variable{1, 2, 3, 4}},
		fr.Modulus()))
	wantError(t, must.Get(constraints()).IsSolved(witness), "not satisfied")
}

func TestAProofCannotMove(t *testing.T) {
	z, registry := must.Get(must.Get(prover().Prove(unsigned(), now)).ZKProof()), registryOf(prover().Circuit())
	for _, change := range []func(*attest.Fields){
		func(f *attest.Fields) { f.JobID += "x" }, func(f *attest.Fields) { f.ReceiptID += "x" },
		func(f *attest.Fields) { f.Provider += "x" },
		func(f *attest.Fields) { f.Units++ }, func(f *attest.Fields) { f.ArtifactHash += "0" },
		func(f *attest.Fields) { f.ArtifactHash = "" },
	} {
		f := fields()
		change(&f)
		if report := verified(must.Get(must.Get(attest.NewReceipt(f, nil)).WithZKProof(*z)), registry); report.Valid {
			t.Errorf("the proof holds for %+v", f)
		}
	}
}

// outsideSubgroup returns a point of the twist that is not in G2.
func outsideSubgroup() bn254.G2Affine {
	var u bn254.E2
	u.A0.SetUint64(7)
	return bn254.MapToCurve2(&u)
}

func TestBadProofs(t *testing.T) {
	proved, registry := must.Get(prover().Prove(unsigned(), now)), registryOf(prover().Circuit())
	for want, change := range map[string]func(*attest.ZKProof){
		"public_signals[0] is not below": func(z *attest.ZKProof) {
			z.PublicSignals[0].Add(z.PublicSignals[0], fr.Modulus())
		},
		"2 public signals": func(z *attest.ZKProof) {
			z.PublicSignals = append(z.PublicSignals, big.NewInt(1))
		},
		"a: a coordinate is not below":   func(z *attest.ZKProof) { z.A[0].Add(z.A[0], fp.Modulus()) },
		"b: a coordinate is not below":   func(z *attest.ZKProof) { z.B[1][1].Add(z.B[1][1], fp.Modulus()) },
		"c: it is the point at infinity": func(z *attest.ZKProof) { z.C = fromG1(bn254.G1Affine{}) },
		"c: it is not on the curve":      func(z *attest.ZKProof) { z.C[0], z.C[1] = z.C[1], z.C[0] },
		"outside the subgroup":           func(z *attest.ZKProof) { z.B = fromG2(outsideSubgroup()) },
		"the EVM's order": func(z *attest.ZKProof) {
			z.B = [2][2]*big.Int{{z.B[0][1], z.B[0][0]}, {z.B[1][1], z.B[1][0]}}
		},
		"does not hold":             func(z *attest.ZKProof) { z.A, z.C = z.C, z.A },
		`"other" is not registered`: func(z *attest.ZKProof) { z.CircuitID = "other" },
		"version 9 of":              func(z *attest.ZKProof) { z.CircuitVersion = 9 },
	} {
		z := must.Get(proved.ZKProof())
		change(z)
		wantError(t, errorOf(registry.Check(must.Get(unsigned().WithZKProof(*z)))), want)
	}
	for _, system := range []string{"plonk", "stark", "bulletproofs"} {
		r := must.Get(attest.ParseReceipt(bytes.Replace(must.Get(proved.MarshalJSON()), []byte("groth16"),
			[]byte(system), 1)))
		if report := verified(r, registry); report.Valid || !strings.Contains(report.Problems[0].Message, `"`+system+`"`) {
			t.Errorf("%s: %+v", system, report)
		}
	}
	if _, err := registry.Check(unsigned()); !errors.Is(err, ErrNoProof) {
		t.Errorf("without a proof: %v", err)
	}
}

func TestWhatIsLeftUnchecked(t *testing.T) {
	z := must.Get(must.Get(prover().Prove(unsigned(), now)).ZKProof())
	z.VerifierContract = "0x01"
	for want, r := range map[string]*attest.Receipt{
		"verifier_contract was not called": must.Get(unsigned().WithZKProof(*z)), "has none": unsigned(),
	} {
		if report := verified(r, registryOf(prover().Circuit())); !report.Valid ||
			!strings.Contains(fmt.Sprint(report.Unchecked), want) {
			t.Errorf("%+v, want %q", report, want)
		}
	}
}

func FuzzProof(f *testing.F) {
	proved, registry := must.Get(prover().Prove(unsigned(), now)), registryOf(prover().Circuit())
	f.Add(must.Get(proved.MarshalJSON()))
	proof, _, _ := Export(proved)
	f.Add(must.Get(vector{Proof: proof, Public: []string{"1"}}.receipt().MarshalJSON()))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := attest.ParseReceipt(data)
		if err != nil {
			return
		}
		_, _, exported := Export(r)
		if _, err := registry.Check(r); err == nil &&
			(exported != nil || must.Get(dataOf(r.Fields())) != must.Get(dataOf(fields()))) {
			t.Fatalf("the proof moved, or cannot be exported: %v", exported)
		}
	})
}

func BenchmarkProve(b *testing.B) {
	p, r := prover(), unsigned()
	for b.Loop() {
		must.Get(p.Prove(r, now))
	}
	b.ReportMetric(float64(must.Get(constraints()).GetNbConstraints()), "constraints")
}

func BenchmarkCheck(b *testing.B) {
	r, registry := must.Get(prover().Prove(unsigned(), now)), registryOf(prover().Circuit())
	for b.Loop() {
		must.Get(registry.Check(r))
	}
}

func BenchmarkParseProver(b *testing.B) {
	for b.Loop() {
		must.Get(ParseProver(stored))
	}
}
