package validation

import (
	"strconv"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/task"
)

// disagreement says why the miners' answers are no yardstick for the candidate, or is empty if they are one.
func disagreement(p ValidationPolicy, poi *attest.PoIFindings) string {
	switch {
	case poi.Dispersion == nil:
		return ""
	case *poi.Dispersion > *p.PoI.DispersionThreshold:
		return "poi_high_dispersion"
	case 2*len(poi.Anomalies) >= poi.Answers:
		return "poi_outliers_dominate"
	}
	return ""
}

// wantsJudge reports whether the rubric is to be scored.
func wantsJudge(p ValidationPolicy, poi *attest.PoIFindings) bool {
	if p.PoUW == nil {
		return false
	}
	if p.Eval == EvalAuto {
		return disagreement(p, poi) != ""
	}
	return p.Eval == EvalAlways
}

// decide turns findings into a decision. Any stage can fail a candidate, and no stage overrules another:
// a judge that the candidate has talked round cannot pass what the miners contradict.
func decide(p ValidationPolicy, f attest.Findings) attest.Decision {
	verdict := task.Pass
	reasons := []string{}
	// The worst verdict of any reason wins: fail, then inconclusive, then pass.
	note := func(reason string, v task.Verdict) {
		reasons = append(reasons, reason)
		if v != task.Pass && verdict != task.Fail {
			verdict = v
		}
	}

	switch {
	case len(f.Rules.Violations) > 0:
		note("rules_fail", task.Fail)
	case !f.Rules.Passed:
		note("rules_too_costly", task.Inconclusive)
	default:
		note("rules_pass", task.Pass)
		decidePoI(p, f.PoI, note)
		decidePoUW(p, f, note)
	}
	return attest.Decision{Valid: verdict == task.Pass, Verdict: string(verdict), Reasons: reasons}
}

func decidePoI(p ValidationPolicy, poi *attest.PoIFindings, note func(string, task.Verdict)) {
	split := disagreement(p, poi)
	switch {
	case poi.Answers <= p.K/2:
		note("poi_too_few_answers", task.Inconclusive)
	case poi.CandidateDistance == nil:
		note("poi_unusable_embedding", task.Inconclusive)
	case split != "": // the judge decides
		note(split, task.Pass)
	default:
		if poi.Dispersion == nil {
			note("poi_single_answer", task.Pass)
		} else {
			note("poi_low_dispersion", task.Pass)
		}
		if *poi.CandidateDistance > *p.PoI.CandidateThreshold {
			note("poi_candidate_far", task.Fail)
		} else {
			note("poi_candidate_near", task.Pass)
		}
	}
}

func decidePoUW(p ValidationPolicy, f attest.Findings, note func(string, task.Verdict)) {
	if !wantsJudge(p, f.PoI) {
		if disagreement(p, f.PoI) != "" {
			note("pouw_no_judge", task.Inconclusive)
		}
		return
	}

	threshold := strconv.FormatFloat(*p.PoUW.ScoreThreshold, 'f', -1, 64)
	switch {
	case f.PoUW.Score == nil:
		note("pouw_unusable", task.Inconclusive)
	case *f.PoUW.Score < *p.PoUW.ScoreThreshold:
		note("pouw_score<"+threshold, task.Fail)
	default:
		note("pouw_score>="+threshold, task.Pass)
	}
}
