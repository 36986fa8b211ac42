package verify

import (
	"slices"
	"strings"

	"github.com/minerd/minerd/task"
)

// junkCosine is the similarity below which a text is flagged as unlike the others. A flag decides nothing.
const junkCosine = 0.6

// Ask is a replay that must be answered, or recorded as a Silence, before a case can be decided.
type Ask struct {
	Verifier string
	Request  task.ReplayRequest
}

// ruling is a MinerOutcome in the making.
type ruling struct {
	task.MinerOutcome
	replica *Replica
	// replayed says that the verdict rests on a replay by someone who had no part in the task.
	replayed    bool
	byReference bool
	strike      bool
}

func (r *ruling) rule(v task.Verdict, reasons ...string) {
	r.Verdict = v
	r.note(reasons...)
}

func (r *ruling) note(reasons ...string) {
	for _, reason := range reasons {
		if !slices.Contains(r.Reasons, reason) {
			r.Reasons = append(r.Reasons, reason)
		}
	}
}

// judging is one run of the rules over a case.
type judging struct {
	*Case
	standings map[string]task.Standing
	rulings   []*ruling
	// live are the answers that can be examined: revealed, well formed and with no proven fault.
	live      []*ruling
	asks      []Ask
	testimony []task.Testimony
}

// judgeV1 is [Case.Judge] under version 1 of the rules.
func judgeV1(c *Case, standings map[string]task.Standing) (task.Outcome, []Ask) {
	j := &judging{Case: c, standings: standings}
	for _, r := range c.replicas {
		j.admit(r)
	}
	for _, r := range j.live {
		j.examine(r)
	}

	if len(j.asks) > 0 {
		j.dropContestedStyles()
		return task.Outcome{}, j.asks
	}

	j.doubtLoneReference()
	loops := func(r *ruling) bool { return r.replica.subject.loops() }
	outcome := task.Outcome{Rules: 1, Calibrated: c.model.Profile != nil, Verifiers: j.testimony}
	for _, r := range j.rulings {
		if slices.Contains(j.live, r) {
			j.annotate(r)
		} else if r.replica.Failure != "" && slices.ContainsFunc(j.live, loops) {
			r.note(ReasonProvoked)
		}
		j.updateStanding(r)
		outcome.Miners = append(outcome.Miners, r.MinerOutcome)
	}
	outcome.Verdict, outcome.Lead = j.conclude()
	return outcome, nil
}

// admit rules on what needs no examination.
func (j *judging) admit(replica *Replica) {
	outcome := task.MinerOutcome{ID: replica.ID, Reasons: []string{}, Checked: []string{}}
	r := &ruling{MinerOutcome: outcome, replica: replica}
	j.rulings = append(j.rulings, r)
	if replica.Tree != nil {
		r.Evidence = replica.Tree.Root().String()
		r.Checked = append(r.Checked, CheckedCommitment)
	}

	switch {
	case len(replica.faults) > 0:
		r.rule(task.Fail, replica.faults...)
	case replica.Dropped != "":
		r.rule(task.Inconclusive, replica.Dropped)
	case replica.Failure != "":
		r.rule(task.Inconclusive, ReasonFailure)
	case replica.Tree == nil:
		r.rule(task.Inconclusive, ReasonWithheld)
	case replica.malformed:
		r.rule(task.Inconclusive, ReasonMalformed)
	case replica.Bundle.Output == "":
		r.rule(task.Inconclusive, ReasonEmpty)
	default:
		r.Checked = append(r.Checked, CheckedTrace)
		j.live = append(j.live, r)
	}
}

func (c *Case) draw() task.Hash { return task.Sum("draw", c.opening.Secret.Draw, c.seal.Body) }

// examine decides an answer by agreement where that is enough, and by replay where it is not.
func (j *judging) examine(r *ruling) {
	s := r.replica.subject
	alone := len(j.live) == 1
	chance := 1.0
	unchecked := ReasonAgrees
	switch {
	case len(s.blockers) > 0 || j.opening.Secret.Canary != nil:
	case alone && j.header.Body.Tier == task.TierMicro && j.header.Body.K == 1:
		// A standing can improve while a task is open; a replay once begun is finished.
		unchecked = ReasonNotSampled
		if len(j.replays) == 0 {
			chance = replayRate(j.standings[r.ID])
		}
	case !alone && j.all(j.shares) && j.header.Body.Value == 0:
		// A priced task is always replayed, since replicas that collude would gain more than they risk.
		chance = forcedRate
	}

	if j.draw().Unit() >= chance {
		r.rule(task.Pass, unchecked)
		return
	}

	// One replay serves for all the answers that agree throughout.
	for _, earlier := range j.live[:slices.Index(j.live, r)] {
		if j.shares(r, earlier) {
			if earlier.Verdict == "" {
				return // its replay is still out, and may serve for both
			}
			if earlier.Verdict == task.Pass && earlier.replayed {
				r.rule(task.Pass, ReasonShared)
				return
			}
		}
	}

	j.replay(r)
	if r.Verdict == task.Pass && len(s.blockers) > 0 {
		r.Verdict = task.Inconclusive
		r.Reasons = nil
	}
	if r.Verdict != "" {
		r.note(s.blockers...)
	}
}

