// Package layout_test keeps imports pointing one way.
package layout_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/testenv"
)

const module = "github.com/minerd/minerd/"

// layers go from top to bottom. internal/base holds helpers that know nothing of the rest.
var layers = []string{
	"test", "tools", "cmd", "node", "internal", "canary", "gossip", "verify", "evidence", "attest", "task", "inference",
	"gpu", "internal/base",
}

func layerOf(pkg string) int {
	if strings.HasPrefix(pkg, "internal/base/") {
		return len(layers) - 1
	}
	top, _, _ := strings.Cut(pkg, "/")
	return slices.Index(layers, top)
}

func imports(t *testing.T) map[string][]string {
	list := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	list.Dir = testenv.Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		all[strings.TrimPrefix(fields[0], module)] = fields[1:]
	}
	return all
}

func TestImportsPointDown(t *testing.T) {
	for pkg, imported := range imports(t) {
		if layerOf(pkg) < 0 {
			t.Errorf("%s is in no layer", pkg)
		}
		for _, path := range imported {
			if other, ours := strings.CutPrefix(path, module); ours && layerOf(other) < layerOf(pkg) {
				t.Errorf("%s imports %s, which is above it", pkg, other)
			}
		}
	}
}

func TestCoresDoNoIO(t *testing.T) {
	all := imports(t)
	for core, banned := range map[string][]string{
		"verify": {"os", "net", "net/http", "database/sql", "context", "crypto/rand", "log/slog"},
		"internal/core/lifecycle": {
			"os", "net", "net/http", "database/sql", "context", "crypto/rand", "log/slog", module + "internal/storage/store",
		},
	} {
		if len(all[core]) == 0 {
			t.Errorf("there is no package %s", core)
		}
		for _, path := range banned {
			if slices.Contains(all[core], path) {
				t.Errorf("%s imports %s", core, path)
			}
		}
	}
}
