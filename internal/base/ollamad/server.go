// Package ollamad runs a private Ollama server for tests and benchmarks.
package ollamad

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ollama/ollama/api"

	"github.com/minerd/minerd/internal/base/port"
)

const (
	// startTimeout allows for GPU discovery on a busy machine.
	startTimeout = 2 * time.Minute
	pollInterval = 20 * time.Millisecond
	// logTailBytes is enough of the log to show why the server ended.
	logTailBytes = 2000
)

// Server is a running `ollama serve` that listens on loopback and has its cloud features off.
type Server struct {
	// URL is the base address, such as "http://127.0.0.1:20123".
	URL string

	client *api.Client
	cmd    *exec.Cmd
	exited chan struct{}
	stop   sync.Once
}

// Start runs the binary on a free port and waits until it answers. The server keeps its home folder
// and ollama.log under dir. The context bounds only the start: call Stop to end the server.
func Start(ctx context.Context, binary, dir string) (*Server, error) {
	home, err := filepath.Abs(filepath.Join(dir, "home"))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(home, 0o700); err != nil {
		return nil, err
	}
	log, err := os.Create(filepath.Join(dir, "ollama.log"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = log.Close() }() // The server holds its own descriptor.
	number, release, err := port.Reserve()
	if err != nil {
		return nil, err
	}
	defer release() // By then the server holds the port, or has ended.
	address := fmt.Sprint("127.0.0.1:", number)

	// Without keep-alives the client leaves no goroutine behind.
	web := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	s := &Server{
		URL:    "http://" + address,
		client: api.NewClient(&url.URL{Scheme: "http", Host: address}, web),
		cmd:    exec.Command(binary, "serve"),
		exited: make(chan struct{}),
	}
	s.cmd.Env = environment(address, home)
	s.cmd.Stdout, s.cmd.Stderr = log, log
	s.cmd.SysProcAttr = processAttributes()
	if err := s.launch(); err != nil {
		return nil, fmt.Errorf("cannot run Ollama (scripts/ollama.sh prints the path of a binary): %w", err)
	}
	if err := s.await(ctx); err != nil {
		s.Stop()
		return nil, fmt.Errorf("%s serve did not come up: %w; its log ends:\n%s", binary, err, tail(log.Name()))
	}
	return s, nil
}

// Import adds a GGUF file as a model, with a chat template unless that is empty. Ollama 0.17.4
// stores the file unchanged, so the model's weights digest is the SHA-256 of file.
func (s *Server) Import(ctx context.Context, name string, file []byte, template string) error {
	digest := fmt.Sprintf("sha256:%x", sha256.Sum256(file))
	if err := s.client.CreateBlob(ctx, digest, bytes.NewReader(file)); err != nil {
		return fmt.Errorf("upload the weights of %q to Ollama: %w", name, err)
	}
	req := &api.CreateRequest{Model: name, Files: map[string]string{"model.gguf": digest}, Template: template}
	if err := s.client.Create(ctx, req, func(api.ProgressResponse) error { return nil }); err != nil {
		return fmt.Errorf("create %q in Ollama: %w", name, err)
	}
	return nil
}

// Stop ends the server and its runners. Further calls do nothing.
func (s *Server) Stop() {
	s.stop.Do(func() {
		killTree(s.cmd.Process)
		<-s.exited
	})
}

func (s *Server) launch() error {
	started := make(chan error)
	go func() {
		// Linux sends the parent-death signal when the starting thread ends, so hold on to it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(s.exited)
		err := s.cmd.Start()
		started <- err
		if err == nil {
			_ = s.cmd.Wait() // ProcessState keeps the outcome.
		}
	}()
	return <-started
}

func (s *Server) await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for s.client.Heartbeat(ctx) != nil {
		select {
		case <-s.exited:
			return fmt.Errorf("it ended with %v", s.cmd.ProcessState)
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
	return nil
}

// environment drops the user's own Ollama settings, which could point at their models.
func environment(address, home string) []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OLLAMA_") })
	return append(env,
		"HOME="+home,
		"USERPROFILE="+home,
		"OLLAMA_HOST="+address,
		"OLLAMA_NO_CLOUD=1",
		"OLLAMA_MAX_LOADED_MODELS=16",
		"OLLAMA_NUM_PARALLEL=1",
	)
}

func tail(path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		return err.Error()
	}
	return string(text[max(0, len(text)-logTailBytes):])
}
