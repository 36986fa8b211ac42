package scorer

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strconv"
	"syscall"

	"golang.org/x/sync/errgroup"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/internal/logits"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
)

// pipeVariable tells a child which of its open files takes the replies. They do not go to the standard
// output, where the library may print.
const pipeVariable = "MINERD_REPLY_PIPE"

// IsChild reports whether a [Scorer] started this process, which must then call [Serve].
func IsChild() bool { return os.Getenv(pipeVariable) != "" }

// Serve is the child process. It answers its parent, and exits the process when the parent has gone.
// It returns only if no [Scorer] started this process.
func Serve() error {
	descriptor, err := strconv.ParseUint(os.Getenv(pipeVariable), 10, 64)
	if err != nil {
		return errors.New("minerd starts this process itself, when it has an answer to score")
	}
	replies := os.NewFile(uintptr(descriptor), "replies")

	// Ctrl-C and service managers signal both processes, and the parent may have checks to finish.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	// Out of memory, Linux should end this process, and not the node or its engine. Other systems lack the file.
	if runtime.GOOS == "linux" {
		_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0)
	}

	// The input closes however the parent ends. Reading it apart notices that even while the library hangs.
	requests := make(chan request)
	go func() {
		for {
			var next request
			if err := readMessage(os.Stdin, &next); err != nil {
				exit(err)
			}
			requests <- next
		}
	}()

	// GPU drivers keep state for each thread.
	runtime.LockOSThread()
	var s server
	for {
		answer, err := s.handle(<-requests)
		if err != nil {
			answer = reply{Failure: newFailure(err)}
		}
		answer.Protocol = protocolVersion
		if err := writeMessage(replies, answer); err != nil {
			exit(err)
		}
	}
}

func exit(cause error) {
	if errors.Is(cause, errProtocol) {
		fmt.Fprintln(os.Stderr, cause)
		os.Exit(1)
	}
	os.Exit(0)
}

// server is the child's state. Each field needs the one before it.
type server struct {
	library *llama.Library
	model   *llama.Model
	context *llama.Context
}

func (s *server) handle(r request) (reply, error) {
	switch {
	case r.Protocol != protocolVersion:
		return reply{}, errProtocol
	case r.Operation == opOpen && s.library == nil:
		return s.open(r)
	case r.Operation == opDevices && s.library != nil:
		// What the old model takes should count as free.
		s.unload()
		return reply{Devices: s.library.Devices()}, nil
	case r.Operation == opLoad && s.library != nil:
		return s.load(r)
	case r.Operation == opTokenize && s.model != nil:
		tokens, err := s.model.Tokenize(r.Text)
		return reply{Tokens: tokens}, err
	case r.Operation == opPieces && s.model != nil:
		return s.pieces(r), nil
	case r.Operation == opBegin && s.model != nil:
		return reply{}, s.begin(r)
	case r.Operation == opRead && s.context != nil:
		return s.read(r)
	case r.Operation == opEnd:
		s.end()
		return reply{}, nil
	}
	return reply{}, fmt.Errorf("%w: operation %d is unknown or out of turn", errProtocol, r.Operation)
}

func (s *server) open(r request) (reply, error) {
	library, err := llama.Open(r.Library)
	if err != nil {
		return reply{}, err
	}
	s.library = library
	return reply{Version: library.Version, Devices: library.Devices()}, nil
}

func (s *server) load(r request) (reply, error) {
	s.unload()
	model, err := s.library.Load(r.Files, r.Placement)
	if err != nil {
		return reply{}, err
	}
	s.model = model
	return reply{Shape: model.Shape()}, nil
}

func (s *server) unload() {
	s.end()
	if s.model != nil {
		s.model.Close()
		s.model = nil
	}
}

func (s *server) pieces(r request) reply {
	var pieces []inference.Piece
	end := min(r.First+piecesPerReply, s.model.Shape().Tokens)
	for id := r.First; id < end; id++ {
		pieces = append(pieces, s.model.Piece(inference.TokenID(id)))
	}
	return reply{Pieces: pieces}
}

func (s *server) begin(r request) (err error) {
	s.end()
	s.context, err = s.model.NewContext(r.Size, r.Threads)
	return err
}

func (s *server) read(r request) (reply, error) {
	rows, err := s.context.Read(r.Tokens, len(r.Chosen))
	if err != nil {
		return reply{}, err
	}

	// Beside a GPU, normalising the rows is the slow part.
	var group errgroup.Group
	group.SetLimit(max(r.Threads, 1))
	scores := make([]inference.Score, len(rows))
	for i, row := range rows {
		group.Go(func() (err error) {
			scores[i], err = logits.Score(row, r.Chosen[i], r.Alternatives)
			return err
		})
	}
	err = group.Wait()
	return reply{Scores: scores}, err
}

func (s *server) end() {
	if s.context != nil {
		s.context.Close()
		s.context = nil
	}
}
