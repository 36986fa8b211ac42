package coordinator

import (
	"context"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
)

// lastResultTime is the time allowed for sending the last task's result to those who wait for it.
const lastResultTime = 250 * time.Millisecond

// Drain starts no more tasks, and waits until those under way have their verdicts or ctx ends.
// Tasks that are still waiting stay on disk for the next start.
func (c *Coordinator) Drain(ctx context.Context) {
	c.miners.draining.Store(true)
	if c.running() > 0 {
		routine.While(ctx, func() bool { return c.running() > 0 })
		routine.Sleep(ctx, lastResultTime)
	}
}

// Draining reports whether Drain has been called.
func (c *Coordinator) Draining() bool { return c.miners.draining.Load() }

// running counts the tasks that have left the queue and are not closed.
func (c *Coordinator) running() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.runs) - len(c.queue)
}
