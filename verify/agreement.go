package verify

import "slices"

func (j *judging) pair(a, b *ruling) pairing {
	key := [2]string{min(a.ID, b.ID), max(a.ID, b.ID)}
	p, ok := j.pairs[key]
	if !ok {
		p = pair(a.replica.Bundle, b.replica.Bundle)
		j.pairs[key] = p
	}
	return p
}

// agrees reports whether two answers show the same model for as long as they share a context.
func (j *judging) agrees(a, b *ruling) bool {
	p := j.pair(a, b)
	return (len(p.distances) > 0 || p.divergence < 0) && a.replica.subject.confirms(p.distances)
}

// shares reports whether two sound answers agree from first token to last, so that each vouches for the other.
func (j *judging) shares(a, b *ruling) bool {
	x := a.replica.subject
	y := b.replica.subject
	near := func(m, n int) bool { return m-n <= 1 && n-m <= 1 }
	return len(x.blockers)+len(y.blockers) == 0 && j.pair(a, b).divergence < 0 && j.agrees(a, b) &&
		x.Finish == y.Finish && near(x.PromptTokens, y.PromptTokens) && near(x.OutputTokens, y.OutputTokens)
}

// all reports whether a relation holds between every two live answers.
func (j *judging) all(relation func(a, b *ruling) bool) bool {
	for i, a := range j.live {
		for _, b := range j.live[:i] {
			if !relation(a, b) {
				return false
			}
		}
	}
	return true
}

func (j *judging) others(r *ruling) []*ruling {
	return slices.DeleteFunc(slices.Clone(j.live), func(other *ruling) bool { return other == r })
}

// allies returns the other answers that agree with one.
func (j *judging) allies(r *ruling) []*ruling {
	return slices.DeleteFunc(j.others(r), func(other *ruling) bool { return !j.agrees(r, other) })
}

// focus returns the sites at which an answer parts from the others or from a canary's reference.
// One of the two sides chose wrongly there, unless it was a near tie.
func (j *judging) focus(r *ruling) []int {
	s := r.replica.subject
	var sites []int
	add := func(p pairing) {
		if p.divergence >= 0 && p.divergence < len(s.Output) {
			sites = append(sites, s.siteAt(p.divergence))
		}
	}
	for _, other := range j.others(r) {
		add(j.pair(r, other))
	}
	if j.canary != nil {
		if reference, err := j.canary.Bundle(); err == nil {
			add(pair(s.Bundle, reference))
		}
	}
	return sites
}
