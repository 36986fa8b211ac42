package scorer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/minerd/minerd/inference/scorer/internal/llama"
	"github.com/minerd/minerd/internal/base/text"
)

const (
	// tailBytes is how much of a child's last output goes into an error.
	tailBytes = 800
	// exitTime bounds the wait for a killed child, which a stuck GPU driver can keep from ending.
	exitTime = 5 * time.Second
)

// child is the parent's hold on one child process. One goroutine uses it at a time.
type child struct {
	command  *exec.Cmd
	requests io.WriteCloser
	replies  *os.File
	output   tail
	exited   chan struct{}
	stopped  bool

	// model is the digest of what is loaded, or empty.
	model     string
	placement llama.Placement
	shape     llama.Shape
	// room is the memory that the weights leave for a context, in bytes.
	room int64
}

func startChild(arguments []string) (*child, error) {
	// A program that fails to call Serve would otherwise start copies of itself without end.
	if IsChild() {
		return nil, errors.New("this process was started as a scorer's child, and must call scorer.Serve")
	}
	if len(arguments) == 0 {
		self, err := os.Executable()
		if err != nil {
			return nil, err
		}
		arguments = []string{self, "scorer", "serve"}
	}

	replies, childEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childEnd.Close()

	c := &child{command: exec.Command(arguments[0], arguments[1:]...), replies: replies, exited: make(chan struct{})}
	if err := c.start(childEnd); err != nil {
		return nil, errors.Join(err, replies.Close())
	}
	return c, nil
}

func (c *child) start(replyPipe *os.File) error {
	descriptor, err := inherit(c.command, replyPipe)
	if err != nil {
		return err
	}

	// minerd's own variables may hold keys, and the child needs none of them.
	environment := slices.DeleteFunc(os.Environ(), func(pair string) bool { return strings.HasPrefix(pair, "MINERD_") })
	// ggml would start a debugger to print its stack.
	environment = append(environment, "GGML_NO_BACKTRACE=1")
	environment = append(environment, fmt.Sprintf("%s=%d", pipeVariable, descriptor))
	c.command.Env = environment
	c.command.Stdout = &c.output
	c.command.Stderr = &c.output
	c.command.WaitDelay = time.Second

	c.requests, err = c.command.StdinPipe()
	if err != nil {
		return err
	}
	if err := c.command.Start(); err != nil {
		return err
	}

	go func() {
		_ = c.command.Wait() // ProcessState has the outcome
		close(c.exited)
	}()
	return nil
}

// call sends a request and waits for its reply. Anything but a well-formed reply in time stops the child.
func (c *child) call(ctx context.Context, limit time.Duration, r request) (reply, error) {
	if err := ctx.Err(); err != nil {
		return reply{}, err
	}
	r.Protocol = protocolVersion

	var answer reply
	done := make(chan error, 1)
	go func() { done <- c.exchange(r, &answer) }()
	timer := time.NewTimer(limit)
	defer timer.Stop()

	select {
	case <-ctx.Done():
		c.stop()
		return reply{}, ctx.Err()
	case <-timer.C:
		return reply{}, c.crashed(fmt.Errorf("it was silent for %s", limit))
	case err := <-done:
		if err == nil {
			err = answer.check(r, c.shape)
		}
		if errors.Is(err, errProtocol) {
			return reply{}, c.crashed(err)
		}
		if err != nil {
			return reply{}, c.crashed(c.ending())
		}
	}

	if answer.Failure != nil {
		return reply{}, answer.Failure
	}
	return answer, nil
}

func (c *child) exchange(r request, answer *reply) error {
	if err := writeMessage(c.requests, r); err != nil {
		return err
	}
	return readMessage(c.replies, answer)
}

// ending says how a child ended whose pipe has broken.
func (c *child) ending() error {
	select {
	case <-c.exited:
		return errors.New(c.command.ProcessState.String())
	case <-time.After(time.Second):
		return errors.New("it closed its pipe")
	}
}

// crashed stops the child, and explains with its last output.
func (c *child) crashed(cause error) error {
	c.stop()
	if output := c.output.String(); output != "" {
		return fmt.Errorf("%w: %w; its last output was: %s", ErrCrashed, cause, output)
	}
	return fmt.Errorf("%w: %w", ErrCrashed, cause)
}

func (c *child) running() bool {
	select {
	case <-c.exited:
		return false
	default:
		return !c.stopped
	}
}

// stop kills the child, which has nothing to save.
func (c *child) stop() {
	if c.stopped {
		return
	}
	c.stopped = true

	_ = c.command.Process.Kill() // it fails only if the child has already ended
	select {
	case <-c.exited:
	case <-time.After(exitTime):
	}
	_ = c.replies.Close()
}

// tail keeps the end of a child's output.
type tail struct {
	mu   sync.Mutex
	last []byte
	// tracing is set once Go has begun to print its stacks, which would push out the cause of the crash.
	tracing bool
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.tracing {
		return len(p), nil
	}

	t.last, _, t.tracing = bytes.Cut(append(t.last, p...), []byte("\ngoroutine "))
	t.last = t.last[max(0, len(t.last)-tailBytes):]
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return text.Printable(strings.Join(strings.Fields(string(t.last)), " "))
}
