//go:build chaos

package chaos_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/task"
)

var prompts = []string{
	"Why is the sky blue?", "How do I make good tea?", "Tell me a story about a fox.", "How do plants grow?",
}

// load is the clients' side: what they asked for, and what was acknowledged.
type load struct {
	mu         sync.Mutex
	chance     *rand.Rand
	jobs       []job
	turnedAway int
}

type job struct {
	coordinator *machine
	id          string
}

// question makes a short task. With k of 0, the seed picks from 1 to 3.
func (l *load) question(k int) api.TaskRequest {
	l.mu.Lock()
	defer l.mu.Unlock()
	if k == 0 {
		k = 1 + l.chance.IntN(3)
	}
	return api.TaskRequest{Prompt: prompts[l.chance.IntN(len(prompts))], K: k, MaxTokens: 8 + l.chance.IntN(9)}
}

// submit returns the task's ID, or "" if it was not acknowledged.
func (l *load) submit(c *machine, request api.TaskRequest) string {
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	var result coordinator.Result
	err := c.api().JSON(ctx, "POST", "/v1/tasks", request, &result)

	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		l.turnedAway++
		return ""
	}
	l.jobs = append(l.jobs, job{c, result.TaskID})
	return result.TaskID
}

func (l *load) acknowledged() []job {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.jobs)
}

// under runs fn while each coordinator is sent two tasks a second, and returns the tasks acknowledged meanwhile.
func (n *network) under(fn func()) []job {
	before := len(n.acknowledged())
	clients := routine.NewGroup()
	defer clients.Stop()
	for _, c := range n.coordinators {
		clients.Every(time.Second/2, nil, func(context.Context) { n.submit(c, n.question(0)) })
	}
	fn()
	return n.acknowledged()[before:]
}

// serves sends load until the given number of new tasks has been acknowledged, and returns how many of those pass.
func (n *network) serves(tasks int) (passed int) {
	n.t.Helper()
	goal := len(n.acknowledged()) + tasks
	jobs := n.under(func() {
		eventually(n.t, fmt.Sprint(tasks, " tasks to be taken"), func() bool { return len(n.acknowledged()) >= goal })
	})
	return passes(jobs[:tasks])
}

// passes waits for the end of each task, and counts those that passed.
func passes(jobs []job) (passed int) {
	for _, j := range jobs {
		if j.coordinator.result(j.id).Verdict == task.Pass {
			passed++
		}
	}
	return passed
}
