package task

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/must"
)

var update = flag.Bool("update", false, "rewrite the golden file")

// Nodes of different releases share a network, and auditors recompute old records. A line of the
// golden file that changes needs a new Version.
func TestWireFormatIsUnchanged(t *testing.T) {
	var b strings.Builder
	for _, k := range kinds() {
		fmt.Fprintf(&b, "%s %x\n", k.sample.Kind(), k.signed)
	}
	roster := Roster{{alice.ID(), 1, true}, {bob.ID(), 5, false}, {carol.ID(), 9, false}}
	for _, line := range [][2]any{
		{"id", alice.ID()},
		{"derived", alice.Derive("purpose", 1, "part")},
		{"input-commitment", Input{"prompt", []string{"stop"}, "{}", Hash{1}}.Commitment()},
		{"bare-input-commitment", Input{Prompt: "prompt"}.Commitment()},
		{"answer-commitment", Commitment(taskID, bob.ID(), someCID, Hash{1})},
		{"beacon-commitment", BeaconCommitment(Hash{1})},
		{"seed", Seed(Hash{1}, taskID, Hash{2})},
		{"replay-request", sampleRequest().Hash()},
		{"roster", roster.Hash()},
		{"ranking", roster.Rank(Hash{1})},
	} {
		fmt.Fprintln(&b, line[0], line[1])
	}
	const path = "testdata/wire-v1.txt"
	if *update {
		if err := os.WriteFile(path, []byte(b.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, got := strings.Split(string(must.Get(os.ReadFile(path))), "\n"), strings.Split(b.String(), "\n")
	if len(got) != len(want) {
		t.Fatalf("%d lines, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i] != strings.TrimSpace(want[i]) {
			t.Errorf("got  %s\nwant %s", got[i], want[i])
		}
	}
}
