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

// unitSpace finds the spaces around a unit. Those within a number stay, and make it an error.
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
	if days, err := strconv.ParseUint(strings.TrimSuffix(s, "d"), 10, 16); err == nil && strings.HasSuffix(s, "d") {
		*d = Duration(time.Duration(days) * day)
		return nil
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

func (s Size) String() string {
	n := int64(s)
	unit := 0
	for n != 0 && n%1024 == 0 && unit < 5 {
		n = n / 1024
		unit++
	}
	return strconv.FormatInt(n, 10) + []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"}[unit]
}

// MarshalText implements encoding.TextMarshaler.
func (s Size) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Size) UnmarshalText(text []byte) error {
	n, err := humanize.ParseBytes(string(text))
	// The library drops commas, which would read a decimal comma as a tenfold size.
	if err != nil || n > math.MaxInt64 || strings.Contains(string(text), ",") {
		return fmt.Errorf(`%q is not a size such as "500MB" or "1.5GiB"`, text)
	}
	*s = Size(n)
	return nil
}
