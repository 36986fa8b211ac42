package verify

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/minerd/minerd/evidence/format"
	"github.com/minerd/minerd/task"
)

const unknown = -1

// observation is one probe held against what the miner claimed there.
type observation struct {
	site int // len(sites) for the end
	// distance is between the two lists of likeliest tokens.
	distance int
	// gap is how much less likely the verifier found the miner's choice than it had to be.
	gap int
	// firm says that the gap has no innocent explanation but noise.
	firm bool
	// unusable says that the probe should have given a distance and did not.
	unusable bool
	// exact says that the verifier is known to have had the miner's context, token for token.
	// drifted says that it is known not to have.
	exact, drifted bool

	probe task.Probe
	top   []format.Candidate
}

// certain reports whether nothing but noise can excuse what an observation shows.
func (o observation) certain() bool { return o.exact && o.firm }

// measure puts a plan to an engine that is at hand, and reads its replay.
func (s *subject) measure(p plan, replay func(task.ReplayRequest) ([]task.Probe, error)) ([]observation, error) {
	request := s.request(p)
	probes, err := replay(request)
	if err != nil {
		return nil, err
	}
	if len(probes) != len(request.Offsets) {
		return nil, errors.New("the replay does not answer each probe")
	}
	return s.observe(p, probes), nil
}

// observe reads a replay. Only a chained plan can tell exact from drifted.
func (s *subject) observe(p plan, probes []task.Probe) []observation {
	all := make([]observation, len(probes))
	for i, probe := range probes {
		o := observation{site: len(s.sites), distance: unknown, gap: unknown, probe: probe}
		if len(probe.Steps) > 0 {
			o.top = candidates(probe.Steps[0])
		}
		if i < len(p.sites) {
			o.site = p.sites[i]
			s.observeSite(&o)
		} else {
			s.observeEnd(&o, all[i-1])
		}
		all[i] = o
	}
	if p.chained {
		s.link(all)
	}
	return all
}

func (s *subject) observeSite(o *observation) {
	at := s.sites[o.site]
	switch {
	case o.probe.Tokens == 0:
		o.unusable = true
	case len(o.probe.Steps) == 0:
		// The verifier chose to end, or chose part of a character: Ollama reports nothing for either.
		o.unusable = s.greedy() && (at.full() || s.owesEntry(at))
		if o.probe.Ended && s.greedy() && at.full() {
			o.gap = s.marginOverEnd(at.position)
		}
	case at.position == nil:
		gap, found := gapTo(o.probe.Steps[0], func(text string) bool { return s.continues(at.offset, text) })
		o.unusable = s.owesEntry(at) || !found && !slices.ContainsFunc(o.probe.Steps[0], partial)
		// Within held text, a site need not be the start of a token.
		if held := s.ascii(at) && !s.owesEntry(at); s.greedy() &&
			(!held || o.site == 0 || s.sites[o.site-1].position != nil) {
			o.gap = gap
		}
	default:
		d, ok := distance(at.position.Top, o.top)
		o.unusable = !ok && s.ascii(at)
		if ok {
			o.distance = d
		}
		cost, _ := costIn(o.top, s.token(at))
		if s.greedy() {
			o.gap = max(0, cost-int(o.probe.Steps[0][0].Cost))
			o.firm = true
		} else {
			o.gap = max(0, cost-int(at.position.Cost))
		}
	}
}

// partial reports whether a token may be the first bytes of a character.
func partial(c task.Choice) bool { return c.Text == "" || strings.ContainsRune(c.Text, utf8.RuneError) }

// marginOverEnd is how clearly the miner claims that its token beat the end of the sequence.
func (s *subject) marginOverEnd(p *format.Position) int {
	end := int(p.Top[len(p.Top)-1].Cost)
	for _, text := range s.model.EndTokens {
		cost, _ := costIn(p.Top, format.TokenOf(text))
		end = min(end, cost)
	}
	return max(0, end-int(p.Cost))
}

func (s *subject) observeEnd(o *observation, last observation) {
	if o.probe.Ended {
		o.gap = 0
		return
	}
	if len(o.probe.Steps) > 0 {
		o.gap, _ = gapTo(o.probe.Steps[0], s.ends)
		o.firm = s.greedy()
	}
	// A stop string can cut a token in two. The probe before the cut then shows the whole token.
	if at := s.sites[last.site]; len(s.input.Stop) > 0 && len(last.probe.Steps) > 0 &&
		(at.position == nil || at.offset+at.position.Length == len(s.Output)) {
		crosses := func(text string) bool { return at.offset+len(text) > len(s.Output) && s.continues(at.offset, text) }
		if gap, found := gapTo(last.probe.Steps[0], crosses); found && (o.gap == unknown || gap < o.gap) {
			o.gap = gap
		}
		o.firm = o.firm && at.position != nil
	}
	o.unusable = o.gap == unknown && (s.greedy() || o.probe.Tokens == 0)
	if !s.greedy() && o.gap != unknown {
		// Sampling ends on an unlikely token now and then: allow one as rare as 1 in 10,000.
		o.gap = max(0, o.gap-units(9.2*s.Sampling.Temperature))
	}
}

