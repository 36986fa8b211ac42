// Package testenv finds the outside material that tests use.
package testenv

import (
	"errors"
	"io/fs"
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
// That folder is no part of the repository, so without it the test is skipped, even under CI=true.
// If the folder is there and lacks the file, the test fails.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	folder := filepath.Join(Root(tb), "..", "shared")
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		tb.Skip("this test needs the outside test data in ../shared; CONTRIBUTING.md says what goes there")
	}

	path := filepath.Join(folder, filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		tb.Fatalf("the outside test data is incomplete: %v", err)
	}
	return path
}

// Releases returns the folders in $MINERD_TEST_RELEASES. Each holds a release's binary, minerd, and its source/.
func Releases(tb testing.TB) []string {
	tb.Helper()
	return filepath.SplitList(pathFrom(tb, "MINERD_TEST_RELEASES", "scripts/releases.sh"))
}

// Missing skips a test that lacks something. Under CI=true it fails the test, since .ci/run installs everything.
// `make test` groups the skipped tests by the text of why, which should say how to get what is missing.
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
