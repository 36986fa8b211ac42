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

// Sizes in an encoded trace, in bytes.
const (
	// costAndCountBytes holds a position's cost and its number of candidates.
	costAndCountBytes = 3
	// candidateBytes holds a candidate's token and cost.
	candidateBytes       = 6
	typicalPositionBytes = 35
)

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
	candidates := make([]Candidate, len(tokens)*TraceDepth) // one allocation for all positions

	for i, token := range tokens {
		if hasNaN(token) {
			return nil, fmt.Errorf("%w: a log-probability at byte %d is NaN", inference.ErrUnusable, token.Offset)
		}

		start := i * TraceDepth
		top := candidates[start : start : start+TraceDepth]
		for _, a := range token.Top {
			top = AppendCandidate(top, a.Text, task.CostOf(a.Logprob), TraceDepth)
		}
		trace[i] = Position{Offset: token.Offset, Length: token.Length, Cost: task.CostOf(token.Logprob), Top: top}
	}
	return trace, nil
}

func hasNaN(token inference.Token) bool {
	isNaN := func(a inference.Alternative) bool { return math.IsNaN(a.Logprob) }
	return math.IsNaN(token.Logprob) || slices.ContainsFunc(token.Top, isNaN)
}

// AppendCandidate adds a token to a list that holds at most depth tokens. It skips a token without text, because
// engines disagree on which tokens have none. It also skips a text that is listed already, which happens when
// two tokens share one text.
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
	out := make([]byte, 0, typicalPositionBytes*len(t))
	end := 0
	for _, p := range t {
		out = binary.AppendUvarint(out, uint64(p.Offset-end))
		out = binary.AppendUvarint(out, uint64(p.Length))
		out = binary.BigEndian.AppendUint16(out, uint16(p.Cost))
		out = append(out, byte(len(p.Top)))
		for _, c := range p.Top {
			out = binary.BigEndian.AppendUint32(out, uint32(c.Token))
			out = binary.BigEndian.AppendUint16(out, uint16(c.Cost))
		}
		end = p.Offset + p.Length
	}
	return out
}

var errTrace = errors.New("the trace is malformed")

// decodeTrace is the inverse of Trace.encode.
func decodeTrace(data []byte) (Trace, error) {
	trace := slices.Grow(Trace(nil), min(len(data)/typicalPositionBytes, limits.OutputTokens))
	candidates := make([]Candidate, len(data)/candidateBytes) // one allocation for all positions

	end := 0
	for len(data) > 0 {
		if len(trace) == limits.OutputTokens || end > limits.OutputBytes {
			return nil, errTrace
		}

		var skipped, length int
		var ok bool
		if skipped, data, ok = cutLength(data); !ok {
			return nil, errTrace
		}
		if length, data, ok = cutLength(data); !ok {
			return nil, errTrace
		}

		if len(data) < costAndCountBytes {
			return nil, errTrace
		}
		cost := task.Cost(binary.BigEndian.Uint16(data))
		count := int(data[2])
		data = data[costAndCountBytes:]

		if len(data) < count*candidateBytes {
			return nil, errTrace
		}
		top := candidates[:count:count]
		candidates = candidates[count:]
		for i := range top {
			top[i].Token = TokenID(binary.BigEndian.Uint32(data))
			top[i].Cost = task.Cost(binary.BigEndian.Uint16(data[4:]))
			data = data[candidateBytes:]
		}

		offset := end + skipped
		trace = append(trace, Position{Offset: offset, Length: length, Cost: cost, Top: top})
		end = offset + length
	}
	return trace, nil
}

// cutLength reads a varint that counts bytes of an output, and returns the data that follows it.
func cutLength(data []byte) (length int, rest []byte, ok bool) {
	v, n := binary.Uvarint(data)
	if n <= 0 || v > limits.OutputBytes {
		return 0, nil, false
	}
	return int(v), data[n:], true
}

// fits checks that the positions lie in order on whole characters of the output.
func (t Trace) fits(output string) error {
	boundary := func(i int) bool {
		if i >= len(output) {
			return i == len(output)
		}
		return utf8.RuneStart(output[i])
	}

	end := 0
	for _, p := range t {
		inBounds := p.Offset >= end && p.Length >= 1 && p.Length <= limits.TokenBytes && len(p.Top) <= TraceDepth
		if !inBounds || !boundary(p.Offset) || !boundary(p.Offset+p.Length) {
			return fmt.Errorf("%w at byte %d", errTrace, p.Offset)
		}
		end = p.Offset + p.Length
	}
	return limits.Check("trace positions", len(t), limits.OutputTokens)
}
