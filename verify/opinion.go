package verify

import (
	"slices"

	"github.com/minerd/minerd/task"
)

// stance is what one verifier's replays say of one answer.
type stance int

const (
	pending stance = iota // a request has yet to be put
	absent                // the verifier gave nothing usable
	confirms
	doubts // outside honest noise, but not provably
	refutes
)

// opinion is the result of questioning one verifier about one answer.
type opinion struct {
	verifier string
	stance   stance
	request  task.ReplayRequest // when pending
	reasons  []string
	// strike says that exact observations lie outside honest noise. It feeds the test for slow drain.
	strike bool
	deep   bool
	seen   []observation
}

// question replays an answer in up to three rounds, each asked only if the one before leaves doubt:
// a sample, the opening, and the whole. Only the last two can convict.
func (c *Case) question(s *subject, verifier string, focus []int, suspect bool) opinion {
	op := opinion{verifier: verifier}
	ask := func(p plan) []observation {
		op.request = s.request(p)
		replay, heard := c.replays[Silence{verifier, op.request.Hash()}]
		if !heard {
			return nil
		}
		op.stance = absent
		if replay == nil || len(replay.Probes) != len(op.request.Offsets) {
			return nil
		}
		op.stance = pending
		op.seen = s.observe(p, replay.Probes)
		op.deep = p.chained
		return op.seen
	}

	sample := ask(s.sample(task.Sum("probes", c.draw(), s.Miner), focus))
	if sample == nil {
		return op
	}
	if !slices.ContainsFunc(sample, func(o observation) bool { return o.probe.Tokens > 0 }) {
		op.stance = absent
		op.reasons = []string{ReasonUnusable}
		return op
	}
	countsFit := s.countsFit(sample)
	doubt, doubtful := s.firstDoubt(sample)
	if !doubtful && !suspect && s.flawed < 0 {
		return op.conclude(countsFit, nil)
	}
	if s.greedy() && !s.confirms(distancesOf(sample[:min(3, len(sample))])) && len(s.sites) > openingProbes {
		opening := ask(s.chain(0, openingProbes))
		if opening == nil || op.convict(s, opening) {
			return op
		}
	}
	if s.flawed >= 0 && !doubtful {
		doubt = s.flawed
	}
	deep := s.deep(doubt)
	chain := ask(deep)
	if chain == nil || op.convict(s, chain) {
		return op
	}
	outside := where(sample, func(o observation) bool {
		return o.site < chain[0].site || o.site > chain[len(chain)-1].site
	})
	drift := chain[len(chain)-1].drifted
	for i := range outside {
		outside[i].drifted = drift && outside[i].site > chain[0].site
	}
	op.strike = len(s.excesses(where(chain, observation.certain))) > 0
	seen := slices.SortedFunc(slices.Values(append(outside, chain...)),
		func(a, b observation) int { return a.site - b.site })
	return op.conclude(countsFit, s.objections(seen))
}

func (op opinion) conclude(countsFit bool, objections []string) opinion {
	op.reasons = objections
	if !countsFit {
		op.reasons = append(op.reasons, ReasonCount)
	}
	op.stance = confirms
	if len(op.reasons) > 0 {
		op.stance = doubts
	}
	return op
}

// gapTrigger is the gap that earns an answer a closer look. It costs an honest miner nothing.
func (s *subject) gapTrigger() int { return s.gap / 4 }

// firstDoubt returns the first site of a sample that calls for a closer look.
func (s *subject) firstDoubt(sample []observation) (site int, found bool) {
	trigger := s.gap
	if s.greedy() {
		trigger = s.gapTrigger()
	}
	for _, o := range sample {
		if o.distance > 4*s.pass || o.gap > trigger || o.unusable {
			return o.site, true
		}
	}
	if distances := distancesOf(sample); len(distances) == 0 || !s.confirms(distances) {
		return slices.MaxFunc(sample, func(a, b observation) int { return a.distance - b.distance }).site, true
	}
	return 0, false
}

// countsFit holds the claimed token counts against the verifier's count of the same text.
func (s *subject) countsFit(sample []observation) bool {
	first := sample[0]
	last := sample[len(sample)-1]
	if first.probe.Tokens == 0 || last.probe.Tokens == 0 {
		return false
	}
	counted := last.probe.Tokens - first.probe.Tokens
	if last.site < len(s.sites) {
		if at := s.sites[last.site]; at.position != nil {
			counted++
		} else {
			counted += len(s.Output) - at.offset
		}
	}
	// Sampled text can take more tokens than the same text read afresh.
	slack := counted / 32
	if !s.greedy() {
		slack = 2 + counted/4
	}
	// Engine versions differ by one in whether they count a BOS token.
	return s.PromptTokens <= first.probe.Tokens+1 && s.OutputTokens <= counted+slack+s.unseenTokens()
}

