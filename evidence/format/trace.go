package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/task"
)

// TraceDepth is how many of the likeliest tokens a trace keeps at each position.
const TraceDepth = 5

// Trace is what the model thought at each token of an answer. It takes 35 bytes for a typical
// token and never more than 39.
type Trace []Position

// Position is one token of an answer.
type Position struct {
	// Offset and Length place the token in the output, in bytes.
	Offset int       `json:"offset"`
	Length int       `json:"length"`
	Cost   task.Cost `json:"cost"`
	// Top lists distinct tokens, best first.
	Top []Candidate `json:"top"`
}

// Lists reports whether a token is among the likeliest.
func (p Position) Lists(text string) bool {
	id := TokenOf(text)
	return slices.ContainsFunc(p.Top, func(c Candidate) bool { return c.Token == id })
}

// Candidate is a token that the model could have chosen.
type Candidate struct {
	Token TokenID   `json:"token"`
	Cost  task.Cost `json:"cost"`
}

// TokenID stands for a token's text, since Ollama reports no token numbers.
type TokenID uint32

// TokenOf returns the FNV-1a hash of a token's text.
func TokenOf(text string) TokenID {
	h := fnv.New32a()
	_, _ = h.Write([]byte(text)) // hashes do not fail
	return TokenID(h.Sum32())
}

func newTrace(tokens []inference.Token) (Trace, error) {
	trace := make(Trace, len(tokens))
	room := make([]Candidate, len(tokens)*TraceDepth)
	for i, token := range tokens {
		if math.IsNaN(token.Logprob) || slices.ContainsFunc(token.Top, func(a inference.Alternative) bool { return math.IsNaN(a.Logprob) }) {
			return nil, fmt.Errorf("%w: a log-probability at byte %d is NaN", inference.ErrUnusable, token.Offset)
		}
		p := Position{Offset: token.Offset, Length: token.Length, Cost: task.CostOf(token.Logprob), Top: room[i*TraceDepth:][:0:TraceDepth]}
		for _, a := range token.Top {
			p.Top = AppendCandidate(p.Top, a.Text, task.CostOf(a.Logprob), TraceDepth)
		}
		trace[i] = p
	}
	return trace, nil
}

// AppendCandidate adds a token to a list of at most depth, unless it has no text or is there already.
// Engines disagree on which tokens have no text, and two tokens can share one.
func AppendCandidate(top []Candidate, text string, cost task.Cost, depth int) []Candidate {
	if len(top) == depth || text == "" {
		return top
	}
	id := TokenOf(text)
	if slices.ContainsFunc(top, func(c Candidate) bool { return c.Token == id }) {
		return top
	}
	return append(top, Candidate{Token: id, Cost: cost})
}

// encode writes, for each position: the bytes skipped since the last and the length (varints),
// the cost (2 bytes), the number of candidates (1), and each one's token (4) and cost (2).
func (t Trace) encode() []byte {
	out := make([]byte, 0, 35*len(t))
	end := 0
	for _, p := range t {
		out = binary.AppendUvarint(out, uint64(p.Offset-end))
		out = binary.AppendUvarint(out, uint64(p.Length))
		out = append(binary.BigEndian.AppendUint16(out, uint16(p.Cost)), byte(len(p.Top)))
		for _, c := range p.Top {
			out = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(out, uint32(c.Token)), uint16(c.Cost))
		}
		end = p.Offset + p.Length
	}
	return out
}

var errTrace = errors.New("the trace is malformed")

func decodeTrace(data []byte) (Trace, error) {
	trace := slices.Grow(Trace(nil), min(len(data)/35, limits.OutputTokens))
	room := make([]Candidate, len(data)/6) // for all positions' candidates
	for end := 0; len(data) > 0; {
		var numbers [2]int
		for i := range numbers {
			v, n := binary.Uvarint(data)
			if n <= 0 || v > limits.OutputBytes {
				return nil, errTrace
			}
			numbers[i] = int(v)
			data = data[n:]
		}
		if len(data) < 3 || len(data) < 3+6*int(data[2]) || len(trace) == limits.OutputTokens || end > limits.OutputBytes {
			return nil, errTrace
		}
		p := Position{Offset: end + numbers[0], Length: numbers[1], Cost: task.Cost(binary.BigEndian.Uint16(data)), Top: room[:data[2]:data[2]]}
		data = data[3:]
		room = room[len(p.Top):]
		for i := range p.Top {
			p.Top[i] = Candidate{TokenID(binary.BigEndian.Uint32(data)), task.Cost(binary.BigEndian.Uint16(data[4:]))}
			data = data[6:]
		}
		trace = append(trace, p)
		end = p.Offset + p.Length
	}
	return trace, nil
}

// fits checks that the positions lie in order on whole characters of the output.
func (t Trace) fits(output string) error {
	boundary := func(i int) bool { return i == len(output) || i < len(output) && utf8.RuneStart(output[i]) }
	end := 0
	for _, p := range t {
		if p.Offset < end || p.Length < 1 || p.Length > limits.TokenBytes || len(p.Top) > TraceDepth || !boundary(p.Offset) || !boundary(p.Offset+p.Length) {
			return fmt.Errorf("%w at byte %d", errTrace, p.Offset)
		}
		end = p.Offset + p.Length
	}
	return limits.Check("trace positions", len(t), limits.OutputTokens)
}
