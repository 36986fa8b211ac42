// Package snark reads the JSON in which snarkjs writes numbers, points and Groth16 proofs. It does no arithmetic.
package snark

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"github.com/minerd/minerd/attest/internal/strict"
)

// The names that snarkjs gives the proof system and BN254.
const (
	Protocol = "groth16"
	Curve    = "bn128"
)

// integerPattern allows 512 bits, more than any curve in use needs.
var integerPattern = regexp.MustCompile(`^(0x[0-9a-fA-F]{1,128}|[0-9]{1,155})$`)

// Integers reads an array of unsigned integers in decimal or 0x hex. Anything else gives nil.
func Integers(v any) (numbers []*big.Int) {
	list, _ := v.([]any)
	for _, v := range list {
		text, _ := v.(string)
		if number, ok := v.(json.Number); ok {
			text = string(number)
		}
		if !integerPattern.MatchString(text) {
			return nil
		}

		base := 10
		if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
			text = digits
			base = 16
		}
		n, _ := new(big.Int).SetString(text, base)
		numbers = append(numbers, n)
	}
	return numbers
}

// G1 reads [x, y] or [x, y, 1].
func G1(v any) ([2]*big.Int, error) {
	n := Integers(v)
	if len(n) == 3 && is(n[2], 1) {
		n = n[:2]
	}

	if len(n) != 2 {
		return [2]*big.Int{}, errors.New("want [x, y] or [x, y, 1], in unsigned integers")
	}
	return [2]*big.Int(n), nil
}

// G2 reads [x, y] or [x, y, [1, 0]], where x and y are pairs.
func G2(v any) ([2][2]*big.Int, error) {
	rows, _ := v.([]any)
	if len(rows) == 3 {
		if z := Integers(rows[2]); len(z) == 2 && is(z[0], 1) && is(z[1], 0) {
			rows = rows[:2]
		}
	}

	if len(rows) == 2 {
		x := Integers(rows[0])
		y := Integers(rows[1])
		if len(x) == 2 && len(y) == 2 {
			return [2][2]*big.Int{[2]*big.Int(x), [2]*big.Int(y)}, nil
		}
	}
	return [2][2]*big.Int{}, errors.New("want [x, y] or [x, y, [1, 0]], where x and y are pairs of unsigned integers")
}

func is(n *big.Int, want int64) bool { return n.Cmp(big.NewInt(want)) == 0 }

// Proof reads the points a, b and c, or pi_a, pi_b and pi_c.
func Proof(proof strict.Object) (a [2]*big.Int, b [2][2]*big.Int, c [2]*big.Int, err error) {
	prefix := ""
	if proof["pi_a"] != nil || proof["pi_b"] != nil || proof["pi_c"] != nil {
		prefix = "pi_"
		if proof["a"] != nil || proof["b"] != nil || proof["c"] != nil {
			return a, b, c, errors.New("it has both a, b, c and pi_a, pi_b, pi_c; keep one form")
		}
	}

	for _, label := range []struct{ name, want string }{{"protocol", Protocol}, {"curve", Curve}} {
		if got := proof[label.name]; got != nil && got != label.want {
			return a, b, c, fmt.Errorf("%s is %.32q, not %s", label.name, fmt.Sprint(got), label.want)
		}
	}

	if a, err = G1(proof[prefix+"a"]); err != nil {
		return a, b, c, fmt.Errorf("%sa: %w", prefix, err)
	}
	if b, err = G2(proof[prefix+"b"]); err != nil {
		return a, b, c, fmt.Errorf("%sb: %w", prefix, err)
	}
	if c, err = G1(proof[prefix+"c"]); err != nil {
		return a, b, c, fmt.Errorf("%sc: %w", prefix, err)
	}
	return a, b, c, nil
}
