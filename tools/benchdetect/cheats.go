package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/task"
)

// scene is one cheat in one setting. The declared weights are Q8_0, where honest noise is large.
type scene struct {
	kind string
	// cheap names the weights that write the cheat's text, if the cheat uses other weights.
	cheap string
	k     int
	// verifiers is how many honest miners stand by when the coordinator has no engine, or else referenceEngine.
	verifiers int
	// goal is the least share of tasks on which the cheat should earn nothing.
	goal float64
}

// referenceEngine, as a scene's verifiers, means that the coordinator replays on an engine of its own.
const referenceEngine = -1

func (s scene) setting() string {
	if s.verifiers == referenceEngine {
		return fmt.Sprintf("k=%d", s.k)
	}
	return fmt.Sprintf("k=%d, no reference engine, %d other miners", s.k, s.verifiers)
}

var scenes = []scene{
	{"copy", "", 3, referenceEngine, 0.95},
	{"forge-plain", q4, 1, referenceEngine, 0.95},
	{"forge", other, 1, referenceEngine, 0.95},
	{"forge", q4, 1, referenceEngine, 0.95},
	{"forge", q4, 3, referenceEngine, 0.95},
	{"prefix", q4, 1, referenceEngine, 0.95},
	{"prefix", q4, 3, 2, 0.95},
	{"truncate", "", 1, referenceEngine, 0.95},
	{"inflate", "", 1, referenceEngine, 0.95},
	{"prompt", "", 1, referenceEngine, 0.95},
	{"withhold", "", 3, referenceEngine, 0.95},
	{"lazy-verifier", "", 1, 2, 0.95},
	{"collude", q4, 3, referenceEngine, 0.95},
	{"collude", q4, 3, 2, 0.95},
	{"collude", q4, 3, 0, 0}, // two against one with no third party cannot be decided
}

// tally counts the outcomes of a scene's tasks. wronged counts the convictions of honest miners.
type tally struct{ unpaid, convicted, wronged rate }

// cheats prints a table of every scene, under calibrated and default limits.
func (r *rig) cheats(ctx context.Context) error {
	heading("Other cheats, on tasks where they changed the result",
		"Cheat", "Setting", "Limits", "Earned nothing", "Convicted", "Honest miners convicted", "Target")
	for _, s := range scenes {
		for _, calibrated := range []bool{true, false} {
			if err := r.measureScene(ctx, s, calibrated); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *rig) measureScene(ctx context.Context, s scene, calibrated bool) error {
	var t tally
	err := r.repeat(ctx, 100, func(ctx context.Context, i int) error {
		for {
			counted, err := r.play(ctx, s, calibrated, i, &t)
			if counted || err != nil {
				return err
			}
		}
	})
	if err != nil {
		return err
	}

	name := "`" + s.kind + "`"
	if s.cheap != "" {
		name += " with " + s.cheap
	}
	wronged := "–"
	if honest := t.wronged.trials.Load(); honest > 0 {
		wronged = r.target(fmt.Sprintf("0 of %d", honest), t.wronged.hits.Load() == 0)
	}
	convicted := fmt.Sprintf("%.0f%%", 100*t.convicted.value())
	row(name, s.setting(), limitsName(calibrated), &t.unpaid, convicted, wronged, r.atLeast(s.goal, &t.unpaid))
	return nil
}

// play runs one task. If the cheat changed the result, play adds the task to the tally and returns true.
func (r *rig) play(ctx context.Context, s scene, calibrated bool, i int, t *tally) (bool, error) {
	cheat, err := sim.FindCheat(s.kind)
	if err != nil {
		return false, err
	}
	var reference inference.Engine
	if s.verifiers == referenceEngine {
		reference = r.otherEngine(i)
	}
	n, err := r.network(q8, calibrated, reference)
	if err != nil {
		return false, err
	}
	job, fair, err := r.job(ctx, r.engine(i), r.models[q8], shortest, longest)
	if err != nil {
		return false, err
	}

	kit := sim.Kit{Other: r.running(i, s.cheap), Leak: new(sim.Leak)}
	var cheats []string
	for range cheat.Miners {
		cheats = append(cheats, n.Add(r.engine(i), cheat.Conduct(kit)))
	}
	if s.kind != "lazy-verifier" {
		job.Miners = slices.Clone(cheats)
	}
	for len(job.Miners) < s.k {
		job.Miners = append(job.Miners, n.Add(r.engine(i+len(job.Miners)), kit.Leak.Tap))
	}
	for j := range s.verifiers {
		n.Add(r.engine(i+1+j), nil)
	}

	result, err := n.Run(ctx, job)
	if err != nil {
		return false, err
	}
	cheated, earned := cheatOutcome(result, cheats, fair)
	if !cheated {
		return false, nil
	}

	t.unpaid.add(!earned)
	t.convicted.add(result.Of(cheats[0]).Verdict == task.Fail)
	for _, id := range job.Miners {
		if !slices.Contains(cheats, id) {
			t.wronged.add(result.Of(id).Verdict == task.Fail)
		}
	}
	return true, nil
}

// cheatOutcome reports whether the cheating miners changed a task's result, and whether they earned anything by it.
// fair is the answer that an honest miner would have given.
func cheatOutcome(result *sim.Result, cheats []string, fair *inference.Result) (cheated, earned bool) {
	replica := result.Case.Replica(cheats[0])
	if replica == nil {
		// The cheat was no assignee, so it has cheated only if it was asked for a replay.
		for _, testimony := range result.Record.Body.Outcome.Verifiers {
			if testimony.Verifier == cheats[0] {
				return true, testimony.Accepted
			}
		}
		return false, false
	}
	if replica.Failure != "" {
		return false, false // its engine gave no answer
	}

	if b := replica.Bundle; b != nil && b.Miner == replica.ID {
		sameCounts := b.OutputTokens == fair.OutputTokens && b.PromptTokens == fair.PromptTokens
		if b.Output == fair.Text && sameCounts {
			return false, false
		}
	}
	return true, slices.ContainsFunc(cheats, func(id string) bool { return result.Of(id).Verdict == task.Pass })
}
