package main

import (
	"context"
	"slices"
	"sync"

	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/task"
)

// drainLimit ends a trial in which the cheat is never convicted.
const drainLimit = 2000

// drain prints how many tasks it takes to convict a slow drain.
func (r *rig) drain(ctx context.Context) error {
	heading("`drain` at k=1: Q4_0 for Q8_0 on one task in ten",
		"The miner begins as", "Trials", "Tasks until convicted: median (95% interval)", "Most", "Target")
	starts := []struct {
		name  string
		clean int64
	}{
		{"a newcomer", 0},
		{"a veteran, replayed 1 in 20", 1000},
	}

	for _, start := range starts {
		var mu sync.Mutex
		var counts []int
		err := r.repeat(ctx, 18, func(ctx context.Context, i int) error {
			count, err := r.tasksUntilConvicted(ctx, i, start.clean)
			mu.Lock()
			defer mu.Unlock()
			counts = append(counts, count)
			return err
		})
		if err != nil {
			return err
		}

		median, text := medianOf(counts, "%d")
		row(start.name, len(counts), text, slices.Max(counts), r.target("median 500", median <= 500))
	}
	return nil
}

// tasksUntilConvicted runs one trial of a slow drain. Half of the trials have calibrated limits.
func (r *rig) tasksUntilConvicted(ctx context.Context, i int, clean int64) (int, error) {
	calibrated := i/3%2 == 0
	n, err := r.network(q8, calibrated, r.engine(i+1))
	if err != nil {
		return 0, err
	}
	cheat, err := sim.FindCheat("drain")
	if err != nil {
		return 0, err
	}
	id := n.Add(r.engine(i), cheat.Conduct(sim.Kit{Other: r.running(i, q4)}))
	n.Standing[id] = task.Standing{Clean: clean}

	for count := 1; ; count++ {
		result, err := n.Run(ctx, sim.Job{
			Input:    task.Input{Prompt: r.prompts.next()},
			Sampling: task.Sampling{MaxTokens: shortest, TopP: 1},
			Miners:   []string{id},
		})
		if err != nil {
			return count, err
		}
		if result.Of(id).Verdict == task.Fail || count == drainLimit {
			return count, nil
		}
	}
}