// doubtLoneReference keeps a faulty reference engine from convicting everyone.
func (j *judging) doubtLoneReference() {
	spared := func(r *ruling) bool { return !r.byReference || !r.strike }
	if len(j.live) < 2 || !j.all(j.agrees) || slices.ContainsFunc(j.live, spared) {
		return
	}
	for _, r := range j.live {
		r.rule(task.Inconclusive, ReasonLoneReference)
		r.replayed = false
	}
}

// annotate adds the cross-check's figures, and the notes that qualify a verdict.
func (j *judging) annotate(r *ruling) {
	s := r.replica.subject
	profile := profileOf(j.model)
	r.Figures.PassLimit = profile.Pass
	r.Figures.FailLimit = profile.Fail
	for _, other := range j.others(r) {
		if p := j.pair(r, other); len(p.distances) > 0 {
			if d := nats(mean(p.distances)); r.Figures.PeerDistance == nil || d < *r.Figures.PeerDistance {
				r.Figures.PeerDistance = &d
			}
		}
		if r.Verdict != task.Pass && !j.agrees(r, other) {
			r.note(ReasonDisagrees)
		}
	}
	if len(j.live) > 1 {
		r.Checked = append(r.Checked, CheckedPeers)
	}
	if r.replica.Check != nil {
		j.readCheck(r)
	}
	if r.Figures.Cosine != nil && *r.Figures.Cosine < junkCosine {
		r.note(ReasonDissimilar)
	}
	if j.missesCanary(s) {
		r.note(ReasonCanaryMissed)
	}
	if s.sampled() {
		r.Checked = append(r.Checked, CheckedLikelihood)
	}
	if !s.greedy() {
		r.note(ReasonWeaker)
	}
	if j.model.Profile == nil {
		r.note(ReasonUncalibrated)
	}
}

// readCheck takes the cosines from a replica's signed check, and recomputes the rest of it.
func (j *judging) readCheck(r *ruling) {
	for _, stated := range r.replica.Check.Comparisons {
		i := slices.IndexFunc(j.live, func(other *ruling) bool { return other != r && other.ID == stated.Miner })
		if i < 0 {
			continue
		}
		cosine := stated.Cosine
		stated.Cosine = nil
		if stated != j.pair(r, j.live[i]).comparison(stated.Miner) {
			if r.Verdict == task.Pass {
				r.Verdict = task.Inconclusive
				r.Reasons = nil
			}
			r.note(ReasonFalseCheck)
		} else if cosine != nil && (r.Figures.Cosine == nil || *cosine > *r.Figures.Cosine) {
			r.Figures.Cosine = cosine
		}
	}
}

// missesCanary reports whether an answer departs from what the coordinator knew. That earns it a
// deep replay and no more: an honest model can get a known answer wrong.
func (c *Case) missesCanary(s *subject) bool {
	canary := c.opening.Secret.Canary
	if canary == nil {
		return false
	}
	if c.canary != nil {
		if reference, err := c.canary.Bundle(); err == nil && !s.confirms(pair(s.Bundle, reference).distances) {
			return true
		}
	}
	return !Contains(s.Output, canary.Expect)
}

// Contains reports whether an output holds a known answer, whatever its case and spacing.
func Contains(output, expect string) bool {
	fold := func(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), " ")) }
	return strings.Contains(fold(output), fold(expect))
}

// updateStanding moves a miner's standing, and applies the test for slow drain.
func (j *judging) updateStanding(r *ruling) {
	s := j.standings[r.ID]
	// Without calibration nobody knows how often honest noise strikes, so there is no test.
	if r.replayed && r.Verdict != task.Fail && j.model.Profile != nil {
		var drained bool
		s, drained = trial(s, r.strike)
		if drained {
			r.rule(task.Fail, ReasonSlowDrain)
		}
	}
	switch {
	case r.Verdict == task.Pass:
		s.Clean++
	case r.Verdict == task.Fail:
		s.Clean = 0
		s.Convictions++
	case r.replica.Active():
		s.Clean = 0
	}
	r.Standing = s
}

// conclude returns the task's verdict and the miner whose answer goes to the client.
func (j *judging) conclude() (task.Verdict, string) {
	for _, want := range []task.Verdict{task.Pass, task.Inconclusive} {
		for _, r := range j.live {
			if r.Verdict == want {
				return want, r.ID
			}
		}
	}
	if slices.ContainsFunc(j.rulings, func(r *ruling) bool { return r.Verdict == task.Fail }) {
		return task.Fail, ""
	}
	return task.Inconclusive, ""
}
