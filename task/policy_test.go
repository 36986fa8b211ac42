package task

import (
	"strings"
	"testing"
)

func TestPick(t *testing.T) {
	model := Model{Digest: "main", Equivalents: []string{"same"}, Families: []string{"ollama", "vllm"}}
	for name, c := range map[string]struct{ held, family, want string }{
		"its own weights come first":                {"same main", "ollama", "main"},
		"equivalent weights":                        {"other same", "vllm", "same"},
		"other weights":                             {"other", "vllm", ""},
		"an engine that was not calibrated":         {"main same", "llama-server", ""},
		"a released miner":                          {"main", "", "main"},
		"a released miner, which cannot substitute": {"same", "", ""},
	} {
		if got, ok := model.Pick(strings.Fields(c.held), c.family); got != c.want || ok != (c.want != "") {
			t.Errorf("%s: picked %q", name, got)
		}
	}
}

func TestTheControlStyleLeavesAReplaysHashAlone(t *testing.T) {
	plain := ReplayRequest{Task: NewID(), Prompt: "a", Offsets: []int{0}, Steps: 1}
	styled := plain
	styled.Controls = &ControlStyle{Hidden: true, EndTokens: []string{"</s>"}, Listed: []uint16{1}}
	if plain.Hash() != styled.Hash() {
		t.Error("a released verifier would answer under another hash")
	}
}
