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
	var times, peaks [2]Reading
	for i, share := range []int{1, 10} {
		n, err := r.newNetwork(ctx, 3)
		if err == nil {
			_, _, err = n.complete(ctx, instant, prompt(), answerTokens, false)
		}
		if err != nil {
			return err
		}
		peak := func() float64 {
			_, coordinator := n.coordinator.memory()
			_, miners := n.miners.memory()
			return coordinator + miners
		}
		size := min(r.sized(limits.PromptBytes, 1000), limits.PromptBytes) / share
		tokens := min(r.sized(limits.OutputTokens, 100), limits.OutputTokens) / share
		before := peak()
		took := make([]time.Duration, r.sized(7, 1))
		for j := range took {
			if _, took[j], err = n.complete(ctx, instant, strings.Repeat(prompt(), size/30+1)[:size], tokens, false); err != nil {
				return err
			}
		}
		times[i] = reading(ms(median(took)), "ms for %d bytes and %d tokens", size, tokens)
		peaks[i] = reading(peak()-before, "MB more at the peak, for %d bytes and %d tokens", size, tokens)
		n.close()
	}
	r.ratio("large_time_ratio", 12, times[0], times[1])
	r.ratio("large_memory_ratio", 12, peaks[0], peaks[1])
	return nil
}

// endurance compares the last 5,000 tasks of 100,000 with those of the first 10,000.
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
		for range 5 { // memory rises and falls with the collector
			part, err := n.load(ctx, stretch/5)
			if err != nil {
				return fmt.Errorf("before task %d: %w", done, err)
			}
			coordinator, _ := n.coordinator.memory()
			miners, _ := n.miners.memory()
			took += part
			memory += (coordinator + miners) / 5
		}
		times, memories = append(times, reading(ms(took)/float64(stretch), "ms for a task, at %d", done)), append(memories, reading(memory, "MB resident, at %d", done))
		r.Progress(fmt.Sprintf("%v %s; %.0f MB", times[len(times)-1].Value, times[len(times)-1].What, memory))
	}
	r.ratio("endurance_time_ratio", 1.2, times[19], times[1])
	r.ratio("endurance_memory_ratio", 1.2, memories[19], memories[1])
	r.ratio("disk_over_quota", 1, reading(n.coordinator.disk(), "MB in the coordinator's folder"), reading(float64(evidence.DefaultQuota)*1.25/1e6, "MB that the default quota allows"))
	return nil
}

// scale compares networks of 200 and of 20 nodes.
func (r *runner) scale(ctx context.Context) error {
	var joined, perTask, idle [2]Reading
	var sizes, memory [2]float64
	for i, nodes := range []int{r.sized(200, 8), r.sized(20, 4)} {
		n, err := r.newNetwork(ctx, 0)
		if err != nil {
			return err
		}
		began := time.Now()
		if n.miners, err = n.join(ctx, "miners", nodes-1, instant); err != nil {
			return err
		}
		joined[i] = reading(time.Since(began).Seconds(), "s to make, start and hear %d miners", nodes-1)
		sizes[i] = float64(nodes - 1)
		memory[i], _ = n.coordinator.memory() // before tasks give the collector headroom
		if _, err := n.load(ctx, r.sized(200, 3)); err != nil {
			return err
		}
		tasks := r.sized(1000, 10)
		cpu := n.coordinator.cpu()
		if _, err := n.load(ctx, tasks); err != nil {
			return err
		}
		perTask[i] = reading(ms(n.coordinator.cpu()-cpu)/float64(tasks), "ms of the coordinator's CPU for a task, with %d nodes", nodes)
		cpu, wait := n.coordinator.cpu(), time.Duration(r.sized(30, 1))*time.Second
		routine.Sleep(ctx, wait)
		idle[i] = reading(ms(n.coordinator.cpu()-cpu)/wait.Seconds(), "ms of the idle coordinator's CPU a second, with %d nodes", nodes)
		n.close()
	}
	r.add(Figure{Name: "discovery_s", Value: joined[0].Value, AtMost: 30, Measured: joined[0], Baseline: joined[1]})
	r.ratio("scale_cpu_ratio", 1.5, perTask[0], perTask[1])
	r.ratio("heartbeat_cpu_ratio", round(1.2*sizes[0]/sizes[1]), idle[0], idle[1])
	more := sizes[0] - sizes[1]
	r.project(costs{task: perTask[0].Value, idleMiner: (idle[0].Value - idle[1].Value) / more, minerMB: (memory[0] - memory[1]) / more})
	return ctx.Err()
}
