package node

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

const day = 24 * time.Hour

// unitSpace matches the spaces around a unit. A space within a number does not match, so "1 5m" stays an error.
var unitSpace = regexp.MustCompile(` *(\pL+) *`)

// Duration is written as in Go ("90s", "1h30m") or in days ("30d").
type Duration time.Duration

func (d Duration) String() string {
	if d > 0 && time.Duration(d)%day == 0 {
		return fmt.Sprintf("%dd", time.Duration(d)/day)
	}
	return time.Duration(d).String()
}

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	s := unitSpace.ReplaceAllString(strings.TrimSpace(string(text)), "$1")
	if number, inDays := strings.CutSuffix(s, "d"); inDays {
		if days, err := strconv.ParseUint(number, 10, 16); err == nil {
			*d = Duration(time.Duration(days) * day)
			return nil
		}
	}

	parsed, err := time.ParseDuration(s)
	if err != nil {
		return fmt.Errorf(`%q is not a length of time such as "250ms", "2m" or "30d"`, text)
	}
	*d = Duration(parsed)
	return nil
}

// Size is a number of bytes, written with a unit ("500MB", "10GiB").
type Size int64

// String writes the size in the largest unit that divides it exactly.
func (s Size) String() string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"}
	n := int64(s)
	unit := 0
	for n != 0 && n%1024 == 0 && unit < len(units)-1 {
		n /= 1024
		unit++
	}
	return strconv.FormatInt(n, 10) + units[unit]
}

// MarshalText implements encoding.TextMarshaler.
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Size) UnmarshalText(text []byte) error {
	n, err := humanize.ParseBytes(string(text))
	// ParseBytes drops commas, so it would read "1,5GB" as 15 GB.
	if err != nil || n > math.MaxInt64 || strings.Contains(string(text), ",") {
		return fmt.Errorf(`%q is not a size such as "500MB" or "1.5GiB"`, text)
	}
	*s = Size(n)
	return nil
}
