package scorer

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/fxamacker/cbor/v2"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
	"github.com/minerd/minerd/internal/base/must"
)

// The parent sends one request and waits for its reply. Each is a 4-byte length, high byte first, and that
// many bytes of CBOR. The parent cuts a pass into batches, so no message grows with an answer.

const (
	// protocolVersion matters when an upgrade replaces the executable under a running node.
	protocolVersion = 1
	// maxPrompt is in bytes. It is about half a million tokens of prose.
	maxPrompt = 2 << 20
	// maxMessage holds the tokens of the longest prompt.
	maxMessage = 16 << 20
	// maxVocabulary is 16 times the largest in common use.
	maxVocabulary = 1 << 22
	// piecesPerReply is how much of a vocabulary one message carries.
	piecesPerReply = 16384
)

var errProtocol = errors.New("a malformed message passed between minerd and its scorer")

// Paths and tokens need not be UTF-8.
var decoder = must.Get(cbor.DecOptions{MaxArrayElements: 2 * maxPrompt, UTF8: cbor.UTF8DecodeInvalid}.DecMode())

type operation uint8

const (
	opOpen     operation = iota + 1 // Library -> Version, Devices
	opDevices                       // -> Devices
	opLoad                          // Files, Placement -> Shape
	opTokenize                      // Text -> Tokens
	opPieces                        // First -> Pieces
	opBegin                         // Size, Threads
	opRead                          // Tokens, Chosen, Alternatives, Threads -> Scores
	opEnd
)

type request struct {
	Protocol  int
	Operation operation

	Library   string          `cbor:",omitempty"`
	Files     []string        `cbor:",omitempty"`
	Placement llama.Placement `cbor:",omitempty"`
	Text      string          `cbor:",omitempty"`
	First     int             `cbor:",omitempty"`
	Size      int             `cbor:",omitempty"`
	Threads   int             `cbor:",omitempty"`

	Tokens []inference.TokenID `cbor:",omitempty"`
	// Chosen has the token that follows each of the last few Tokens.
	Chosen       []inference.TokenID `cbor:",omitempty"`
	Alternatives int                 `cbor:",omitempty"`
}

type reply struct {
	Protocol int
	Failure  *failure `cbor:",omitempty"`

	Version string              `cbor:",omitempty"`
	Devices []llama.Device      `cbor:",omitempty"`
	Shape   llama.Shape         `cbor:",omitempty"`
	Tokens  []inference.TokenID `cbor:",omitempty"`
	Pieces  []inference.Piece   `cbor:",omitempty"`
	Scores  []inference.Score   `cbor:",omitempty"`
}

// failureKinds are the errors that keep their identity on the way to the parent. Add only at the end.
var failureKinds = []error{
	errProtocol, ErrMissing, ErrVersion, ErrUnloadable, ErrWeights,
	inference.ErrInput, inference.ErrResources, inference.ErrUnusable,
}

// failure is an error of the child's.
type failure struct {
	Kind    int // an index into failureKinds
	Message string
}

func newFailure(err error) *failure {
	for i, kind := range failureKinds {
		if errors.Is(err, kind) {
			return &failure{Kind: i, Message: err.Error()}
		}
	}
	return &failure{Message: err.Error()}
}

func (f *failure) Error() string { return f.Message }

func (f *failure) Unwrap() error {
	if f.Kind < 0 || f.Kind >= len(failureKinds) {
		return errProtocol
	}
	return failureKinds[f.Kind]
}

func writeMessage(w io.Writer, message any) error {
	body, err := cbor.Marshal(message)
	if err != nil {
		return err
	}
	if len(body) > maxMessage {
		return fmt.Errorf("%w: it has %d bytes", errProtocol, len(body))
	}

	header := binary.BigEndian.AppendUint32(nil, uint32(len(body)))
	_, err = w.Write(append(header, body...))
	return err
}

func readMessage(r io.Reader, message any) error {
	var header [4]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return err
	}
	size := binary.BigEndian.Uint32(header[:])
	if size > maxMessage {
		return fmt.Errorf("%w: it claims %d bytes", errProtocol, size)
	}

	body := make([]byte, size)
	if _, err := io.ReadFull(r, body); err != nil {
		return err
	}
	if err := decoder.Unmarshal(body, message); err != nil {
		return fmt.Errorf("%w: %w", errProtocol, err)
	}
	return nil
}

// check refuses a reply that does not answer the request. The library may have damaged the child's memory.
func (r reply) check(asked request, shape llama.Shape) error {
	if r.Protocol != protocolVersion {
		return fmt.Errorf("%w: the executable speaks version %d and this process version %d; restart minerd",
			errProtocol, r.Protocol, protocolVersion)
	}
	if r.Failure != nil {
		return nil
	}

	fits := len(r.Scores) == len(asked.Chosen)
	switch asked.Operation {
	case opLoad:
		fits = fits && r.Shape.Tokens >= 0 && r.Shape.Tokens <= maxVocabulary && r.Shape.CacheBytes >= 0
	case opPieces:
		fits = fits && len(r.Pieces) == min(piecesPerReply, shape.Tokens-asked.First)
	default:
	}

	known := func(id inference.TokenID) bool { return id >= 0 && int(id) < shape.Tokens }
	for _, id := range r.Tokens {
		fits = fits && known(id)
	}
	// A NaN fails these comparisons too.
	for _, score := range r.Scores {
		fits = fits && score.Logprob <= 0 && len(score.Top) == min(asked.Alternatives, shape.Tokens)
		for _, candidate := range score.Top {
			fits = fits && candidate.Logprob <= 0 && known(candidate.ID)
		}
	}

	if !fits {
		return fmt.Errorf("%w: the reply does not fit the request", errProtocol)
	}
	return nil
}
