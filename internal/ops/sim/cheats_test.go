package sim_test

import (
	"slices"
	"testing"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/task"
	"github.com/minerd/minerd/verify"
)

func conduct(t *testing.T, kind string, kit sim.Kit) sim.Conduct {
	return simtest.Must(sim.FindCheat(kind))(t).Conduct(kit)
}

func want(t *testing.T, got task.MinerOutcome, verdict task.Verdict, reasons ...string) {
	t.Helper()
	if got.Verdict != verdict || slices.ContainsFunc(reasons, func(r string) bool {
		return !slices.Contains(got.Reasons, r)
	}) {
		t.Errorf("got %s %v, want %s %v", got.Verdict, got.Reasons, verdict, reasons)
	}
}

func TestEachCheatBesideTwoHonestMiners(t *testing.T) {
	for _, c := range []struct {
		kind    string
		verdict task.Verdict
		reason  string
	}{
		{"swap", task.Fail, verify.ReasonWrongModel},
		{"quantize", task.Fail, verify.ReasonWrongModel},
		{"forge", task.Fail, verify.ReasonWrongTokens},
		{"forge-plain", task.Fail, verify.ReasonNotTop},
		{"prefix", task.Fail, verify.ReasonWrongModel},
		{"truncate", task.Fail, verify.ReasonTruncated},
		{"prompt", task.Fail, verify.ReasonWrongModel},
		{"inflate", task.Inconclusive, verify.ReasonCount},
		{"withhold", task.Inconclusive, verify.ReasonWithheld},
		{"copy", task.Fail, verify.ReasonBrokenCommitment},
	} {
		for name, withReference := range map[string]bool{"reference": true, "miners": false} {
			t.Run(c.kind+"/"+name, func(t *testing.T) {
				engine, kit := simtest.Engine(t), simtest.Kit(t)
				n := simtest.Network(t, 1, map[bool]inference.Engine{true: engine}[withReference])
				a, b, cheat := n.Add(engine, kit.Leak.Tap), n.Add(engine, nil), n.Add(engine, conduct(t, c.kind, kit))
				n.Add(engine, nil)
				n.Add(engine, nil)
				result := simtest.Run(t, n, simtest.Job(2, a, b, cheat))
				if got := result.Of(cheat); c.kind == "forge" || c.kind == "forge-plain" {
					// Whether one answer holds enough wrong tokens to convict depends on the answer.
					want(t, got, map[bool]task.Verdict{true: task.Fail, false: task.Inconclusive}[got.Verdict == task.Fail], c.reason)
				} else {
					want(t, got, c.verdict, c.reason)
				}
				want(t, result.Of(a), task.Pass)
				want(t, result.Of(b), task.Pass)
				if o := result.Record.Body.Outcome; o.Verdict != task.Pass || o.Lead == cheat {
					t.Errorf("the task is %s with the lead %s", o.Verdict, o.Lead)
				}
			})
		}
	}
}

func TestCopiedEvidenceUnderItsOwnCommitment(t *testing.T) {
	engine, kit := simtest.Engine(t), simtest.Kit(t)
	n := simtest.Network(t, 1, engine)
	victim, cheat := n.Add(engine, kit.Leak.Tap), n.Add(engine, conduct(t, "copy", kit))
	simtest.Run(t, n, simtest.Job(0, victim, cheat))
	result := simtest.Run(t, n, simtest.Job(1, victim, cheat))
	want(t, result.Of(cheat), task.Fail, verify.ReasonWrongTask)
	want(t, result.Of(victim), task.Pass)
}

func TestCollusionNeverConvictsTheHonestMiner(t *testing.T) {
	for _, c := range []struct {
		name              string
		reference         bool
		others            int
		honest, colluders task.Verdict
	}{
		{"reference", true, 0, task.Pass, task.Fail},
		{"two verifiers", false, 2, task.Pass, task.Fail},
		{"one verifier", false, 1, task.Pass, task.Inconclusive},
		{"nobody to ask", false, 0, task.Inconclusive, task.Pass}, // two against one cannot be told from the reverse
	} {
		t.Run(c.name, func(t *testing.T) {
			engine := simtest.Engine(t)
			n := simtest.Network(t, 2, map[bool]inference.Engine{true: engine}[c.reference])
			collude := conduct(t, "collude", simtest.Kit(t))
			honest, a, b := n.Add(engine, nil), n.Add(engine, collude), n.Add(engine, collude)
			for range c.others {
				n.Add(engine, nil)
			}
			result := simtest.Run(t, n, simtest.Job(0, honest, a, b))
			want(t, result.Of(honest), c.honest)
			want(t, result.Of(a), c.colluders)
			want(t, result.Of(b), c.colluders)
			if c.colluders == task.Pass {
				want(t, result.Of(a), task.Pass, verify.ReasonMajority)
			}
		})
	}
}

