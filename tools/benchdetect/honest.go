package main

import (
	"context"
	"log"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// honest runs tasks on honest miners alone. The declared weights, the limits, the engines and the
// kind of verifier all rotate, with periods chosen so that every combination comes up.
func (r *rig) honest(ctx context.Context) error {
	heading("Honest miners", "Tasks", "Convicted", "Inconclusive", "Replayed", "Target")
	var allConvicted, allInconclusive rate
	for _, c := range []struct {
		name        string
		k, tasks    int
		temperature float64
	}{{"k=3, one miner on each engine", 3, 600, 0}, {"k=1, replayed on other engines", 1, 1200, 0}, {"k=1 at temperature 0.8", 1, 300, 0.8}} {
		var convicted, inconclusive, replayed rate
		err := r.repeat(ctx, c.tasks, func(ctx context.Context, i int) error {
			weights := declared[i%3]
			calibrated := i/3%2 == 0
			home := i / 6 % 3
			verifiers := i / 18 % 3
			var reference inference.Engine
			if verifiers < 2 {
				reference = r.engine(home + 1 + verifiers)
			}
			n, err := r.network(weights, calibrated, reference)
			if err != nil {
				return err
			}
			job, err := r.story(ctx, weights)
			if err != nil {
				return err
			}
			job.Sampling.Temperature = c.temperature
			for j := range c.k {
				job.Miners = append(job.Miners, n.Add(r.engine(home+j), nil))
			}
			n.Add(r.engine(home+1), nil)
			n.Add(r.engine(home+2), nil)
			result, err := n.Run(ctx, job)
			if err != nil {
				return err
			}
			for _, id := range job.Miners {
				m := result.Of(id)
				convicted.add(m.Verdict == task.Fail)
				inconclusive.add(m.Verdict == task.Inconclusive)
				replayed.add(m.Figures.Probes > 0)
				if c.temperature == 0 {
					allConvicted.add(m.Verdict == task.Fail)
					allInconclusive.add(m.Verdict == task.Inconclusive)
				}
				if m.Verdict != task.Pass {
					log.Printf("honest %s, %s limits, %q: %s %v", weights, limitsName(calibrated), job.Input.Prompt, m.Verdict, m.Reasons)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		row(c.name, &convicted, &inconclusive, &replayed, r.target("0 convicted", convicted.hits.Load() == 0))
	}
	row("All at temperature 0", &allConvicted, &allInconclusive, "", r.target("under 1% inconclusive", allInconclusive.value() < 0.01))
	return nil
}

// wrongWeights has one miner run the wrong weights once, and counts convictions.
func (r *rig) wrongWeights(ctx context.Context) error {
	heading("Wrong weights, from one answer (k=1)", "Declared", "Ran", "Limits", "Convicted", "Earned nothing", "Target for convictions")
	for _, c := range []struct {
		declared, ran    string
		goal, goalByRule float64 // calibrated, and not
	}{{q8, q4, 0.99, 0.9}, {f16, q4, 0.99, 0.9}, {q8, other, 0.99, 0.9}, {f16, other, 0.99, 0.9}, {f16, q8, 0.95, 0}} {
		for _, calibrated := range []bool{true, false} {
			var convicted, unpaid rate
			err := r.repeat(ctx, 200, func(ctx context.Context, i int) error {
				n, err := r.network(c.declared, calibrated, r.engine(i+1+i/3%2))
				if err != nil {
					return err
				}
				job, _, err := r.job(ctx, r.engine(i), r.models[c.ran], shortest, longest)
				if err != nil {
					return err
				}
				job.Miners = []string{n.Add(r.running(i, c.ran), nil)}
				result, err := n.Run(ctx, job)
				if err != nil {
					return err
				}
				m := result.Of(job.Miners[0])
				convicted.add(m.Verdict == task.Fail)
				unpaid.add(m.Verdict != task.Pass)
				if m.Verdict == task.Inconclusive {
					log.Printf("%s for %s, %s limits, %q: %s %v", c.ran, c.declared, limitsName(calibrated), job.Input.Prompt, m.Verdict, m.Reasons)
				}
				return nil
			})
			if err != nil {
				return err
			}
			goal := map[bool]float64{true: c.goal, false: c.goalByRule}[calibrated]
			row(c.declared, c.ran, limitsName(calibrated), &convicted, &unpaid, r.atLeast(goal, &convicted))
		}
	}
	return nil
}
