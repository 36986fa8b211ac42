package node

import (
	"context"
	"testing"
	"time"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func TestADrainFinishesWhatRunsAndKeepsWhatWaits(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	c := simtest.Must(LoadConfig(Sources{Overrides: []string{
		"dir=" + t.TempDir(), "roles=coordinator,miner", "engine.kind=builtin", "gpu.enabled=false",
		"coordinator.canary_rate=0",
		"network.listen=127.0.0.1:0", "api.listen=127.0.0.1:0", "miner.slots=1",
	}}))(t)
	entered, open := make(chan struct{}, 100), make(chan struct{})
	held := simtest.Altered{Engine: simtest.Engine(t), Alter: func(inference.Request, *inference.Result) error {
		select {
		case entered <- struct{}{}:
		default:
		}
		select {
		case <-open:
		case <-ctx.Done():
		}
		return nil
	}}
	c = simtest.Must(Init(c, ""))(t)
	simtest.Must(0, simtest.Must(Start(ctx, c, Options{}))(t).Close())(t) // which admits the built-in model
	n := simtest.Must(Start(ctx, c, Options{Engine: held}))(t)
	defer n.Close()
	routine.While(ctx, func() bool { return len(n.Status().Miners) == 0 })
	key, _, err := n.store.CreateKey(ctx, store.Terms{}, time.Now())
	simtest.Must(0, err)(t)
	submit := func() string {
		return simtest.Must(n.coordinator.Submit(ctx, coordinator.Order{
			Owner: key.ID, Prompt: simtest.Prompts[0], Sampling: task.Sampling{MaxTokens: 8, TopP: 1},
		}))(t)
	}
	running := submit()
	<-entered
	waiting := submit()
	drained := make(chan struct{})
	go func() {
		n.Drain(ctx)
		close(drained)
	}()
	routine.While(ctx, func() bool { return n.Status().Paused == "" })
	close(open)
	<-drained
	if row := simtest.Must(n.store.Task(t.Context(), running))(t); row.Record == nil {
		t.Error("the task that was under way has no record")
	}
	if entries := simtest.Must(n.store.Entries(t.Context(), waiting))(t); len(entries) > 0 ||
		simtest.Must(n.store.Task(t.Context(), waiting))(t).Request == nil {
		t.Error("the later task was begun or dropped")
	}
}
