package zk

import (
	"math/big"
	"time"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	groth16 "github.com/consensys/gnark/backend/groth16/bn254"
	"github.com/consensys/gnark/frontend"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/internal/snark"
	"github.com/minerd/minerd/attest/internal/strict"
)

// Prover is a proving key for the receipt hash. It is no secret, and is safe for concurrent use.
type Prover struct {
	circuit registered
	key     *groth16.ProvingKey
}

// Setup makes a new pair of keys, under the id and version that proofs will state. Whoever knew the random values
// behind the keys could forge proofs. Setup never writes those values out, but others must trust the caller on that.
func Setup(circuitID string, version int64) (*Prover, error) {
	proving, verifying, err := newKeys()
	if err != nil {
		return nil, err
	}

	key, err := formatKey(verifying)
	if err != nil {
		return nil, err
	}
	circuit, err := Circuit{ID: circuitID, Version: version, Key: key}.register()
	if err != nil {
		return nil, err
	}
	return &Prover{circuit, proving}, nil
}

func newKeys() (*groth16.ProvingKey, *groth16.VerifyingKey, error) {
	system, err := constraints()
	if err != nil {
		return nil, nil, err
	}

	proving := new(groth16.ProvingKey)
	verifying := new(groth16.VerifyingKey)
	err = groth16.Setup(system, proving, verifying)
	return proving, verifying, err
}

// Circuit returns what a [Registry] needs to verify the prover's proofs.
func (p *Prover) Circuit() Circuit {
	key, _ := strict.Verbatim(p.circuit.Key) // a parsed tree can always be written
	return Circuit{ID: p.circuit.ID, Version: p.circuit.Version, Key: key}
}

// Prove returns a copy of an unsigned receipt with a proof of its hash.
func (p *Prover) Prove(r *attest.Receipt, at time.Time) (*attest.Receipt, error) {
	data, err := dataOf(r.Fields())
	if err != nil {
		return nil, err
	}
	z, err := p.prove(data)
	if err != nil {
		return nil, err
	}
	z.GeneratedAt = at.Unix()
	return r.WithZKProof(*z)
}

func (p *Prover) prove(data [inputs]fr.Element) (*attest.ZKProof, error) {
	system, err := constraints()
	if err != nil {
		return nil, err
	}

	hash := onNumbers.poseidon(data)
	assignment := receiptCircuit{Hash: hash}
	for i, value := range data {
		assignment.Data[i] = value
	}
	witness, err := frontend.NewWitness(&assignment, fr.Modulus())
	if err != nil {
		return nil, err
	}

	proof, err := groth16.Prove(system, p.key, witness)
	if err != nil {
		return nil, err
	}
	return &attest.ZKProof{
		CircuitID:           p.circuit.ID,
		CircuitVersion:      p.circuit.Version,
		VerificationKeyHash: p.circuit.KeyHash,
		System:              snark.Protocol,
		A:                   fromG1(proof.Ar),
		B:                   fromG2(proof.Bs),
		C:                   fromG1(proof.Krs),
		PublicSignals:       []*big.Int{hash.BigInt(new(big.Int))},
	}, nil
}
