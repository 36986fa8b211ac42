package verify

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// subject is an answer under examination.
type subject struct {
	*format.Bundle
	task  string
	input task.Input
	model task.Model
	tolerance
	// sites are the places where the answer can be probed, in order.
	sites []site
	// blockers are flaws that show without a replay. They bar a pass and never convict.
	blockers []string
	// flawed is a site at which one of them shows, or -1.
	flawed int
}

// site is the start of a token, or a point in a stretch of text that the trace does not cover.
type site struct {
	offset   int
	position *format.Position // nil where there is none
}

func (s site) full() bool { return s.position != nil && len(s.position.Top) == format.TraceDepth }

// gapStride is the distance between sites in uncovered text, in bytes.
const gapStride = 8

func newSubject(id string, input task.Input, model task.Model, b *format.Bundle) *subject {
	s := &subject{Bundle: b, task: id, input: input, model: model, tolerance: toleranceOf(profileOf(model)), flawed: -1}
	end := 0
	cover := func(until int) {
		for o := end; o < until; o += gapStride {
			for o < until && !utf8.RuneStart(b.Output[o]) {
				o++
			}
			if o < until {
				s.sites = append(s.sites, site{offset: o})
			}
		}
	}
	for i := range b.Trace {
		p := &b.Trace[i]
		cover(p.Offset)
		s.sites = append(s.sites, site{p.Offset, p})
		end = p.Offset + p.Length
	}
	cover(len(b.Output))
	s.selfCheck()
	return s
}

// greedy reports whether every token must be the model's likeliest.
func (s *subject) greedy() bool { return s.Sampling.Temperature == 0 && s.input.Schema == "" }

// sampled reports whether tokens were drawn from the model's own distribution.
func (s *subject) sampled() bool { return s.Sampling.Temperature > 0 && s.input.Schema == "" }

func (s *subject) token(at site) format.TokenID {
	return format.TokenOf(s.Output[at.offset : at.offset+at.position.Length])
}

// ascii reports whether a site begins with a one-byte character. Others may span tokens, which
// engines then give no entry for.
func (s *subject) ascii(at site) bool { return s.Output[at.offset] < utf8.RuneSelf }

// owesEntry reports whether an honest engine must have given a full entry at a site. Some give
// none for text that they held back because it might have begun a stop string.
func (s *subject) owesEntry(at site) bool {
	return s.ascii(at) && (at.position != nil || !slices.ContainsFunc(s.input.Stop, func(stop string) bool {
		near := s.Output[max(0, at.offset-len(stop)):min(len(s.Output), at.offset+gapStride)]
		return stop != "" && strings.IndexByte(near, stop[0]) >= 0
	}))
}

// hidesTokens reports whether an answer counts more tokens than its text shows. Sampling can draw
// one that has no text, and no replay from the text then has the same context.
func (s *subject) hidesTokens() bool {
	listed := len(s.Trace)
	if s.Finish == inference.FinishStop {
		listed++
	}
	return !s.greedy() && s.OutputTokens > listed
}

// repeatLimit is the run of one token at which Ollama abandons a generation.
const repeatLimit = 30

// loops reports whether the answer holds such a run.
func (s *subject) loops() bool {
	run := 0
	last := ""
	for _, p := range s.Trace {
		if token := strings.TrimSpace(s.Output[p.Offset : p.Offset+p.Length]); token != last {
			run = 0
			last = token
		}
		run++
		if run >= repeatLimit {
			return true
		}
	}
	return false
}

func (s *subject) block(reason string, at int) {
	if !slices.Contains(s.blockers, reason) {
		s.blockers = append(s.blockers, reason)
	}
	if s.flawed < 0 {
		s.flawed = at
	}
}

// tieSlack is how far below the top a greedy token may stand in its own trace: rounding, no more.
const tieSlack = 8

func (s *subject) selfCheck() {
	if s.Output == "" {
		s.block(ReasonEmpty, -1)
		return
	}
	full := 0
	hidden := 0
	covered := 0
	var likelihood likelihood
	for i, at := range s.sites {
		if at.position != nil {
			covered += at.position.Length
		}
		if !at.full() {
			if s.owesEntry(at) {
				hidden++
			}
			continue
		}
		full++
		p := at.position
		cost, listed := costIn(p.Top, s.token(at))
		switch {
		case !wellFormed(p.Top) || listed && cost > int(p.Cost)+tieSlack || !listed && int(p.Cost)+tieSlack < cost:
			s.block(ReasonMalformed, i)
		case s.greedy() && int(p.Cost) > int(p.Top[0].Cost)+tieSlack:
			s.block(ReasonNotTop, i)
		case s.sampled():
			likelihood.add(p.Top, int(p.Cost)-tieSlack, s.Sampling)
		}
	}
	if 4*full < len(s.sites) || hidden > 4 && 4*hidden > len(s.sites) {
		s.block(ReasonSparse, -1)
	}
	if likelihood.rejects() {
		s.block(ReasonUnlikely, -1)
	}
	// Uncovered text holds at most a token for each byte.
	most := min(s.Sampling.MaxTokens, len(s.Trace)+len(s.Output)-covered+s.unseenTokens())
	if s.OutputTokens > most || s.OutputTokens < len(s.Trace) || s.PromptTokens > s.Context {
		s.block(ReasonCount, -1)
	}
	if s.Finish == inference.FinishLength && s.OutputTokens < s.Sampling.MaxTokens &&
		s.PromptTokens+s.OutputTokens < s.Context-1 {
		s.block(ReasonTruncated, -1)
	}
}

// unseenTokens bounds the tokens that are sampled but leave no text: the end of the sequence, a
// stop string, or the first bytes of a character that the token limit cut.
func (s *subject) unseenTokens() int {
	n := utf8.UTFMax - 1
	if s.Finish == inference.FinishStop {
		for _, stop := range s.input.Stop {
			n = max(n, len(stop))
		}
	}
	return n
}

func wellFormed(top []format.Candidate) bool {
	for i, c := range top[1:] {
		if _, repeated := costIn(top[:i+1], c.Token); repeated || c.Cost < top[i].Cost {
			return false
		}
	}
	return true
}
