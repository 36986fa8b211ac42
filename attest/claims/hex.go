package claims

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/minerd/minerd/internal/base/eip712"
)

// Hash is a bytes32, written in 0x hex.
type Hash [32]byte

func (h Hash) String() string { return "0x" + hex.EncodeToString(h[:]) }

// MarshalText writes lower case.
func (h Hash) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText reads either case.
func (h *Hash) UnmarshalText(text []byte) error { return unhex(h[:], string(text)) }

// Address is an account or a contract on an EVM chain.
type Address [20]byte

func (a Address) String() string { return eip712.Checksummed(a) }

// MarshalText writes the mixed case of EIP-55.
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads 0x hex. In mixed case the checksum must be right.
func (a *Address) UnmarshalText(text []byte) error {
	var parsed Address
	if err := unhex(parsed[:], string(text)); err != nil {
		return err
	}

	digits := string(text[2:])
	mixedCase := digits != strings.ToLower(digits) && digits != strings.ToUpper(digits)
	if mixedCase && string(text) != parsed.String() {
		return fmt.Errorf("%s fails its EIP-55 checksum, so it is probably mistyped; copy it again", text)
	}
	*a = parsed
	return nil
}

func unhex(dst []byte, text string) error {
	digits, prefixed := strings.CutPrefix(text, "0x")
	data, err := hex.DecodeString(digits)
	if !prefixed || err != nil || len(data) != len(dst) {
		return fmt.Errorf("want 0x and %d hex digits", 2*len(dst))
	}
	copy(dst, data)
	return nil
}
