package zk

import (
	"errors"
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

var (
	errRange    = errors.New("a coordinate is not below the field's modulus")
	errInfinity = errors.New("it is the point at infinity")
	errCurve    = errors.New("it is not on the curve BN254")
	errSubgroup = errors.New("it is on the curve, but outside the subgroup")
	errSwapped  = errors.New("its pairs are in the EVM's order; swap each, so that the real part comes first")
)

// point is what the two groups have in common.
type point interface {
	IsInfinity() bool
	IsOnCurve() bool
	IsInSubGroup() bool
}

// setPoint fills the coordinates of p. It refuses a point that is not a finite element of the group, and
// a coordinate that is not reduced, so that each point has only one spelling.
func setPoint(p point, coordinates []*fp.Element, values ...*big.Int) error {
	for i, n := range values {
		if n.Cmp(fp.Modulus()) >= 0 {
			return errRange
		}
		coordinates[i].SetBigInt(n)
	}

	switch {
	case p.IsInfinity():
		return errInfinity
	case !p.IsOnCurve():
		return errCurve
	case !p.IsInSubGroup():
		return errSubgroup
	}
	return nil
}

func setG1(p *bn254.G1Affine, xy [2]*big.Int) error {
	return setPoint(p, []*fp.Element{&p.X, &p.Y}, xy[0], xy[1])
}

func setG2(p *bn254.G2Affine, xy [2][2]*big.Int) error {
	coordinates := []*fp.Element{&p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1}
	x := xy[0]
	y := xy[1]
	err := setPoint(p, coordinates, x[0], x[1], y[0], y[1])
	if !errors.Is(err, errCurve) {
		return err
	}

	// The EVM writes each pair the other way round. Such a point is still refused, but with a more helpful error.
	if setPoint(p, coordinates, x[1], x[0], y[1], y[0]) == nil {
		return errSwapped
	}
	return err
}

func pairOf(a, b fp.Element) [2]*big.Int {
	return [2]*big.Int{a.BigInt(new(big.Int)), b.BigInt(new(big.Int))}
}

func fromG1(p bn254.G1Affine) [2]*big.Int { return pairOf(p.X, p.Y) }

func fromG2(p bn254.G2Affine) [2][2]*big.Int {
	return [2][2]*big.Int{pairOf(p.X.A0, p.X.A1), pairOf(p.Y.A0, p.Y.A1)}
}
