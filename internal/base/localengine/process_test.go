//go:build unix

package localengine_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/minerd/minerd/internal/base/localengine"
)

// script writes a stand-in for the Ollama binary.
func script(t *testing.T, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ollama")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestServerGetsPrivateSettingsAndItsLogExplainsAnEarlyEnd(t *testing.T) {
	t.Setenv("OLLAMA_MODELS", "/the/users/models")
	dir := t.TempDir()
	binary := script(t, `echo "$1 models=$OLLAMA_MODELS no_cloud=$OLLAMA_NO_CLOUD $HOME $OLLAMA_HOST"; exit 3`)
	_, err := localengine.StartOllama(t.Context(), binary, dir)
	for _, want := range []string{"exit status 3", "serve models= no_cloud=1 " + dir + "/home 127.0.0.1:"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancelledStartEndsTheServersChildren(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	binary, dir := script(t, "tail -f /dev/null >'"+pipe+"' & wait"), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error)
	go func() {
		_, err := localengine.StartOllama(ctx, binary, dir)
		ended <- err
	}()
	// Opening waits for the child to start, and reading waits for it to end.
	child, err := os.Open(pipe)
	if err != nil {
		t.Fatal(err)
	}
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := io.ReadAll(child); errors.Join(err, child.Close()) != nil {
		t.Error("cannot read the child's pipe:", err)
	}
}
