// Package scorer scores tokens with llama.cpp's library, on the GGUF files that an engine holds.
//
// The library runs in a child process, so that a crash or a hang in it fails only the call under way.
// The child is the calling program itself, which must begin like this:
//
//	if scorer.IsChild() {
//		log.Fatal(scorer.Serve())
//	}
package scorer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
)

// Version is the only release of llama.cpp that a Scorer loads.
const Version = "v" + llama.Version

// DefaultIdleTime is how long Ollama keeps an unused model, too.
const DefaultIdleTime = 5 * time.Minute

const (
	// defaultStepTime allows for loading a large model from a slow disk, or one batch of it on a CPU.
	defaultStepTime = 10 * time.Minute
	// quickStepTime is for steps that read no weights.
	quickStepTime = time.Minute
)

// Errors that a Scorer wraps, besides those of package inference.
var (
	// ErrMissing means that the folder holds no library.
	ErrMissing = llama.ErrMissing
	// ErrVersion means that the library is not [Version].
	ErrVersion = llama.ErrVersion
	// ErrUnloadable means that the library is damaged, or is not for this machine.
	ErrUnloadable = llama.ErrUnloadable
	// ErrWeights means that a model's files are absent, unreadable, damaged or not those of its digest.
	ErrWeights = llama.ErrWeights
	// ErrCrashed means that the child process ended or hung. The next call starts another.
	ErrCrashed = errors.New("the scorer's process failed")

	errClosed = errors.New("the scorer is closed")
)

// Options configure a [Scorer].
type Options struct {
	// Library is the folder of llama.cpp's libraries. It need not exist until the first call.
	Library string
	// Source says where each model's files are. It may be nil if Models is Ollama's folder.
	Source inference.FileSource
	// Models is a folder to look in when the paths that Source gives cannot be used on this machine.
	Models string
	// Threads is how many CPU threads to use. 0 is half of the logical processors.
	Threads int
	// CPUOnly leaves the GPUs to the engine. Otherwise they take any model that fits in their free memory.
	CPUOnly bool
	// MaxMemory bounds the weights and the context together, in bytes. 0 is the memory of their device.
	MaxMemory int64
	// IdleTime is how long an unused child lives. 0 is [DefaultIdleTime].
	IdleTime time.Duration
	// StepTime is how long the child may take to load a model or read one batch. 0 is ten minutes.
	StepTime time.Duration
	// Command is a program that calls [Serve], and its arguments. By default it is this one, with "scorer serve".
	Command []string
}

// Scorer is an [inference.Scorer] and an [inference.VocabularySource]. It holds one model at a time, and
// concurrent calls take turns.
type Scorer struct {
	options Options
	// life ends at Close, and takes the call under way with it.
	life context.Context
	end  context.CancelFunc

	// turn is a lock that can be waited for with a context. It guards the fields below.
	turn    chan struct{}
	child   *child
	library Library
	idle    *time.Timer
	calls   uint64

	vocabulary      *inference.Vocabulary
	vocabularyModel string
}

// Library describes a library that has loaded.
type Library struct {
	Version string   `json:"version"`
	Devices []Device `json:"devices"`
}

// Device is a processor that the library can use.
type Device struct {
	Name        string `json:"name"`
	GPU         bool   `json:"gpu"`
	MemoryBytes uint64 `json:"memory_bytes"`
}

// New returns a Scorer, which starts no process until it is used. The caller must Close it.
func New(o Options) *Scorer {
	o.Threads = cmp.Or(o.Threads, max(runtime.GOMAXPROCS(0)/2, 1))
	o.IdleTime = cmp.Or(o.IdleTime, DefaultIdleTime)
	o.StepTime = cmp.Or(o.StepTime, defaultStepTime)

	life, end := context.WithCancel(context.Background())
	return &Scorer{options: o, life: life, end: end, turn: make(chan struct{}, 1)}
}

// Close ends the child process, and fails any call that is under way or comes later.
func (s *Scorer) Close() {
	s.end()
	s.turn <- struct{}{}
	defer func() { <-s.turn }()

	if s.idle != nil {
		s.idle.Stop()
	}
	s.stopChild()
}

// Probe loads the library, but no model.
func (s *Scorer) Probe(ctx context.Context) (Library, error) {
	var library Library
	err := s.withChild(ctx, func(context.Context) error {
		library = s.library
		return nil
	})
	return library, err
}

// withChild waits for its turn, and runs work with a child that has loaded the library.
func (s *Scorer) withChild(ctx context.Context, work func(context.Context) error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if s.life.Err() != nil {
		return errClosed
	}
	defer s.restartIdleTimer()

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	forget := context.AfterFunc(s.life, cancel)
	defer forget()

	err := s.ensureChild(ctx)
	if err == nil {
		err = work(ctx)
	}
	if err != nil && s.life.Err() != nil {
		return errClosed
	}
	return err
}

func (s *Scorer) ensureChild(ctx context.Context) error {
	if s.child != nil && s.child.running() {
		return nil
	}
	s.stopChild()

	// A node without the library should not start a process at every call to learn that.
	if _, err := llama.Find(s.options.Library); err != nil {
		return withInstallAdvice(err)
	}
	child, err := startChild(s.options.Command)
	if err != nil {
		return fmt.Errorf("start the scorer's process: %w", err)
	}

	opened, err := child.call(ctx, s.quickStepTime(), request{Operation: opOpen, Library: s.options.Library})
	if err != nil {
		child.stop()
		return withInstallAdvice(err)
	}

	s.child = child
	s.library = Library{Version: opened.Version}
	for _, d := range opened.Devices {
		s.library.Devices = append(s.library.Devices, Device{Name: d.Name, GPU: d.GPU, MemoryBytes: d.Total})
	}
	return nil
}

func withInstallAdvice(err error) error {
	if errors.Is(err, ErrMissing) || errors.Is(err, ErrVersion) {
		return fmt.Errorf("%w; run `minerd scorer install`, or correct scorer.library", err)
	}
	return err
}

func (s *Scorer) quickStepTime() time.Duration { return min(quickStepTime, s.options.StepTime) }

func (s *Scorer) stopChild() {
	if s.child != nil {
		s.child.stop()
		s.child = nil
	}
}

func (s *Scorer) restartIdleTimer() {
	if s.idle != nil {
		s.idle.Stop()
	}
	s.calls++
	calls := s.calls

	s.idle = time.AfterFunc(s.options.IdleTime, func() {
		s.turn <- struct{}{}
		defer func() { <-s.turn }()

		// A call may have begun just as the timer fired.
		if s.calls == calls {
			s.stopChild()
			s.vocabulary = nil
		}
	})
}
