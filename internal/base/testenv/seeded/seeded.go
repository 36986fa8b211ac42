// Package seeded makes property tests repeatable. It imports nothing of minerd's, so any package's tests can use it.
package seeded

import (
	"flag"
	"testing"
)

// Run is a TestMain that fixes the property tests' seed. The -rapid.seed flag overrides it.
func Run(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}
