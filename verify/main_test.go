package verify

import (
	"flag"
	"testing"
)

// TestMain fixes the property tests' seed. The -rapid.seed flag overrides it.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}
