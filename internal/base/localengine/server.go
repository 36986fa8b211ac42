// Package localengine runs a private Ollama, llama-server or vLLM for tests and benchmarks.
package localengine

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/base/port"
)

const (
	// startTimeout allows for vLLM, which imports PyTorch several times, on a busy machine.
	startTimeout = 10 * time.Minute
	pollInterval = 20 * time.Millisecond
	// logTailBytes is enough of the log to show why the server ended.
	logTailBytes = 2000
)

// web has no keep-alives, so that it leaves no goroutine behind.
var web = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}

// Server is a running engine that listens on loopback. The context given to a Start function bounds
// only the start: call Stop to end the server.
type Server struct {
	// URL is the base address, such as "http://127.0.0.1:20123".
	URL string
	// Log is the path of the file that has all of the server's output.
	Log string

	cmd    *exec.Cmd
	exited chan struct{}
	stop   sync.Once
}

// launch is how to run one kind of server.
type launch struct {
	arguments, environment []string
	// readyPath answers 200 once the server can take requests.
	readyPath string
}

// StartLlamaServer runs llama-server on one GGUF file, with one slot and one thread unless arguments say otherwise.
func StartLlamaServer(ctx context.Context, binary, dir, model string, arguments ...string) (*Server, error) {
	return start(ctx, binary, dir, "llama-server", func(port string) launch {
		defaults := []string{
			"--host", "127.0.0.1", "--port", port, "--model", model, "--offline", "--parallel", "1", "--threads", "1",
		}
		return launch{arguments: append(defaults, arguments...), readyPath: "/health"}
	})
}

// StartVLLM runs vLLM on the CPU, on a folder of safetensors weights, with its telemetry off.
func StartVLLM(ctx context.Context, binary, dir, model string, arguments ...string) (*Server, error) {
	return start(ctx, binary, dir, "vllm", func(port string) launch {
		defaults := []string{"serve", model, "--host", "127.0.0.1", "--port", port, "--enforce-eager"}
		return launch{
			arguments: append(defaults, arguments...),
			environment: []string{
				"VLLM_NO_USAGE_STATS=1", "DO_NOT_TRACK=1", "HF_HUB_OFFLINE=1",
				// Without these, its processes find each other by the machine's outside address.
				"VLLM_HOST_IP=127.0.0.1", "GLOO_SOCKET_IFNAME=lo",
				"VLLM_CPU_KVCACHE_SPACE=1", "VLLM_CPU_OMP_THREADS_BIND=nobind", "OMP_NUM_THREADS=1",
			},
			readyPath: "/health",
		}
	})
}

// start runs a binary on a free port and waits until it answers.
func start(ctx context.Context, binary, dir, name string, launchOn func(port string) launch) (*Server, error) {
	home, err := filepath.Abs(filepath.Join(dir, "home"))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(home, 0o700); err != nil {
		return nil, err
	}
	log, err := os.Create(filepath.Join(dir, name+".log"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = log.Close() }() // The server holds its own descriptor.

	number, release, err := port.Reserve()
	if err != nil {
		return nil, err
	}
	defer release() // By then the server holds the port, or has ended.
	how := launchOn(strconv.Itoa(number))

	s := &Server{
		URL:    fmt.Sprint("http://127.0.0.1:", number),
		Log:    log.Name(),
		cmd:    exec.Command(binary, how.arguments...),
		exited: make(chan struct{}),
	}
	s.cmd.Env = append(environment(home), how.environment...)
	s.cmd.Stdout = log
	s.cmd.Stderr = log
	s.cmd.SysProcAttr = processAttributes()
	if err := s.launch(); err != nil {
		return nil, fmt.Errorf("cannot run %s (scripts/%[1]s.sh prints the path of a binary): %w", name, err)
	}

	if err := s.await(ctx, how.readyPath); err != nil {
		s.Stop()
		return nil, fmt.Errorf("%s did not come up: %w; its log ends:\n%s", binary, err, tail(s.Log))
	}
	return s, nil
}

// Running reports whether the server's process is still there.
func (s *Server) Running() bool {
	select {
	case <-s.exited:
		return false
	default:
		return true
	}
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

func (s *Server) await(ctx context.Context, path string) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for !answers(ctx, s.URL+path) {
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

func answers(ctx context.Context, url string) bool {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return false
	}
	response, err := web.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK
}

// environment drops the user's own engine settings, which could point at their models.
func environment(home string) []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "OLLAMA_") || strings.HasPrefix(v, "LLAMA_") || strings.HasPrefix(v, "VLLM_")
	})
	return append(env, "HOME="+home, "USERPROFILE="+home)
}

func tail(path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		return err.Error()
	}
	return string(text[max(0, len(text)-logTailBytes):])
}
