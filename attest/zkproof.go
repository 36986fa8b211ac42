package attest

import (
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/minerd/minerd/attest/internal/strict"
)

const proofPath = "metadata.zk_proof"

type zkProof struct {
	CircuitID           string `json:"circuit_id"`
	CircuitVersion      int64  `json:"circuit_version"`
	ProofSystem         string `json:"proof_system"`
	Proof               object `json:"proof"`
	PublicSignals       []any  `json:"public_signals"`
	VerifierContract    string `json:"verifier_contract,omitempty"`
	VerificationKeyHash string `json:"verification_key_hash,omitempty"`
	GeneratedAt         int64  `json:"generated_at"`
}

type groth16Proof struct {
	A []any   `json:"a"`
	B [][]any `json:"b"`
	C []any   `json:"c"`
}

var (
	// signalCounts gives the public inputs of the circuits that the format describes, by the id before "_v".
	signalCounts = map[string]int{"SimpleReceipt": 1, "ReceiptAttestation": 3}
	// elementPattern allows 512 bits, more than any curve in use needs.
	elementPattern = regexp.MustCompile(`^(0x[0-9a-fA-F]{1,128}|[0-9]{1,155})$`)
	// scalarOrder is the modulus of BN254's signals: its multiples are other spellings of zero.
	scalarOrder, _ = new(big.Int).SetString("30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001", 16)
)

func (r *Receipt) checkProof(report *Report) {
	if r.parts.Metadata.Proof == nil {
		return
	}
	if err := checkProofShape(r.parts.Metadata.Proof); err != nil {
		report.fail(codeProof, "%v; the issuer must prove and sign again", err)
		return
	}
	report.skip(proofPath + ": well formed, but neither its circuit nor the proof itself was verified; " +
		"do that before settling on it")
}

func checkProofShape(v any) error {
	var z zkProof
	if err := strict.Bind(proofPath, v, &z); err != nil {
		return err
	}
	switch z.ProofSystem {
	case "groth16":
		if err := checkGroth16Shape(z.Proof); err != nil {
			return err
		}
	case "plonk", "stark":
	default:
		return fmt.Errorf("%s.proof_system is %.64q, not groth16, plonk or stark", proofPath, z.ProofSystem)
	}
	signals, ok := fieldElements(z.PublicSignals)
	if !ok || len(signals) == 0 {
		return fmt.Errorf("%s.public_signals must be one or more unsigned integers, in decimal or 0x hex", proofPath)
	}
	circuit, _, _ := strings.Cut(z.CircuitID, "_v")
	if want, known := signalCounts[circuit]; known && len(signals) != want {
		return fmt.Errorf("%s.public_signals has %d values, but %s has %d", proofPath, len(signals), circuit, want)
	}
	if new(big.Int).Mod(signals[0], scalarOrder).Sign() == 0 {
		return fmt.Errorf("%s.public_signals[0], the receipt hash, is zero", proofPath)
	}
	return nil
}

func checkGroth16Shape(proof object) error {
	var g groth16Proof
	if err := strict.Bind(proofPath+".proof", proof, &g); err != nil {
		return err
	}
	malformed := func(pair []any) bool {
		_, ok := fieldElements(pair)
		return !ok || len(pair) != 2
	}
	if malformed(g.A) || len(g.B) != 2 || slices.ContainsFunc(g.B, malformed) || malformed(g.C) {
		return fmt.Errorf("%s.proof must have a pair of unsigned integers in a and c, and two pairs in b", proofPath)
	}
	return nil
}

func fieldElements(list []any) ([]*big.Int, bool) {
	var elements []*big.Int
	for _, v := range list {
		text, _ := v.(string)
		if number, ok := v.(json.Number); ok {
			text = string(number)
		}
		if !elementPattern.MatchString(text) {
			return nil, false
		}
		base := 10
		if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
			text, base = digits, 16
		}
		n, _ := new(big.Int).SetString(text, base)
		elements = append(elements, n)
	}
	return elements, true
}
