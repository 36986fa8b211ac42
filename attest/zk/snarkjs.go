package zk

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	groth16 "github.com/consensys/gnark/backend/groth16/bn254"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/attest/internal/snark"
	"github.com/minerd/minerd/attest/internal/strict"
)

// keyFile is a verification_key.json, without the members that follow from these.
type keyFile struct {
	Protocol string `json:"protocol"`
	Curve    string `json:"curve"`
	Public   int    `json:"nPublic"`
	Alpha    any    `json:"vk_alpha_1"`
	Beta     any    `json:"vk_beta_2"`
	Gamma    any    `json:"vk_gamma_2"`
	Delta    any    `json:"vk_delta_2"`
	IC       []any  `json:"IC"`
}

// parseKey reads a verification key of snarkjs, and refuses one whose proofs would show nothing.
func parseKey(root strict.Object) (*groth16.VerifyingKey, error) {
	// Another system's key has other members, so the system is checked first.
	if system, ok := root["protocol"].(string); ok && system != snark.Protocol {
		return nil, errSystem(system)
	}
	var f keyFile
	if err := strict.Bind("", root, &f); err != nil {
		return nil, fmt.Errorf("%w; give the output of snarkjs zkey export verificationkey", err)
	}

	switch {
	case f.Curve != snark.Curve:
		return nil, fmt.Errorf("the curve %.32q is not supported; set the circuit up on %s", f.Curve, snark.Curve)
	case f.Public < 1:
		return nil, errors.New("it has no public input, so its proofs are bound to nothing; " +
			"declare the receipt hash public in the circuit")
	case len(f.IC)-1 != f.Public:
		return nil, fmt.Errorf("IC has %d points, which is not one more than nPublic, %d; export the key again",
			len(f.IC), f.Public)
	}

	key := new(groth16.VerifyingKey)
	if err := f.readPoints(key); err != nil {
		return nil, fmt.Errorf("%w; export the key again", err)
	}
	if key.G2.Gamma.X.Equal(&key.G2.Delta.X) {
		return nil, errors.New("vk_delta_2 equals vk_gamma_2, so anyone can forge its proofs; " +
			"run snarkjs zkey contribute first")
	}
	return key, key.Precompute()
}

// readPoints fills key with the file's points.
func (f keyFile) readPoints(key *groth16.VerifyingKey) error {
	if err := readG1(&key.G1.Alpha, f.Alpha); err != nil {
		return named("vk_alpha_1", err)
	}
	if err := readG2(&key.G2.Beta, f.Beta); err != nil {
		return named("vk_beta_2", err)
	}
	if err := readG2(&key.G2.Gamma, f.Gamma); err != nil {
		return named("vk_gamma_2", err)
	}
	if err := readG2(&key.G2.Delta, f.Delta); err != nil {
		return named("vk_delta_2", err)
	}

	key.G1.K = make([]bn254.G1Affine, len(f.IC))
	for i, written := range f.IC {
		if err := readG1(&key.G1.K[i], written); err != nil {
			return fmt.Errorf("IC[%d]: %w", i, err)
		}
	}
	return nil
}

func errSystem(name string) error {
	return fmt.Errorf("the proof system %.32q is not supported; use groth16", name)
}

func readG1(p *bn254.G1Affine, v any) error {
	xy, err := snark.G1(v)
	if err != nil {
		return err
	}
	return setG1(p, xy)
}

func readG2(p *bn254.G2Affine, v any) error {
	xy, err := snark.G2(v)
	if err != nil {
		return err
	}
	return setG2(p, xy)
}

// named puts the name of what was being read in front of an error.
func named(name string, err error) error { return fmt.Errorf("%s: %w", name, err) }

func formatKey(key *groth16.VerifyingKey) ([]byte, error) {
	f := keyFile{
		Protocol: snark.Protocol,
		Curve:    snark.Curve,
		Public:   len(key.G1.K) - 1,
		Alpha:    formatG1(fromG1(key.G1.Alpha)),
		Beta:     formatG2(fromG2(key.G2.Beta)),
		Gamma:    formatG2(fromG2(key.G2.Gamma)),
		Delta:    formatG2(fromG2(key.G2.Delta)),
	}
	for _, p := range key.G1.K {
		f.IC = append(f.IC, formatG1(fromG1(p)))
	}
	return json.Marshal(f)
}

func decimal(numbers ...*big.Int) []string {
	texts := make([]string, len(numbers))
	for i, n := range numbers {
		texts[i] = n.String()
	}
	return texts
}

func formatG1(xy [2]*big.Int) []string { return append(decimal(xy[:]...), "1") }

func formatG2(xy [2][2]*big.Int) [][]string {
	return [][]string{decimal(xy[0][:]...), decimal(xy[1][:]...), {"1", "0"}}
}

// Export returns a receipt's proof as the proof.json and public.json that snarkjs verifies.
// Export itself does not verify the proof.
func Export(r *attest.Receipt) (proof, public json.RawMessage, err error) {
	z, err := proofOf(r)
	if err != nil {
		return nil, nil, err
	}

	proof, err = json.Marshal(map[string]any{
		"pi_a":     formatG1(z.A),
		"pi_b":     formatG2(z.B),
		"pi_c":     formatG1(z.C),
		"protocol": snark.Protocol,
		"curve":    snark.Curve,
	})
	if err != nil {
		return nil, nil, err
	}
	public, err = json.Marshal(decimal(z.PublicSignals...))
	return proof, public, err
}