func TestLazyVerifierEarnsNothingAndHarmsNobody(t *testing.T) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 3, nil)
	honest, lazy := n.Add(engine, nil), n.Add(engine, conduct(t, "lazy-verifier", sim.Kit{}))
	n.Add(engine, nil)
	n.Add(engine, nil)
	asked := 0
	for i := range 8 {
		result := simtest.Run(t, n, simtest.Job(i, honest))
		want(t, result.Of(honest), task.Pass, verify.ReasonReplayed)
		for _, v := range result.Record.Body.Outcome.Verifiers {
			if v.Accepted == (v.Verifier == lazy) {
				t.Errorf("task %d: accepted is %v for %s", i, v.Accepted, v.Verifier)
			}
			if v.Verifier == lazy {
				asked++
			}
		}
	}
	if asked == 0 {
		t.Fatal("the lazy verifier was never drawn")
	}
}

func TestOneLyingVerifierCannotConvict(t *testing.T) {
	engine, kit := simtest.Engine(t), simtest.Kit(t)
	n := simtest.Network(t, 4, nil)
	honest := n.Add(engine, nil)
	n.Add(kit.Other, nil)
	want(t, simtest.Run(t, n, simtest.Job(0, honest)).Of(honest), task.Inconclusive, verify.ReasonUnconfirmed)

	// Nor can two that do not agree with each other.
	n.Add(kit.Quantized, nil)
	want(t, simtest.Run(t, n, simtest.Job(0, honest)).Of(honest), task.Inconclusive, verify.ReasonUnconfirmed)
}

func TestFaultyReferenceConvictsNoUnanimousReplicas(t *testing.T) {
	engine := simtest.Engine(t)
	n := simtest.Network(t, 5, simtest.Kit(t).Other)
	job := simtest.Job(0, n.Add(engine, nil), n.Add(engine, nil))
	job.Canary = &verify.Canary{} // forces the replay
	result := simtest.Run(t, n, job)
	for _, id := range job.Miners {
		want(t, result.Of(id), task.Inconclusive, verify.ReasonLoneReference)
	}
}

func TestVeteranDrainerIsConvicted(t *testing.T) {
	if testing.Short() {
		t.Skip("runs hundreds of tasks")
	}
	engine := simtest.Engine(t)
	n := simtest.Network(t, 6, engine)
	id := n.Add(engine, conduct(t, "drain", simtest.Kit(t)))
	n.Standing[id] = task.Standing{Clean: 1000}
	replayed := 0
	for i := range 1000 {
		job := simtest.Job(i, id)
		job.Sampling.MaxTokens = 16
		got := simtest.Must(n.Run(t.Context(), job))(t).Of(id)
		if slices.Contains(got.Checked, verify.CheckedReplay) {
			replayed++
		}
		if got.Verdict == task.Fail {
			if i%10 != 2 || got.Standing.Clean != 0 || got.Standing.Convictions != 1 || replayed > 5+i/8 {
				t.Errorf("convicted on task %d, after %d replays, with %+v", i, replayed, got.Standing)
			}
			return
		}
	}
	t.Fatal("never convicted")
}

func TestReplicasThatAgreeAreStillReplayedOnATaskWithAPrice(t *testing.T) {
	kit := simtest.Kit(t)
	n := simtest.Network(t, 1, simtest.Engine(t))
	for value, checked := range []bool{false, true} {
		job := simtest.Job(0, n.Add(kit.Other, nil), n.Add(kit.Other, nil))
		job.Value = int64(value)
		if got := simtest.Run(t, n, job).Of(job.Miners[0]); (got.Verdict != task.Pass) != checked {
			t.Errorf("at a price of %d: %s %v", value, got.Verdict, got.Reasons)
		}
	}
}
