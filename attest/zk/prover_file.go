package zk

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	groth16 "github.com/consensys/gnark/backend/groth16/bn254"
)

const proverVersion = 1

// proverFile is the file of a proving key. gnark's own format states lengths, and its reader allocates whatever they
// say. So this file holds only the key's points, compressed and in base64, and the circuit fixes their number.
type proverFile struct {
	Version int    `json:"version"`
	Circuit entry  `json:"circuit"`
	Points  string `json:"proving_key"`
}

// MarshalJSON writes the proving key's file.
func (p Prover) MarshalJSON() ([]byte, error) {
	var points []byte
	g1, g2 := pointsOf(p.key)
	for _, point := range g1 {
		compressed := point.Bytes()
		points = append(points, compressed[:]...)
	}
	for _, point := range g2 {
		compressed := point.Bytes()
		points = append(points, compressed[:]...)
	}

	encoded := base64.StdEncoding.EncodeToString(points)
	return json.Marshal(proverFile{Version: proverVersion, Circuit: p.circuit.entry, Points: encoded})
}

// ParseProver reads what MarshalJSON writes, in any Unicode encoding. It makes one proof to test the key.
func ParseProver(data []byte) (_ *Prover, err error) {
	var f proverFile
	if err := parseFile(data, proverVersion, &f); err != nil {
		return nil, fmt.Errorf("not a proving key, as minerd zk setup writes: %w", err)
	}

	p := new(Prover)
	if p.circuit, err = f.Circuit.register(); err != nil {
		return nil, named("circuit", err)
	}

	// gnark gives the shape of a key in no other way, so a new key is made and its points are then overwritten.
	if p.key, _, err = newKeys(); err != nil {
		return nil, err
	}
	if err := p.load(f.Points); err != nil {
		return nil, fmt.Errorf("proving_key is damaged (%w); copy the file again", err)
	}
	return p, nil
}

// load overwrites the points of p.key with those of a file, and tests the result.
func (p *Prover) load(encoded string) error {
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return err
	}

	g1, g2 := pointsOf(p.key)
	g1Bytes := len(g1) * bn254.SizeOfG1AffineCompressed
	g2Bytes := len(g2) * bn254.SizeOfG2AffineCompressed
	if want := g1Bytes + g2Bytes; len(data) != want {
		return fmt.Errorf("it has %d bytes, not %d", len(data), want)
	}
	g1Err := decompress(g1, data[:g1Bytes])
	g2Err := decompress(g2, data[g1Bytes:])
	if err := errors.Join(g1Err, g2Err); err != nil {
		return err
	}

	sample := [inputs]fr.Element{fr.NewElement(1), fr.NewElement(2), fr.NewElement(3), fr.NewElement(4)}
	z, err := p.prove(sample)
	if err != nil {
		return err
	}
	_, err = p.circuit.verify(z)
	return err
}

func decompress[P interface{ SetBytes([]byte) (int, error) }](points []P, data []byte) error {
	size := len(data) / len(points)
	for i, p := range points {
		if _, err := p.SetBytes(data[i*size : (i+1)*size]); err != nil {
			return err
		}
	}
	return nil
}

// pointsOf lists every point of a key, in the order of the file.
func pointsOf(k *groth16.ProvingKey) (g1 []*bn254.G1Affine, g2 []*bn254.G2Affine) {
	g1 = appendEach([]*bn254.G1Affine{&k.G1.Alpha, &k.G1.Beta, &k.G1.Delta}, k.G1.A, k.G1.B, k.G1.Z, k.G1.K)
	g2 = appendEach([]*bn254.G2Affine{&k.G2.Beta, &k.G2.Delta}, k.G2.B)
	return g1, g2
}

// appendEach appends a pointer to each element of each list.
func appendEach[T any](pointers []*T, lists ...[]T) []*T {
	for _, list := range lists {
		for i := range list {
			pointers = append(pointers, &list[i])
		}
	}
	return pointers
}
