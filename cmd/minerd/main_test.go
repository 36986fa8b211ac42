package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/task"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"minerd": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits STATUS ARGS... runs minerd, which must end with that status.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				var exit *exec.ExitError
				if errors.As(ts.Exec("minerd", args[1:]...), &exit) {
					status = exit.ExitCode()
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
			// member FILE NAME TO copies one member of a JSON object to a file.
			"member": func(ts *testscript.TestScript, _ bool, args []string) {
				var object map[string]json.RawMessage
				ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &object))
				ts.Check(os.WriteFile(ts.MkAbs(args[2]), object[args[1]], 0o600))
			},
		},
	})
}

func TestDemoFlagsEveryCheat(t *testing.T) {
	kinds := append(sim.Kinds(), "")
	if testing.Short() {
		kinds = []string{"swap", ""}
	}
	for _, kind := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			args := []string{"demo", "--json", "--cheat", kind}
			if kind == "lazy-verifier" {
				args = append(args, "--tasks", "48") // enough that it is drawn
			}
			out, err := exec.Command("minerd", args...).Output()
			var report demoReport
			if err := errors.Join(err, json.Unmarshal(out, &report)); err != nil {
				t.Fatal(err)
			}
			flagged := 0
			for _, result := range report.Tasks {
				for _, m := range result.Miners {
					if m.Verdict != task.Pass && slices.Contains(report.Cheats, m.ID) {
						flagged++
					} else if m.Verdict != task.Pass {
						t.Errorf("an honest miner: %+v", m)
					}
				}
				for _, v := range result.Verifiers {
					if !v.Accepted && slices.Contains(report.Cheats, v.Verifier) {
						flagged++
					}
				}
				if result.Verdict != task.Pass {
					t.Errorf("the task is %s", result.Verdict)
				}
			}
			if (flagged > 0) != (kind != "") || len(report.Tasks) == 0 || report.Audited != len(report.Tasks) {
				t.Errorf("flagged %d times in %d tasks, of which %d were audited", flagged, len(report.Tasks), report.Audited)
			}
		})
	}
}
