package main

import (
	"context"
	"log"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/task"
)

// honestCase is one row of the table of honest miners.
type honestCase struct {
	name        string
	k, tasks    int
	temperature float64
}

var honestCases = []honestCase{
	{"k=3, one miner on each engine", 3, 600, 0},
	{"k=1, replayed on other engines", 1, 1200, 0},
	{"k=1 at temperature 0.8", 1, 300, 0.8},
}

// honest prints how often honest miners are convicted, or left without a verdict.
func (r *rig) honest(ctx context.Context) error {
	heading("Honest miners", "Tasks", "Convicted", "Inconclusive", "Replayed", "Target")
	var allConvicted, allInconclusive rate

	for _, c := range honestCases {
		var convicted, inconclusive, replayed rate
		err := r.repeat(ctx, c.tasks, func(ctx context.Context, i int) error {
			outcomes, err := r.honestTask(ctx, c, i)
			for _, m := range outcomes {
				convicted.add(m.Verdict == task.Fail)
				inconclusive.add(m.Verdict == task.Inconclusive)
				replayed.add(m.Figures.Probes > 0)
				if c.temperature == 0 {
					allConvicted.add(m.Verdict == task.Fail)
					allInconclusive.add(m.Verdict == task.Inconclusive)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
		row(c.name, &convicted, &inconclusive, &replayed, r.target("0 convicted", convicted.hits.Load() == 0))
	}

	target := r.target("under 1% inconclusive", allInconclusive.value() < 0.01)
	row("All at temperature 0", &allConvicted, &allInconclusive, "", target)
	return nil
}

// honestTask runs trial i, and returns the outcome of each assignee. The declared weights, the limits, the engines and
// the kind of verifier all rotate with i, at periods that bring up every combination.
func (r *rig) honestTask(ctx context.Context, c honestCase, i int) ([]task.MinerOutcome, error) {
	weights := declared[i%3]
	calibrated := i/3%2 == 0
	firstEngine := i / 6 % 3
	// The reference engine is one of the two other engines, or there is none and miners replay.
	var reference inference.Engine
	if choice := i / 18 % 3; choice < 2 {
		reference = r.engine(firstEngine + 1 + choice)
	}

	n, err := r.network(weights, calibrated, reference)
	if err != nil {
		return nil, err
	}
	job, err := r.story(ctx, weights)
	if err != nil {
		return nil, err
	}
	job.Sampling.Temperature = c.temperature
	for j := range c.k {
		job.Miners = append(job.Miners, n.Add(r.engine(firstEngine+j), nil))
	}
	n.Add(r.engine(firstEngine+1), nil)
	n.Add(r.engine(firstEngine+2), nil)

	result, err := n.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	var outcomes []task.MinerOutcome
	for _, id := range job.Miners {
		m := result.Of(id)
		outcomes = append(outcomes, m)
		if m.Verdict != task.Pass {
			log.Printf("honest %s, %s limits, %q: %s %v",
				weights, limitsName(calibrated), job.Input.Prompt, m.Verdict, m.Reasons)
		}
	}
	return outcomes, nil
}
