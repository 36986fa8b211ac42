package zk

import (
	"errors"
	"fmt"
	"strings"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	groth16 "github.com/consensys/gnark/backend/groth16/bn254"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/internal/snark"
)

// ErrNoProof is the error for a receipt that carries no proof.
//
// Deprecated: A program need not match this error. [attest.Receipt.ZKProof] returns nil for a receipt without a proof,
// and [attest.Receipt.Verify] does not call [Registry.Check] for such a receipt.
var ErrNoProof = errors.New("the receipt has no metadata.zk_proof")

// proofOf returns a receipt's proof, which must be a Groth16 proof.
func proofOf(r *attest.Receipt) (*attest.ZKProof, error) {
	z, err := r.ZKProof()
	if err != nil {
		return nil, err
	}
	if z == nil {
		return nil, ErrNoProof
	}
	if z.System != snark.Protocol {
		return nil, errSystem(z.System)
	}
	return z, nil
}

// Check verifies a receipt's proof, and none of its signatures. It returns what it could neither confirm nor refute.
func (r *Registry) Check(receipt *attest.Receipt) (unchecked []string, err error) {
	z, err := proofOf(receipt)
	if err != nil {
		return nil, err
	}

	c := r.find(z.CircuitID, z.CircuitVersion)
	if c == nil {
		return nil, fmt.Errorf("version %d of circuit %.64q is not registered; "+
			"if you trust its set-up, add its key with minerd zk add", z.CircuitVersion, z.CircuitID)
	}
	if z.VerificationKeyHash != "" && !strings.EqualFold(z.VerificationKeyHash, c.KeyHash) {
		return nil, fmt.Errorf("it names the key %.80q, but the registry pins %s; prove with the registered set-up",
			z.VerificationKeyHash, c.KeyHash)
	}

	signals, err := c.verify(z)
	if err != nil {
		return nil, fmt.Errorf("%w; the issuer must prove and sign again", err)
	}
	if c.Binding == bindingNone {
		unchecked = append(unchecked, "the circuit is unbound, so the proof may have been made for another receipt")
	} else if err := checkBinding(receipt, signals[0]); err != nil {
		return nil, err
	}

	if z.VerifierContract != "" {
		unchecked = append(unchecked,
			"verifier_contract was not called: the receipt's issuer chose it, so the registry's key decided")
	}
	return unchecked, nil
}

// checkBinding checks that a proof's public signal is the hash of this receipt.
func checkBinding(receipt *attest.Receipt, signal fr.Element) error {
	data, err := dataOf(receipt.Fields())
	if err != nil {
		return err
	}
	if signal != onNumbers.poseidon(data) {
		return errors.New("public_signals[0] is not this receipt's hash, so the proof was made for another; " +
			"the issuer must prove this one")
	}
	return nil
}

// verify checks a proof against its own public signals, and returns them.
func (c *registered) verify(z *attest.ZKProof) (fr.Vector, error) {
	if want := len(c.key.G1.K) - 1; len(z.PublicSignals) != want {
		return nil, fmt.Errorf("it has %d public signals, and the circuit has %d", len(z.PublicSignals), want)
	}
	signals := make(fr.Vector, len(z.PublicSignals))
	for i, n := range z.PublicSignals {
		if n.Cmp(fr.Modulus()) >= 0 {
			return nil, fmt.Errorf("public_signals[%d] is not below the field's modulus", i)
		}
		signals[i].SetBigInt(n)
	}

	var proof groth16.Proof
	if err := setG1(&proof.Ar, z.A); err != nil {
		return nil, named("point a", err)
	}
	if err := setG2(&proof.Bs, z.B); err != nil {
		return nil, named("point b", err)
	}
	if err := setG1(&proof.Krs, z.C); err != nil {
		return nil, named("point c", err)
	}

	if groth16.Verify(&proof, c.key, signals) != nil {
		return nil, errors.New("the proof does not hold for its public signals under the registered key")
	}
	return signals, nil
}
