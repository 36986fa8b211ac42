package verify

import (
	"slices"

	"github.com/minerd/minerd/task"
)

const (
	// maxAsked bounds how long absent verifiers can delay a verdict.
	maxAsked = 6
	// maxHeard is enough for two honest verifiers to outweigh two that lie differently.
	maxHeard = 4
	// maxAllies keeps the testimony of the largest task within one gossip message.
	maxAllies = 3
)

// replay rules on an answer by the best witnesses to be had: the reference engine, else miners who
// had no part in the task, else the other replicas. It leaves the verdict empty while a request is out.
func (j *judging) replay(r *ruling) {
	if j.opening.Secret.Reference {
		switch op := j.hear(r, j.coordinator); op.stance {
		case pending:
			return
		case absent:
		default:
			r.byReference = true
			j.decide(r, op, op)
			j.testify(r, []opinion{op}, op)
			return
		}
	}
	heard, settled := j.hearIndependents(r)
	if settled {
		return
	}
	allies := j.allies(r)
	if i := slices.IndexFunc(heard, func(op opinion) bool { return op.stance == confirms }); i >= 0 && len(allies) > 0 {
		// The verifiers are split evenly, and another replica breaks the tie.
		j.decide(r, heard[i], heard[i])
		j.testify(r, heard, heard[i])
		return
	}
	credible, known := j.credible(r, heard)
	if !known {
		return
	}
	if len(heard) > 0 && (len(allies) == 0 || credible || !j.all(j.agrees)) {
		j.record(r, heard[0])
		r.rule(task.Inconclusive, slices.Concat([]string{ReasonUnconfirmed}, heard[0].reasons)...)
	} else {
		j.hearAllies(r, allies)
	}
	j.testify(r, heard)
}

// hear questions one verifier, and notes the request if there is one to put.
func (j *judging) hear(r *ruling, verifier string) opinion {
	s := r.replica.subject
	op := j.question(s, verifier, j.focus(r), j.missesCanary(s))
	if op.stance == pending {
		j.asks = append(j.asks, Ask{Verifier: verifier, Request: op.request})
	}
	if op.stance == absent && len(op.reasons) > 0 {
		r.Figures.UnusableProbes = len(op.seen)
	}
	return op
}

// hearIndependents draws verifiers one by one until they settle the matter or run out.
func (j *judging) hearIndependents(r *ruling) (heard []opinion, settled bool) {
	pool := slices.DeleteFunc(j.opening.Roster.Rank(task.Sum("verifiers", j.draw(), r.ID)), func(id string) bool {
		replica := j.Replica(id)
		return replica != nil && replica.Commit != nil || id == j.coordinator && j.opening.Secret.Reference
	})
	s := r.replica.subject
	var backers, critics []opinion
	for _, verifier := range pool[:min(len(pool), maxAsked)] {
		op := j.hear(r, verifier)
		switch op.stance {
		case pending:
			return nil, true
		case absent:
			continue
		}
		heard = append(heard, op)
		if op.stance == confirms {
			backers = append(backers, op)
			if len(backers) > len(critics) {
				j.decide(r, op, op)
				j.testify(r, heard, backers...)
				return heard, true
			}
		} else if i := slices.IndexFunc(critics, func(other opinion) bool { return s.concurs(op, other) }); i < 0 {
			critics = append(critics, op)
		} else {
			if len(backers) > 0 { // two against one is a vote
				op.stance = doubts
				op.strike = false
			}
			j.decide(r, op, critics[i])
			j.testify(r, heard, op, critics[i])
			return heard, true
		}
		if len(heard) == maxHeard {
			break
		}
	}
	return heard, false
}

// credible reports whether any of a miner's unconfirmed critics has confirmed a different answer
// to the task, and so does run the model. One that rejects everything may be making it up.
func (j *judging) credible(r *ruling, critics []opinion) (credible, known bool) {
	for _, critic := range critics {
		for _, other := range j.others(r) {
			if j.shares(r, other) {
				continue
			}
			if stance := j.hear(other, critic.verifier).stance; stance == pending || stance == confirms {
				return stance == confirms, stance == confirms
			}
		}
	}
	return false, true
}

// hearAllies is the last resort. Replicas have a stake in the task, so they can confirm but never convict.
func (j *judging) hearAllies(r *ruling, allies []*ruling) {
	reason := ReasonNoVerifier
	if r.Figures.UnusableProbes > 0 {
		reason = ReasonUnusable
	}
	if len(allies) == 0 || 2*(len(allies)+1) <= len(j.live) {
		r.rule(task.Inconclusive, reason)
		return
	}
	if slices.ContainsFunc(allies, func(ally *ruling) bool { return j.shares(r, ally) }) {
		reason = ReasonMajority
		if j.all(j.shares) {
			reason = ReasonAgrees
		}
		r.rule(task.Pass, reason)
		return
	}
	objections := []string{reason}
	for _, ally := range allies[:min(len(allies), maxAllies)] {
		switch op := j.hear(r, ally.ID); op.stance {
		case pending:
			return
		case confirms:
			j.record(r, op)
			j.testify(r, []opinion{op}, op)
			r.rule(task.Pass, ReasonReplayed, ReasonMajority)
			return
		case doubts, refutes:
			j.record(r, op)
			j.testify(r, []opinion{op})
			objections = append([]string{ReasonUnconfirmed}, op.reasons...)
		}
	}
	r.rule(task.Inconclusive, objections...)
}

// decide rules by two concurring opinions, or by one given twice where one is enough.
func (j *judging) decide(r *ruling, a, b opinion) {
	j.record(r, a)
	r.replayed = true
	r.strike = a.strike && b.strike
	switch {
	case a.stance == confirms:
		r.rule(task.Pass, ReasonReplayed)
	case a.stance == refutes && b.stance == refutes:
		r.rule(task.Fail, a.reasons...)
	default:
		r.rule(task.Inconclusive, a.reasons...)
	}
}

func (j *judging) record(r *ruling, op opinion) {
	op.report(&r.Figures)
	checks := []string{CheckedReplay}
	if op.deep {
		checks = append(checks, CheckedDeepReplay)
	}
	for _, check := range checks {
		if !slices.Contains(r.Checked, check) {
			r.Checked = append(r.Checked, check)
		}
	}
}

func (j *judging) testify(r *ruling, heard []opinion, accepted ...opinion) {
	for _, op := range heard {
		j.testimony = append(j.testimony, task.Testimony{
			Verifier: op.verifier, Miner: r.ID,
			Accepted: slices.ContainsFunc(accepted, func(a opinion) bool { return a.verifier == op.verifier }),
		})
	}
}
