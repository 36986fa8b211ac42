package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minerd/minerd/inference/builtin"
	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/score"
)

// runScorer runs `minerd scorer` in a home folder. It returns the output, or for a failure the complaint.
func runScorer(t *testing.T, home string, status int, args ...string) string {
	t.Helper()
	var output, complaint bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "minerd", append([]string{"scorer"}, args...)...)
	cmd.Env = append(os.Environ(), "HOME="+home, "MINERD_SCORER_THREADS=1")
	cmd.Stdout = &output
	cmd.Stderr = &complaint

	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, want status %d: %s", args, err, status, &complaint)
	}
	if status != 0 {
		return complaint.String()
	}
	return output.String()
}

func decodeOutput[T any](t *testing.T, output string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(output), &value); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return value
}

func TestScorerRefusesWrongCalls(t *testing.T) {
	home := t.TempDir()
	for words, args := range map[string][]string{
		"needs a command: install, score": {},
		"starts this process itself":      {"serve"},
		`no backend "abacus"`:             {"install", "--backend", "abacus"},
		"absent.tgz":                      {"install", "--from", filepath.Join(home, "absent.tgz")},
		"answer":                          {"score", "--engine", "builtin", "--prompt", "a"},
		"models: tiny":                    {"score", "--engine", "builtin", "--answer", "a", "--model", "huge"},
		"no token 99999":                  {"score", "--engine", "builtin", "--answer-ids", "1,99999"},
	} {
		if complaint := runScorer(t, home, exitWrongCall, args...); !strings.Contains(complaint, words) {
			t.Errorf("%v: %q lacks %q", args, complaint, words)
		}
	}
}

func TestScorerInstallsAndAgreesWithTheBuiltInEngine(t *testing.T) {
	archive := filepath.Join(testenv.LlamaLibrary(t), "archive.tgz")
	home := t.TempDir()
	hash := fmt.Sprintf("%x", sha256.Sum256(builtin.ModelFile()))
	blob := filepath.Join(home, "sha256-"+hash)
	if err := os.WriteFile(blob, builtin.ModelFile(), 0o600); err != nil {
		t.Fatal(err)
	}

	scoreOn := func(status int, engine string) string {
		return runScorer(t, home, status, "score", "--json", "--engine", engine, "--set", "scorer.models="+home,
			"--model", "sha256:"+hash, "--prompt", "Once upon a time", "--answer", ", there was a dog.")
	}
	if complaint := scoreOn(exitFailed, "none"); !strings.Contains(complaint, "minerd scorer install") {
		t.Errorf("without a library: %s", complaint)
	}
	if complaint := runScorer(t, home, exitFailed, "install", "--from", blob); !strings.Contains(complaint, hash) {
		t.Errorf("from a file that is not pinned: %s", complaint)
	}

	done := decodeOutput[installed](t, runScorer(t, home, 0, "install", "--json", "--from", archive))
	if !strings.HasPrefix(done.Folder, home) || len(done.Devices) == 0 {
		t.Errorf("installed %+v", done)
	}

	got := decodeOutput[score.Result](t, scoreOn(0, "none"))
	want := decodeOutput[score.Result](t, scoreOn(0, "builtin"))
	var spelled string
	for _, token := range got.Tokens {
		spelled += token.Text
	}
	if spelled != ", there was a dog." || math.Abs(got.Logprob-want.Logprob) > 0.05 {
		t.Errorf("got %+v; want %+v", got, want)
	}
}
