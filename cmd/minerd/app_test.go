package main

import (
	"encoding/json"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/minerd/minerd/internal/storage/datadir"
)

func TestJSONCannotSteerATerminal(t *testing.T) {
	const answer = "a\x1b[2J\u009b2J\u202e\x7f\n\\\u009d é"
	var out strings.Builder
	var back string
	if err := (&app{out: &out, json: true}).report(answer, nil); err != nil ||
		strings.ContainsAny(out.String(), "\x1b\u009b\u009d\u202e\x7f") {
		t.Errorf("%q, %v", out.String(), err)
	}
	if err := json.Unmarshal([]byte(out.String()), &back); err != nil || back != answer {
		t.Errorf("it reads back as %q, %v", back, err)
	}
}

func TestRawEvidenceIsKeptFromATerminal(t *testing.T) {
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Skip("no terminal:", err)
	}
	defer terminal.Close()
	if !isTerminal(terminal) {
		t.Skip("this system's /dev/ptmx is no terminal")
	}
	root := (&app{out: terminal}).root()
	root.SetArgs([]string{"evidence", "export", "--dir", t.TempDir(), "CID", "-"})
	if err := root.ExecuteContext(t.Context()); err == nil || !strings.Contains(err.Error(), "not for a terminal") {
		t.Error(err)
	}
}

func TestAServiceOutlastsPassingTrouble(t *testing.T) {
	for cause, want := range map[error]bool{syscall.ENOSPC: false, datadir.ErrBusy: false, syscall.EACCES: true} {
		if isWrongCall(wrong(&fs.PathError{Op: "write", Path: datadir.MembershipFile, Err: cause})) != want {
			t.Errorf("%v: a wrong call is %v", cause, !want)
		}
	}
}
