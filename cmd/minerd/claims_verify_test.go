package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/minerd/minerd/internal/base/testenv"
	"github.com/minerd/minerd/internal/ops/inspect"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
)

// workspace is a folder in which to run the command.
type workspace struct {
	*testing.T
	dir string
}

func (w workspace) write(name string, data []byte) {
	if err := os.WriteFile(filepath.Join(w.dir, name), data, 0o600); err != nil {
		w.Fatal(err)
	}
}

// expect runs a command line, which must end with status and print part.
func (w workspace) expect(status int, part, line string) []byte {
	w.Helper()
	cmd := exec.Command("minerd", strings.Fields(line)...)
	cmd.Dir = w.dir
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status || !bytes.Contains(out, []byte(part)) || bytes.Contains(out, []byte{0x1b}) {
		w.Fatalf("minerd %s: %v, want status %d and %q in:\n%s", line, err, status, part, out)
	}
	return out
}

func TestClaimsVerifyOnTheVectors(t *testing.T) {
	var vectors struct {
		Domain     struct{ VerifyingContract string }
		Collectors json.RawMessage `json:"trusted_collectors_file"`
		Providers  json.RawMessage `json:"provider_keys_file"`
		Receipts   []struct {
			Receipt json.RawMessage
			Amount  string `json:"amount_wei"`
			Leaf    string
		}
	}
	if err := json.Unmarshal(simtest.Must(os.ReadFile(testenv.Shared(t, "vectors", "aipou-vectors.json")))(t),
		&vectors); err != nil {
		t.Fatal(err)
	}
	var all []byte
	for _, v := range vectors.Receipts {
		all = append(all, v.Receipt...)
	}
	w := workspace{t, t.TempDir()}
	w.write("collectors", vectors.Collectors)
	w.write("providers", vectors.Providers)
	w.write("all", all)
	w.write("altered", bytes.ReplaceAll(all, []byte(`"vectors"`), []byte(`"Vectors"`)))
	w.write("escape", bytes.Replace(all, []byte(`"client"`), []byte(`"\u001b[2J":1,"client"`), 1))
	verify := "claims verify --collectors collectors --providers providers --chain-id 8453 --contract " +
		vectors.Domain.VerifyingContract

	var good, bad struct{ Claims []inspect.ClaimReport }
	for report, out := range map[any][]byte{
		&good: w.expect(0, `"valid":true`, verify+" --json all"),
		&bad:  w.expect(1, "bad_collector_signature", verify+" --json altered"),
	} {
		if err := json.Unmarshal(out, report); err != nil {
			t.Fatal(err)
		}
	}
	for i, want := range vectors.Receipts {
		if got := good.Claims[i]; got.Amount != want.Amount || got.Leaf.String() != want.Leaf || bad.Claims[i].Valid {
			t.Errorf("receipt %d: %+v, and altered %+v", i, got, bad.Claims[i])
		}
	}

	w.expect(0, "provider_signed, reward 4.8165", verify+" all")
	w.expect(1, "already_settled", verify+" all all")
	w.expect(1, "wrong_chain", verify+" --chain-id 1 all")
	w.expect(1, "untrusted_provider", verify+" --providers= all")
	w.expect(1, "daily_limit", verify+" --daily-limit 6 all")
	w.expect(1, "below_token_floor", verify+" --min-tokens 1200 all")
	w.expect(1, "malformed", verify+" escape")
	w.expect(2, "a collectors file is", verify+" --collectors providers all")
	w.expect(2, "a providers file is", verify+" --providers collectors all")
	w.expect(2, "40 hex digits", verify+" --contract 0x12 all")
	w.expect(2, "absent", verify+" absent")
	w.expect(2, "required", "claims verify all")
}
