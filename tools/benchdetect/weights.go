package main

import (
	"context"
	"log"

	"github.com/minerd/minerd/task"
)

// weightsCase is a miner that runs other weights than the network has declared.
type weightsCase struct {
	declared, ran string
	// The goals are the least shares of convictions, under calibrated and under default limits.
	calibratedGoal, defaultGoal float64
}

var weightsCases = []weightsCase{
	{q8, q4, 0.99, 0.9},
	{f16, q4, 0.99, 0.9},
	{q8, other, 0.99, 0.9},
	{f16, other, 0.99, 0.9},
	{f16, q8, 0.95, 0},
}

// wrongWeights prints how often a single answer from the wrong weights is convicted.
func (r *rig) wrongWeights(ctx context.Context) error {
	heading("Wrong weights, from one answer (k=1)",
		"Declared", "Ran", "Limits", "Convicted", "Earned nothing", "Target for convictions")

	for _, c := range weightsCases {
		for _, calibrated := range []bool{true, false} {
			var convicted, unpaid rate
			err := r.repeat(ctx, 200, func(ctx context.Context, i int) error {
				verdict, err := r.wrongWeightsTask(ctx, c, calibrated, i)
				if err != nil {
					return err
				}
				convicted.add(verdict == task.Fail)
				unpaid.add(verdict != task.Pass)
				return nil
			})
			if err != nil {
				return err
			}

			goal := c.defaultGoal
			if calibrated {
				goal = c.calibratedGoal
			}
			row(c.declared, c.ran, limitsName(calibrated), &convicted, &unpaid, r.atLeast(goal, &convicted))
		}
	}
	return nil
}

func (r *rig) wrongWeightsTask(ctx context.Context, c weightsCase, calibrated bool, i int) (task.Verdict, error) {
	n, err := r.network(c.declared, calibrated, r.otherEngine(i))
	if err != nil {
		return "", err
	}
	job, _, err := r.job(ctx, r.engine(i), r.models[c.ran], shortest, longest)
	if err != nil {
		return "", err
	}
	job.Miners = []string{n.Add(r.running(i, c.ran), nil)}

	result, err := n.Run(ctx, job)
	if err != nil {
		return "", err
	}
	m := result.Of(job.Miners[0])
	if m.Verdict == task.Inconclusive {
		log.Printf("%s for %s, %s limits, %q: %s %v",
			c.ran, c.declared, limitsName(calibrated), job.Input.Prompt, m.Verdict, m.Reasons)
	}
	return m.Verdict, nil
}
