package zk

import (
	"math/big"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

// The shape of circomlib's Poseidon for four inputs.
const (
	inputs        = 4
	width         = inputs + 1
	fullRounds    = 8
	partialRounds = 60
)

// arithmetic holds the field's operations. With them, one function can both compute a hash on numbers and prove
// a hash on a circuit's wires.
type arithmetic[T any] struct {
	constant func(fr.Element) T
	add, mul func(a, b T) T
}

var onNumbers = arithmetic[fr.Element]{
	constant: func(c fr.Element) fr.Element { return c },
	add:      func(a, b fr.Element) fr.Element { return *a.Add(&a, &b) },
	mul:      func(a, b fr.Element) fr.Element { return *a.Mul(&a, &b) },
}

func (f arithmetic[T]) poseidon(in [inputs]T) T {
	p := parameters()
	zero := f.constant(fr.Element{})
	state := [width]T{zero}
	copy(state[1:], in[:])

	for round, constants := range p.rounds {
		// A round adds constants, and then takes the fifth power: of every element in a full round, and of
		// the first alone in a partial one.
		full := round < fullRounds/2 || round >= fullRounds/2+partialRounds
		for i, c := range constants {
			state[i] = f.add(state[i], f.constant(c))
			if full || i == 0 {
				square := f.mul(state[i], state[i])
				state[i] = f.mul(f.mul(square, square), state[i])
			}
		}

		// The round ends by multiplying the state by the matrix.
		before := state
		for i, row := range p.matrix {
			state[i] = zero
			for j, c := range row {
				state[i] = f.add(state[i], f.mul(before[j], f.constant(c)))
			}
		}
	}
	return state[0]
}

type poseidonParameters struct {
	rounds [fullRounds + partialRounds][width]fr.Element
	matrix [width][width]fr.Element
}

// parameters derives the constants as the Poseidon paper does. Libraries do not export their constants,
// and they parse the constants of every width when the program starts.
var parameters = sync.OnceValue(func() *poseidonParameters {
	p := new(poseidonParameters)
	g := newGrain()
	for round := range p.rounds {
		for i := range width {
			n := g.number()
			for n.Cmp(fr.Modulus()) >= 0 {
				n = g.number()
			}
			p.rounds[round][i].SetBigInt(n)
		}
	}

	var xy [2 * width]fr.Element
	for i := range xy {
		xy[i].SetBigInt(g.number())
	}
	for i := range width {
		for j := range width {
			sum := new(fr.Element).Add(&xy[i], &xy[width+j])
			p.matrix[i][j].Inverse(sum) // a Cauchy matrix
		}
	}
	return p
})

// grain is the paper's 80-bit shift register, one bit to a byte.
type grain []byte

func newGrain() *grain {
	const primeField, powerSBox = 1, 0
	seed := []struct{ value, bits int }{
		{primeField, 2},
		{powerSBox, 4},
		{fr.Bits, 12},
		{width, 12},
		{fullRounds, 10},
		{partialRounds, 10},
		{1<<30 - 1, 30},
	}

	g := new(grain)
	for _, field := range seed {
		for i := field.bits - 1; i >= 0; i-- {
			*g = append(*g, byte(field.value>>i&1))
		}
	}

	for range 160 {
		g.step()
	}
	return g
}

func (g *grain) step() byte {
	s := *g
	bit := s[62] ^ s[51] ^ s[38] ^ s[23] ^ s[13] ^ s[0]
	copy(s, s[1:])
	s[len(s)-1] = bit
	return bit
}

// number draws fr.Bits bits. Of each pair of steps, the first says whether the second is kept.
func (g *grain) number() *big.Int {
	n := new(big.Int)
	for i := fr.Bits - 1; i >= 0; {
		keep := g.step()
		bit := g.step()
		if keep == 1 {
			n.SetBit(n, i, uint(bit))
			i--
		}
	}
	return n
}