// gapTo returns how far below the top the best matching token stands, or a lower bound if none is listed.
func gapTo(step task.Step, match func(string) bool) (gap int, found bool) {
	i := slices.IndexFunc(step, func(c task.Choice) bool { return match(c.Text) })
	if i < 0 {
		return int(step[len(step)-1].Cost - step[0].Cost), false
	}
	return int(step[i].Cost - step[0].Cost), true
}

// continues reports whether a token at an offset leads to the miner's text, or through it into a stop string.
func (s *subject) continues(offset int, token string) bool {
	rest := s.Output[offset:]
	if len(token) <= len(rest) {
		return token != "" && strings.HasPrefix(rest, token)
	}
	return strings.HasPrefix(token, rest) && s.startsStop(token[len(rest):])
}

func (s *subject) startsStop(text string) bool {
	return slices.ContainsFunc(s.input.Stop, func(stop string) bool {
		return strings.HasPrefix(stop, text) || strings.HasPrefix(text, stop)
	})
}

var controlLike = regexp.MustCompile(`^(<.+>|\[[A-Z/_]+\])$`)

// ends reports whether a token could have ended the answer. It is generous, since a model's
// entry may not list every end token, and some engines give them no text.
func (s *subject) ends(token string) bool {
	return token == "" || slices.Contains(s.model.EndTokens, token) || controlLike.MatchString(token) ||
		s.startsStop(token)
}

// anchorProbes is how many matching positions show that a chain which begins mid-answer has the miner's context.
const anchorProbes = 8

// link marks how far a chain of probes had the miner's exact context.
//
// A verifier is given text and splits it into tokens anew. If that differs from what the miner
// sampled, every later figure shifts, through no fault of the miner's. Three things reveal it, and
// none rests on the miner's word: the prefix does not grow by one token, the verifier generates a
// token without text, or its second token differs from what it says when given the same prefix as text.
func (s *subject) link(chain []observation) {
	exact := chain[0].site == 0
	if anchor := distancesOf(chain[:min(anchorProbes, len(chain))]); !exact {
		exact = len(anchor) == anchorProbes && s.confirms(anchor)
	}
	drifted := false
	for i := range chain {
		if i > 0 && exact {
			// Drift loosens the limits, so it is granted only where the miner cannot have staged it.
			switch before, at := chain[i-1], s.sites[chain[i-1].site]; {
			case before.probe.Tokens == 0 || chain[i].probe.Tokens == 0:
				exact = false
			case at.position == nil && s.ascii(at):
				exact = s.bridges(before, chain[i])
			case !s.follows(before, chain[i]):
				exact = false
				drifted = true
			}
		}
		if chain[i].site > 0 && s.hidesTokens() {
			exact = false
			drifted = true
		}
		chain[i].exact = exact
		chain[i].drifted = drifted
	}
}

// bridges reports whether a hole in the trace is the one token that the verifier chooses there.
func (s *subject) bridges(before, after observation) bool {
	end := len(s.Output)
	if after.site < len(s.sites) {
		end = s.sites[after.site].offset
	}
	steps := before.probe.Steps
	return len(steps) > 0 && steps[0][0].Text == s.Output[s.sites[before.site].offset:end] &&
		!before.probe.Hidden && after.probe.Tokens == before.probe.Tokens+1 && s.secondFits(before, after)
}

// secondFits reports whether the verifier's second token is what it gives after its first as text.
func (s *subject) secondFits(before, after observation) bool {
	if len(before.probe.Steps) < 2 {
		return true
	}
	d, ok := distance(candidates(before.probe.Steps[1]), after.top)
	return !ok || d <= 3*s.pass
}

func (s *subject) follows(before, after observation) bool {
	at := s.sites[before.site]
	grew := after.probe.Tokens - before.probe.Tokens
	if at.position == nil {
		return grew >= 1
	}
	if steps := before.probe.Steps; len(steps) > 0 && format.TokenOf(steps[0][0].Text) == s.token(at) {
		// Part of a character leaves no entry either, but then the trace has none next.
		textless := before.probe.Hidden && (after.site == len(s.sites) || s.sites[after.site].position != nil)
		if textless || !s.secondFits(before, after) {
			return false
		}
	}
	return grew == 1
}

func distancesOf(observations []observation) []int {
	var distances []int
	for _, o := range observations {
		if o.distance != unknown {
			distances = append(distances, o.distance)
		}
	}
	return distances
}

func where(observations []observation, keep func(observation) bool) []observation {
	return slices.DeleteFunc(slices.Clone(observations), func(o observation) bool { return !keep(o) })
}
