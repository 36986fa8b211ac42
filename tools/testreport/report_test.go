package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// samples are the packages of a module, each with the body of its test file.
var samples = map[string]string{
	"passes": `
func TestQuiet(t *testing.T) { t.Log("noise") }
func TestOne(t *testing.T) { t.Log("noise"); t.Skip("this test needs: export A=$(a.sh)") }
func TestTwo(t *testing.T) { t.Skip("this test needs: export A=$(a.sh)") }
func TestTool(t *testing.T) { t.Skip("exec: \"jq\": executable file not found in $PATH") }`,
	"fails": `
func TestQuiet(t *testing.T) { t.Log("noise") }
func TestOuter(t *testing.T) { t.Run("inner", func(t *testing.T) { t.Error("wrong sum") }) }`,
	"crashes": `func TestCrash(t *testing.T) { go panic("out of bounds"); select {} }`,
	"broken":  `func TestBroken(t *testing.T) { absent() }`,
}

func TestReportOfARealRun(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "go.mod"), "module sample\n")
	for name, body := range samples {
		write(t, filepath.Join(dir, name, "a_test.go"), "package a\nimport \"testing\"\n"+body)
	}
	tests := exec.Command("go", "test", "-json", "./...")
	tests.Dir = dir
	events, _ := tests.Output() // some of the samples fail

	var out strings.Builder
	if err := report(&out, bytes.NewReader(events)); err != nil {
		t.Fatal(err)
	}
	printed := out.String()

	for _, want := range []string{
		"ok  \tsample/passes\t",
		"--- FAIL: TestOuter/inner", "wrong sum", "FAIL\tsample/fails\t",
		"panic: out of bounds", "FAIL\tsample/crashes\t",
		"undefined: absent", "FAIL\tsample/broken [build failed]",
		"    2  needs: export A=$(a.sh)\n         in sample/passes\n",
		"    1  needs jq on the PATH; on Debian: sudo apt-get install jq\n",
	} {
		if !strings.Contains(printed, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	for _, unwanted := range []string{"noise", "=== RUN", "PASS"} {
		if strings.Contains(printed, unwanted) {
			t.Errorf("the report has %q", unwanted)
		}
	}
	t.Log(printed)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}
