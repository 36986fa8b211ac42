package bench

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/routine"
)

// large runs the largest task, and a tenth of it, each on a new network. Growth by 12 counts as linear.
func (r *runner) large(ctx context.Context) error {
	wholeTime, wholePeak, err := r.largeTask(ctx, 1)
	if err != nil {
		return err
	}
	tenthTime, tenthPeak, err := r.largeTask(ctx, 10)
	if err != nil {
		return err
	}

	r.ratio("large_time_ratio", 12, wholeTime, tenthTime)
	r.ratio("large_memory_ratio", 12, wholePeak, tenthPeak)
	return nil
}

// largeTask measures the time and the added peak memory of the largest task, with its size divided by divisor.
func (r *runner) largeTask(ctx context.Context, divisor int) (duration, memory Reading, _ error) {
	n, err := r.newNetwork(ctx, 3)
	if err != nil {
		return duration, memory, err
	}
	if _, _, err := n.complete(ctx, instant, prompt(), answerTokens, false); err != nil { // to warm up
		return duration, memory, err
	}

	peak := func() float64 {
		_, coordinator := n.coordinator.memory()
		_, miners := n.miners.memory()
		return coordinator + miners
	}
	size := min(r.sized(limits.PromptBytes, 1000), limits.PromptBytes) / divisor
	tokens := min(r.sized(limits.OutputTokens, 100), limits.OutputTokens) / divisor

	before := peak()
	took := make([]time.Duration, r.sized(7, 1))
	for i := range took {
		long := strings.Repeat(prompt(), size/30+1)[:size] // each prompt has more than 30 bytes
		if _, took[i], err = n.complete(ctx, instant, long, tokens, false); err != nil {
			return duration, memory, err
		}
	}

	duration = reading(ms(median(took)), "ms for %d bytes and %d tokens", size, tokens)
	memory = reading(peak()-before, "MB more at the peak, for %d bytes and %d tokens", size, tokens)
	n.close()
	return duration, memory, nil
}

// endurance runs 100,000 tasks in 20 stretches of 5,000, and compares the last stretch with the second.
func (r *runner) endurance(ctx context.Context) error {
	n, err := r.newNetwork(ctx, 3)
	if err != nil {
		return err
	}

	stretch := r.sized(5000, 10)
	var times, memories []Reading
	for done := stretch; done <= 20*stretch; done += stretch {
		var took time.Duration
		var memory float64
		// Memory rises and falls with the garbage collector, so it is the mean of five readings.
		for range 5 {
			part, err := n.load(ctx, stretch/5)
			if err != nil {
				return fmt.Errorf("before task %d: %w", done, err)
			}
			coordinator, _ := n.coordinator.memory()
			miners, _ := n.miners.memory()
			took += part
			memory += (coordinator + miners) / 5
		}

		perTask := reading(ms(took)/float64(stretch), "ms for a task, at %d", done)
		times = append(times, perTask)
		memories = append(memories, reading(memory, "MB resident, at %d", done))
		r.Progress(fmt.Sprintf("%v %s; %.0f MB", perTask.Value, perTask.What, memory))
	}
	r.ratio("endurance_time_ratio", 1.2, times[19], times[1])
	r.ratio("endurance_memory_ratio", 1.2, memories[19], memories[1])
	r.ratio("disk_over_quota", 1,
		reading(n.coordinator.disk(), "MB in the coordinator's folder"),
		reading(float64(evidence.DefaultQuota)*1.25/1e6, "MB that the default quota allows"))
	return nil
}

// scale compares networks of 200 and of 20 nodes.
func (r *runner) scale(ctx context.Context) error {
	large, err := r.measureNetwork(ctx, r.sized(200, 8))
	if err != nil {
		return err
	}
	small, err := r.measureNetwork(ctx, r.sized(20, 4))
	if err != nil {
		return err
	}

	joined := large.joined
	r.add(Figure{Name: "discovery_s", Value: joined.Value, AtMost: 30, Measured: joined, Baseline: small.joined})
	r.ratio("scale_cpu_ratio", 1.5, large.perTask, small.perTask)
	r.ratio("heartbeat_cpu_ratio", round(1.2*large.miners/small.miners), large.idle, small.idle)

	moreMiners := large.miners - small.miners
	r.project(costs{
		task:      large.perTask.Value,
		idleMiner: (large.idle.Value - small.idle.Value) / moreMiners,
		minerMB:   (large.memory - small.memory) / moreMiners,
	})
	return ctx.Err()
}

// networkCosts is what scale measures on a network of one size.
type networkCosts struct {
	miners                float64
	memory                float64 // the coordinator's resident MB
	joined, perTask, idle Reading
}

// measureNetwork measures a network with a number of nodes, one of which is the coordinator.
func (r *runner) measureNetwork(ctx context.Context, nodes int) (c networkCosts, _ error) {
	n, err := r.newNetwork(ctx, 0)
	if err != nil {
		return c, err
	}

	began := time.Now()
	if n.miners, err = n.join(ctx, "miners", nodes-1, instant); err != nil {
		return c, err
	}
	c.joined = reading(time.Since(began).Seconds(), "s to make, start and hear %d miners", nodes-1)
	c.miners = float64(nodes - 1)
	c.memory, _ = n.coordinator.memory() // before tasks give the garbage collector headroom

	if _, err := n.load(ctx, r.sized(200, 3)); err != nil { // to warm up
		return c, err
	}
	tasks := r.sized(1000, 10)
	before := n.coordinator.cpu()
	if _, err := n.load(ctx, tasks); err != nil {
		return c, err
	}
	busy := n.coordinator.cpu() - before
	c.perTask = reading(ms(busy)/float64(tasks), "ms of the coordinator's CPU for a task, with %d nodes", nodes)

	wait := time.Duration(r.sized(30, 1)) * time.Second
	before = n.coordinator.cpu()
	routine.Sleep(ctx, wait)
	idle := n.coordinator.cpu() - before
	c.idle = reading(ms(idle)/wait.Seconds(), "ms of the idle coordinator's CPU a second, with %d nodes", nodes)

	n.close()
	return c, nil
}
