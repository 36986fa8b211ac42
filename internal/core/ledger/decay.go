package ledger

import (
	"math/big"
	"sync"
)

// fractionBits is how many bits of a fixed-point number lie after the point. Every node must reach the same
// credits, so decay uses fixed point and not floating point.
const fractionBits = 96

// roots returns 2^(-1/2), 2^(-1/4) and so on, in fixed point.
var roots = sync.OnceValue(func() (all [64]*big.Int) {
	root := new(big.Int).Lsh(big.NewInt(1), fractionBits-1) // one half
	for i := range all {
		// A square root halves the bits after the point, so they are doubled first.
		widened := new(big.Int).Lsh(root, fractionBits)
		root = new(big.Int).Sqrt(widened)
		all[i] = root
	}
	return all
})

// halve returns v × 2^(-elapsed/halfLife), rounded to the nearest whole number.
func halve(v, elapsed, halfLife int64) int64 {
	// This check comes first because halfLife is 0 until the log has set the parameters.
	if v == 0 {
		return 0
	}
	halvings := elapsed / halfLife
	if halvings > 62 {
		return 0
	}

	// One shift both converts v to fixed point and applies the whole half-lives.
	x := new(big.Int).Lsh(big.NewInt(v), uint(fractionBits-halvings))

	// Long division gives the binary digits of the remaining fraction of a half-life. Each 1 applies its root.
	rest := elapsed % halfLife
	for i := 0; rest > 0 && i < len(roots()); i++ {
		rest *= 2
		if rest >= halfLife {
			rest -= halfLife
			x.Mul(x, roots()[i])
			x.Rsh(x, fractionBits)
		}
	}

	halves := x.Rsh(x, fractionBits-1).Int64()
	return (halves + 1) / 2
}
