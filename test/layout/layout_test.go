// Package layout_test holds the project to the layers that docs/architecture.md draws.
package layout_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/testenv"
)

const module = "github.com/minerd/minerd/"

// layers are folders, from the top down. A package imports only from its own folder and those after it.
var layers = []string{
	"test", "tools", "cmd",
	"internal/ops",
	"node",
	"internal/web",
	"internal/role",
	"internal/storage",
	"internal/core",
	"internal/chain",
	"client", "canary", "gossip", "verify", "evidence", "attest", "task", "inference", "gpu",
	"internal/base",
}

func within(pkg, folder string) bool { return pkg == folder || strings.HasPrefix(pkg, folder+"/") }

// layerOf returns -1 for a package that is in none.
func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(folder string) bool { return within(pkg, folder) })
}

// list returns a field of `go list` for each of the module's packages: "Imports", or "Deps" for all that it links.
func list(t *testing.T, field string) map[string][]string {
	cmd := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, "./...")
	cmd.Dir = testenv.Root(t)
	out, err := cmd.Output()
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
	for pkg, imported := range list(t, "Imports") {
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

// forbid fails if any of some packages has one of the banned paths, or one below it, in its list.
func forbid(t *testing.T, lists map[string][]string, packages, banned []string) {
	t.Helper()
	for _, pkg := range packages {
		if len(lists[pkg]) == 0 {
			t.Errorf("there is no package %s", pkg)
		}
		for _, path := range lists[pkg] {
			if slices.ContainsFunc(banned, func(folder string) bool { return within(path, folder) }) {
				t.Errorf("%s uses %s", pkg, path)
			}
		}
	}
}

var cores = []string{"verify", "internal/core/lifecycle", "internal/core/ledger"}

func TestCoresDoNoIO(t *testing.T) {
	banned := []string{"os", "net", "database/sql", "context", "crypto/rand", "log/slog", module + "internal/storage"}
	forbid(t, list(t, "Imports"), cores, banned)
}

// heavy is what it takes to store, to join a network, to serve, or to run a model.
var heavy = []string{
	"modernc.org/sqlite",
	"github.com/ipfs/boxo/bitswap",
	"github.com/libp2p/go-libp2p/p2p",
	"github.com/NVIDIA/go-nvml",
	"github.com/ollama/ollama",
	"github.com/danielgtaylor/huma",
	module + "gossip",
	module + "internal/storage",
}

func TestCoresAndTheClientLinkNothingHeavy(t *testing.T) {
	linked := list(t, "Deps")
	forbid(t, linked, cores, append([]string{"net/http"}, heavy...))
	forbid(t, linked, []string{"client"}, heavy)
}

var namedPath = regexp.MustCompile(`\b(?:cmd|internal|inference|evidence|verify|node|test)/[\w/]+(?:\.go)?`)

func TestTheArchitecturePageNamesFilesThatExist(t *testing.T) {
	root := testenv.Root(t)
	page, err := os.ReadFile(filepath.Join(root, "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range namedPath.FindAllString(string(page), -1) {
		if _, err := os.Stat(filepath.Join(root, path)); err != nil {
			t.Error(err)
		}
	}
}
