package ledger

import (
	"fmt"
	"math/bits"
	"regexp"
	"strconv"
	"strings"
)

// Amount is a number of billionths of a coin. As text and in JSON it is a decimal number of coins.
type Amount int64

const (
	// Coin is the unit in which people count.
	Coin Amount = 1e9
	// MaxSupply bounds all grants together, so that no sum can overflow.
	MaxSupply = 1e8 * Coin
)

var amountPattern = regexp.MustCompile(`^(\d{0,9})(?:\.(\d{1,9}))?$`)

// ParseAmount reads a number of coins, such as "0.25".
func ParseAmount(s string) (Amount, error) {
	parts := amountPattern.FindStringSubmatch(s)
	if parts == nil || s == "" {
		return 0, fmt.Errorf(
			"%.40q is not a number of coins such as 12 or 0.25, with at most 9 digits on each side of the point", s)
	}

	coins := parts[1]
	billionths := (parts[2] + "000000000")[:9]
	n, err := strconv.ParseInt(coins+billionths, 10, 64)
	return Amount(n), err
}

func (a Amount) String() string {
	if a < 0 {
		return "-" + (-a).String()
	}

	decimal := fmt.Sprintf("%d.%09d", a/Coin, a%Coin)
	decimal = strings.TrimRight(decimal, "0")
	return strings.TrimSuffix(decimal, ".")
}

// MarshalText implements encoding.TextMarshaler.
func (a Amount) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (a *Amount) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAmount(string(text))
	return err
}

// BasisPoints is a share in hundredths of a percent.
type BasisPoints int64

// whole is 100%.
const whole BasisPoints = 10_000

// Of returns the share of an amount, rounded down.
func (b BasisPoints) Of(a Amount) Amount { return scale(a, int64(b), int64(whole)) }

// saturated stands for a result that is too large. It exceeds any real sum, yet a few such results can be added
// without overflow.
const saturated = 1 << 60

// scale returns v*num/den, rounded down and capped at saturated. No argument may be negative.
func scale[T ~int64](v T, num, den int64) T {
	high, low := bits.Mul64(uint64(v), uint64(num))
	if high >= uint64(den) {
		return saturated // The quotient would not fit in 64 bits.
	}

	quotient, _ := bits.Div64(high, low, uint64(den))
	return T(min(quotient, saturated))
}