// convict refutes an answer if the exact part of a chain lies far outside honest noise.
//
// It never refutes sampled text. Where the miner's token is not the verifier's own choice, a split
// into as many other tokens shows in nothing but the figures, and so looks like another model.
func (op *opinion) convict(s *subject, chain []observation) bool {
	if !s.greedy() {
		return false
	}
	exact := where(chain, func(o observation) bool { return o.exact })
	if s.convicts(distancesOf(exact)) {
		op.reasons = append(op.reasons, ReasonWrongModel)
	}
	sum := 0
	flips := 0
	for _, o := range exact {
		switch {
		case !o.firm:
		case o.site == len(s.sites):
			if o.gap > 4*s.gap {
				op.reasons = append(op.reasons, ReasonTruncated)
			}
		case o.gap > s.gapTrigger():
			sum += min(o.gap, 2*s.gap)
			flips++
		}
	}
	if flips >= fewestToConvict && sum > 2*s.gapBudget(len(exact)) {
		op.reasons = append(op.reasons, ReasonWrongTokens)
	}
	if len(op.reasons) > 0 {
		op.stance = refutes
		op.strike = true
	}
	return op.stance == refutes
}

// objections lists why a closely replayed answer cannot pass.
func (s *subject) objections(seen []observation) []string {
	steady := where(seen, func(o observation) bool { return !o.drifted })
	reasons := s.excesses(steady)
	if s.greedy() && s.convicts(distancesOf(steady)) && slices.ContainsFunc(s.sites, func(at site) bool {
		return !at.full() && s.owesEntry(at)
	}) {
		reasons = slices.Insert(reasons, 0, ReasonUnproven)
	}
	if !s.confirmsDrifted(distancesOf(where(seen, func(o observation) bool { return o.drifted }))) {
		reasons = append(reasons, ReasonRetokenized)
	}
	if end := seen[len(seen)-1]; end.drifted && end.site == len(s.sites) && end.gap > 4*units(DefaultProfile().Gap) {
		reasons = append(reasons, ReasonTruncated)
	}
	unusable := where(seen, func(o observation) bool { return o.unusable })
	if len(distancesOf(seen)) == 0 || 4*len(unusable) > len(seen) ||
		slices.ContainsFunc(unusable, func(o observation) bool { return o.site == len(s.sites) }) {
		reasons = append(reasons, ReasonUnusable)
	}
	if s.sampled() {
		var test likelihood
		for _, o := range steady {
			if o.distance != unknown {
				cost, _ := costIn(o.top, s.token(s.sites[o.site]))
				test.add(o.top, cost-s.gap, s.Sampling) // near 0 degrees, noise alone would look unlikely
			}
		}
		if test.rejects() {
			reasons = append(reasons, ReasonUnlikely)
		}
	}
	return reasons
}

// excesses lists the ways in which observations go beyond honest noise.
func (s *subject) excesses(seen []observation) (reasons []string) {
	if !s.confirms(distancesOf(seen)) {
		reasons = append(reasons, ReasonWrongModel)
	}
	sum := 0
	worst := 0
	for _, o := range seen {
		if o.site < len(s.sites) {
			sum += max(0, o.gap)
			worst = max(worst, o.gap)
		} else if o.gap > s.gap {
			reasons = append(reasons, ReasonTruncated)
		}
	}
	if worst > 2*s.gap || s.greedy() && sum > s.gapBudget(len(seen)) {
		reasons = append(reasons, ReasonWrongTokens)
	}
	return reasons
}

// concurs reports whether two verifiers measured the same model, where they probed the same sites.
func (s *subject) concurs(a, b opinion) bool {
	var distances []int
	for _, x := range a.seen {
		if i := slices.IndexFunc(b.seen, func(y observation) bool { return y.site == x.site }); i >= 0 {
			if d, ok := distance(x.top, b.seen[i].top); ok {
				distances = append(distances, d)
			}
		}
	}
	return len(distances) > 0 && s.confirms(distances)
}

// report writes the opinion's measurements into a miner's figures.
func (op opinion) report(f *task.Figures) {
	f.Probes, f.UnusableProbes = len(op.seen), len(where(op.seen, func(o observation) bool { return o.unusable }))
	if distances := distancesOf(op.seen); len(distances) > 0 {
		f.ReplayDistance = new(nats(worstWindow(distances, maxDistance)))
		f.Gap = new(nats(max(0, slices.MaxFunc(op.seen, func(a, b observation) int { return a.gap - b.gap }).gap)))
	}
}
