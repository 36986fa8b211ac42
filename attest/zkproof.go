package attest

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/minerd/minerd/attest/internal/snark"
	"github.com/minerd/minerd/attest/internal/strict"
)

const (
	proofPath = "metadata.zk_proof"
	groth16   = "groth16"
)

// ZKProof is a receipt's zero-knowledge proof, well formed and not yet verified. Package zk makes and verifies them.
type ZKProof struct {
	CircuitID      string
	CircuitVersion int64
	System         string // groth16, plonk or stark
	// A, B and C are the points of a Groth16 proof, as x and y. Each pair in B has the real part first, as in snarkjs.
	A, C                [2]*big.Int
	B                   [2][2]*big.Int
	PublicSignals       []*big.Int // the first is the receipt hash
	VerifierContract    string     // optional
	VerificationKeyHash string     // optional
	GeneratedAt         int64      // Unix seconds
}

// proofMember is a proof as it is written in a receipt.
type proofMember struct {
	CircuitID           string `json:"circuit_id"`
	CircuitVersion      int64  `json:"circuit_version"`
	ProofSystem         string `json:"proof_system"`
	Proof               object `json:"proof"`
	PublicSignals       []any  `json:"public_signals"`
	VerifierContract    string `json:"verifier_contract,omitempty"`
	VerificationKeyHash string `json:"verification_key_hash,omitempty"`
	GeneratedAt         int64  `json:"generated_at"`
}

var (
	// signalCounts gives the number of public signals of each circuit that the format describes. Its keys are
	// the part of a circuit's id before "_v".
	signalCounts = map[string]int{"SimpleReceipt": 1, "ReceiptAttestation": 3}
	// scalarOrder is the modulus of BN254's signals: its multiples are other spellings of zero.
	scalarOrder, _ = new(big.Int).SetString("30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001", 16)
)

// ZKProof returns a copy of the receipt's proof, or nil if it has none. A malformed one is an error.
func (r *Receipt) ZKProof() (_ *ZKProof, err error) {
	if r.parts.Metadata.Proof == nil {
		return nil, nil
	}
	var m proofMember
	if err := strict.Bind(proofPath, r.parts.Metadata.Proof, &m); err != nil {
		return nil, err
	}

	z := &ZKProof{
		CircuitID:           m.CircuitID,
		CircuitVersion:      m.CircuitVersion,
		System:              m.ProofSystem,
		PublicSignals:       snark.Integers(m.PublicSignals),
		VerifierContract:    m.VerifierContract,
		VerificationKeyHash: m.VerificationKeyHash,
		GeneratedAt:         m.GeneratedAt,
	}
	switch z.System {
	case groth16:
		if z.A, z.B, z.C, err = snark.Proof(m.Proof); err != nil {
			return nil, fmt.Errorf("%s.proof: %w", proofPath, err)
		}
	case "plonk", "stark":
		// The format allows these systems, but their proofs are not read.
	default:
		return nil, fmt.Errorf("%s.proof_system is %.64q, not groth16, plonk or stark", proofPath, z.System)
	}

	if err := checkSignals(z.CircuitID, z.PublicSignals); err != nil {
		return nil, err
	}
	return z, nil
}

// checkSignals checks the number of a proof's public signals, and that the receipt hash among them is not zero.
func checkSignals(circuitID string, signals []*big.Int) error {
	if len(signals) == 0 {
		return fmt.Errorf("%s.public_signals must be one or more unsigned integers, in decimal or 0x hex", proofPath)
	}

	circuit, _, _ := strings.Cut(circuitID, "_v")
	if want, known := signalCounts[circuit]; known && len(signals) != want {
		return fmt.Errorf("%s.public_signals has %d values, but %s has %d", proofPath, len(signals), circuit, want)
	}

	receiptHash := new(big.Int).Mod(signals[0], scalarOrder)
	if receiptHash.Sign() == 0 {
		return fmt.Errorf("%s.public_signals[0], the receipt hash, is zero", proofPath)
	}
	return nil
}

// WithZKProof returns a copy of an unsigned receipt that carries a Groth16 proof. Signatures will cover it.
func (r *Receipt) WithZKProof(z ZKProof) (*Receipt, error) {
	_, signatures, err := r.signedState(ProfileSpec)
	if err != nil {
		return nil, err
	}
	if len(signatures) > 0 || r.parts.Metadata.Anchor != nil {
		return nil, errors.New("a proof would break the receipt's signatures and anchor; prove first, then sign")
	}
	if z.System != groth16 {
		return nil, fmt.Errorf("only a groth16 proof can be written, not %.64q", z.System)
	}

	points := object{
		"a": inHex(z.A[:]),
		"b": []any{inHex(z.B[0][:]), inHex(z.B[1][:])},
		"c": inHex(z.C[:]),
	}
	proved, err := r.withMetadata("zk_proof", proofMember{
		CircuitID:           z.CircuitID,
		CircuitVersion:      z.CircuitVersion,
		ProofSystem:         z.System,
		Proof:               points,
		PublicSignals:       inHex(z.PublicSignals),
		VerifierContract:    z.VerifierContract,
		VerificationKeyHash: z.VerificationKeyHash,
		GeneratedAt:         z.GeneratedAt,
	})
	if err != nil {
		return nil, err
	}

	// Reading the proof back refuses one that a verifier would find malformed.
	if _, err := proved.ZKProof(); err != nil {
		return nil, err
	}
	return proved, nil
}

func inHex(numbers []*big.Int) []any {
	list := make([]any, len(numbers))
	for i, n := range numbers {
		list[i] = fmt.Sprintf("%#x", n)
	}
	return list
}

func (r *Receipt) checkProof(report *Report, o Options) {
	z, err := r.ZKProof()
	if err != nil {
		report.fail(codeProof, "%v; the issuer must prove and sign again", err)
		return
	}
	if z == nil {
		if o.CheckProof != nil {
			report.skip(proofPath + ": the receipt has none")
		}
		return
	}
	if o.CheckProof == nil {
		report.skip(proofPath + ": well formed, but neither its circuit nor the proof itself was verified; " +
			"do that before settling on it")
		return
	}

	unchecked, err := o.CheckProof(r)
	if err != nil {
		report.fail(codeProof, "%s: %v", proofPath, err)
		return
	}
	report.Circuit = z.CircuitID
	for _, what := range unchecked {
		report.skip(proofPath + ": " + what)
	}
}
