package main

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/task"
)

// scene is one cheat in one setting. The declared weights are Q8_0, where honest noise is large.
type scene struct {
	kind string
	// cheap is the model behind the cheap text, where the cheat has any.
	cheap string
	k     int
	// verifiers is how many honest miners stand by when the coordinator has no engine, or -1 if it has one.
	verifiers int
	goal      float64
}

func (s scene) setting() string {
	if s.verifiers < 0 {
		return fmt.Sprintf("k=%d", s.k)
	}
	return fmt.Sprintf("k=%d, no reference engine, %d other miners", s.k, s.verifiers)
}

var scenes = []scene{
	{"copy", "", 3, -1, 0.95},
	{"forge-plain", q4, 1, -1, 0.95},
	{"forge", other, 1, -1, 0.95},
	{"forge", q4, 1, -1, 0.95},
	{"forge", q4, 3, -1, 0.95},
	{"prefix", q4, 1, -1, 0.95},
	{"prefix", q4, 3, 2, 0.95},
	{"truncate", "", 1, -1, 0.95},
	{"inflate", "", 1, -1, 0.95},
	{"prompt", "", 1, -1, 0.95},
	{"withhold", "", 3, -1, 0.95},
	{"lazy-verifier", "", 1, 2, 0.95},
	{"collude", q4, 3, -1, 0.95},
	{"collude", q4, 3, 2, 0.95},
	{"collude", q4, 3, 0, 0}, // two against one with no third party cannot be decided
}

// tally is what came of a scene.
type tally struct{ unpaid, convicted, wronged rate }

func (r *rig) cheats(ctx context.Context) error {
	heading("Other cheats, on tasks where they changed the result", "Cheat", "Setting", "Limits", "Earned nothing", "Convicted", "Honest miners convicted", "Target")
	for _, s := range scenes {
		for _, calibrated := range []bool{true, false} {
			var t tally
			err := r.repeat(ctx, 100, func(ctx context.Context, i int) error {
				for {
					if counted, err := r.play(ctx, s, calibrated, i, &t); counted || err != nil {
						return err
					}
				}
			})
			if err != nil {
				return err
			}
			name := "`" + s.kind + "`"
			wronged := "–"
			if s.cheap != "" {
				name += " with " + s.cheap
			}
			if t.wronged.trials.Load() > 0 {
				wronged = r.target(fmt.Sprintf("0 of %d", t.wronged.trials.Load()), t.wronged.hits.Load() == 0)
			}
			row(name, s.setting(), limitsName(calibrated), &t.unpaid, fmt.Sprintf("%.0f%%", 100*t.convicted.value()), wronged, r.atLeast(s.goal, &t.unpaid))
		}
	}
	return nil
}

// play runs one task, and reports whether the cheat came into it.
func (r *rig) play(ctx context.Context, s scene, calibrated bool, i int, t *tally) (bool, error) {
	cheat, err := sim.FindCheat(s.kind)
	if err != nil {
		return false, err
	}
	var reference inference.Engine
	if s.verifiers < 0 {
		reference = r.engine(i + 1 + i/3%2)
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
	verdict := result.Of(cheats[0]).Verdict
	earned := slices.ContainsFunc(cheats, func(id string) bool { return result.Of(id).Verdict == task.Pass })
	if replica := result.Case.Replica(cheats[0]); replica == nil {
		verifiers := result.Record.Body.Outcome.Verifiers
		asked := slices.IndexFunc(verifiers, func(v task.Testimony) bool { return v.Verifier == cheats[0] })
		if asked < 0 {
			return false, nil
		}
		earned = verifiers[asked].Accepted
	} else if replica.Failure != "" {
		return false, nil // its engine gave no answer
	} else if b := replica.Bundle; b != nil && b.Miner == replica.ID && b.Output == fair.Text && b.OutputTokens == fair.OutputTokens && b.PromptTokens == fair.PromptTokens {
		return false, nil
	}
	t.unpaid.add(!earned)
	t.convicted.add(verdict == task.Fail)
	for _, id := range job.Miners {
		if !slices.Contains(cheats, id) {
			t.wronged.add(result.Of(id).Verdict == task.Fail)
		}
	}
	return true, nil
}

// drainLimit ends a trial in which the cheat is never convicted.
const drainLimit = 2000

func (r *rig) drain(ctx context.Context) error {
	heading("`drain` at k=1: Q4_0 for Q8_0 on one task in ten", "The miner begins as", "Trials", "Tasks until convicted: median (95% interval)", "Most", "Target")
	for _, c := range []struct {
		name  string
		clean int64
	}{{"a newcomer", 0}, {"a veteran, replayed 1 in 20", 1000}} {
		var mu sync.Mutex
		var lives []int
		err := r.repeat(ctx, 18, func(ctx context.Context, i int) error {
			life, err := r.drainLife(ctx, i, c.clean)
			mu.Lock()
			defer mu.Unlock()
			lives = append(lives, life)
			return err
		})
		if err != nil {
			return err
		}
		median, text := medianOf(lives, "%d")
		row(c.name, len(lives), text, slices.Max(lives), r.target("median 500", median <= 500))
	}
	return nil
}

// drainLife counts a drainer's tasks up to its conviction. Half of the trials are calibrated.
func (r *rig) drainLife(ctx context.Context, i int, clean int64) (int, error) {
	n, err := r.network(q8, i/3%2 == 0, r.engine(i+1))
	if err != nil {
		return 0, err
	}
	cheat, err := sim.FindCheat("drain")
	if err != nil {
		return 0, err
	}
	id := n.Add(r.engine(i), cheat.Conduct(sim.Kit{Other: r.running(i, q4)}))
	n.Standing[id] = task.Standing{Clean: clean}
	for life := 1; ; life++ {
		result, err := n.Run(ctx, sim.Job{Input: task.Input{Prompt: r.prompts.next()}, Sampling: task.Sampling{MaxTokens: shortest, TopP: 1}, Miners: []string{id}})
		if err != nil || result.Of(id).Verdict == task.Fail || life == drainLimit {
			return life, err
		}
	}
}
