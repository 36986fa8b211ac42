// Package compat_test guards the two promises of CONTRIBUTING.md against every release: a program that was written
// for a release keeps working, and what a release has stored opens whole.
//
// The tests run the binaries and read their JSON, as an outside program would. They use none of today's types, since a
// renamed field would then change on both sides and go unnoticed.
package compat_test

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/minerd/minerd/internal/base/testenv"
)

var given = flag.String("minerd", "", "the absolute path of a binary to test, in place of a build of the checkout")

// version is one minerd: a release, or today's.
type version struct {
	name   string
	binary string
	source string
}

// buildFolder holds today's binary while the tests run.
var buildFolder string

func TestMain(m *testing.M) {
	var err error
	buildFolder, err = os.MkdirTemp("", "minerd-compat-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildFolder)
	m.Run()
}

// buildToday returns the path of today's binary.
var buildToday = sync.OnceValues(func() (string, error) {
	if *given != "" {
		return *given, nil
	}

	if err := dependOnSource(); err != nil {
		return "", err
	}
	binary := filepath.Join(buildFolder, "minerd")
	if out, err := exec.Command("go", "build", "-o", binary, "../../cmd/minerd").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return binary, nil
})

// dependOnSource lists every folder of the checkout. `go test` reuses a result until something that the test imported
// or read has changed, and these tests import nothing of the product.
func dependOnSource() error {
	return filepath.WalkDir("../..", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
}

// forEachRelease runs a test once for each release.
func forEachRelease(t *testing.T, test func(t *testing.T, released, today version)) {
	if testing.Short() {
		t.Skip("it builds and runs minerd")
	}
	folders := testenv.Releases(t)
	t.Parallel()

	binary, err := buildToday()
	check(t, err)
	today := version{name: "today", binary: binary, source: testenv.Root(t)}

	for _, folder := range folders {
		released := version{
			name:   filepath.Base(folder),
			binary: filepath.Join(folder, "minerd"),
			source: filepath.Join(folder, "source"),
		}
		t.Run(released.name, func(t *testing.T) { test(t, released, today) })
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
