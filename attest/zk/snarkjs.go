package zk

import (
	"cmp"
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

func parseKey(root strict.Object) (*groth16.VerifyingKey, error) {
	if system, ok := root["protocol"].(string); ok && system != snark.Protocol {
		return nil, errSystem(system)
	}
	var f keyFile
	switch err := strict.Bind("", root, &f); {
	case err != nil:
		return nil, fmt.Errorf("%w; give the output of snarkjs zkey export verificationkey", err)
	case f.Curve != snark.Curve:
		return nil, fmt.Errorf("the curve %.32q is not supported; set the circuit up on %s", f.Curve, snark.Curve)
	case f.Public < 1:
		return nil, errors.New("it has no public input, so its proofs are bound to nothing; declare the receipt hash public in the circuit")
	case len(f.IC)-1 != f.Public:
		return nil, fmt.Errorf("IC has %d points, which is not one more than nPublic, %d; export the key again", len(f.IC), f.Public)
	}
	key := new(groth16.VerifyingKey)
	err := cmp.Or(readG1(&key.G1.Alpha, "vk_alpha_1", f.Alpha), readG2(&key.G2.Beta, "vk_beta_2", f.Beta),
		readG2(&key.G2.Gamma, "vk_gamma_2", f.Gamma), readG2(&key.G2.Delta, "vk_delta_2", f.Delta))
	key.G1.K = make([]bn254.G1Affine, len(f.IC))
	for i := 0; i < len(f.IC) && err == nil; i++ {
		err = readG1(&key.G1.K[i], fmt.Sprintf("IC[%d]", i), f.IC[i])
	}
	if err != nil {
		return nil, fmt.Errorf("%w; export the key again", err)
	}
	if key.G2.Gamma.X.Equal(&key.G2.Delta.X) {
		return nil, errors.New("vk_delta_2 equals vk_gamma_2, so anyone can forge its proofs; run snarkjs zkey contribute first")
	}
	return key, key.Precompute()
}

func errSystem(name string) error {
	return fmt.Errorf("the proof system %.32q is not supported; use groth16", name)
}

func readG1(p *bn254.G1Affine, name string, v any) error {
	xy, err := snark.G1(v)
	if err == nil {
		err = setG1(p, xy)
	}
	return named(name, err)
}

func readG2(p *bn254.G2Affine, name string, v any) error {
	xy, err := snark.G2(v)
	if err == nil {
		err = setG2(p, xy)
	}
	return named(name, err)
}

func named(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

func formatKey(key *groth16.VerifyingKey) ([]byte, error) {
	f := keyFile{
		Protocol: snark.Protocol, Curve: snark.Curve, Public: len(key.G1.K) - 1, Alpha: formatG1(fromG1(key.G1.Alpha)),
		Beta: formatG2(fromG2(key.G2.Beta)), Gamma: formatG2(fromG2(key.G2.Gamma)), Delta: formatG2(fromG2(key.G2.Delta)),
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

// Export returns a receipt's proof as the proof.json and public.json that snarkjs verifies. It does not verify it.
func Export(r *attest.Receipt) (proof, public json.RawMessage, err error) {
	z, err := proofOf(r)
	if err != nil {
		return nil, nil, err
	}
	proof, err = json.Marshal(map[string]any{
		"pi_a": formatG1(z.A), "pi_b": formatG2(z.B), "pi_c": formatG1(z.C), "protocol": snark.Protocol, "curve": snark.Curve,
	})
	if err != nil {
		return nil, nil, err
	}
	public, err = json.Marshal(decimal(z.PublicSignals...))
	return proof, public, err
}
