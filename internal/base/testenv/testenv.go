// Package testenv finds the outside material that tests use.
package testenv

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/minerd/minerd/internal/base/port"
)

// Root returns the module's top folder.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			tb.Fatal("no go.mod above the test's folder")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns the path of a file in the folder of outside test data, which lies beside the checkout.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(Root(tb), "..", "shared", filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "outside test data is absent: "+err.Error())
	}
	return path
}

// Missing skips a test for want of something, or fails it under CI=true, where nothing may be missing.
func Missing(tb testing.TB, why string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatal(why)
	}
	tb.Skip(why)
}

// Port returns a loopback port that is the test's until it ends, also while nothing listens on it.
func Port(tb testing.TB) string {
	tb.Helper()
	p, release, err := port.Reserve()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(release)
	return strconv.Itoa(p)
}
