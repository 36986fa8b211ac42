package miner

import (
	"context"
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/equivalent"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func TestARestoredMinerDeclinesWhatItMayHaveAnswered(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	digest := "sha256:" + task.Random().String()
	self := protocol.Self{Key: task.NewKey(task.Random()), Network: task.NewID()}
	net, err := gossip.New(gossip.Config{Key: self.Key, Network: self.Network})
	if err != nil {
		t.Fatal(err)
	}
	defer net.Close()
	s, err := store.Open(ctx, filepath.Join(t.TempDir(), "db"))
	if err == nil {
		defer s.Close()
		err = SuspectRestore(ctx, s)
	}
	if err != nil {
		t.Fatal(err)
	}
	// The node is its own coordinator, which opens more tasks between the miner's two runs.
	opened, heard := make(chan int64, 2), make(chan string, 1)
	opened <- 7
	opened <- 9
	calls.Hello.Serve(net, func(_ context.Context, _ string, g protocol.Greeting) (w protocol.Welcome, _ error) {
		if g.Heartbeat == nil {
			w.Tasks = <-opened
		}
		return w, nil
	})
	calls.Decline.Serve(net, func(context.Context, string, protocol.About) (protocol.None, error) {
		heard <- "declined"
		return protocol.None{}, nil
	})
	calls.Accept.Serve(net, func(context.Context, string, protocol.About) (protocol.Job, error) {
		heard <- "accepted"
		return protocol.Job{}, gossip.Refuse(errOffTask)
	})
	for range 2 {
		m, err := Start(ctx, Config{
			Self: self, Coordinators: []string{self.ID()}, Slots: 2, Held: func() equivalent.Held {
				return equivalent.Held{Digests: []string{digest}}
			}, Net: net, Store: StoreOf(s), Log: slog.New(slog.DiscardHandler),
		})
		if err != nil {
			t.Fatal(err)
		}
		routine.While(ctx, func() bool { return m.Paused() != "" })
		for number, want := range map[int64]string{7: "declined", 8: "accepted"} {
			m.take(&task.Verified[task.Header]{
				From: self.ID(), Body: task.Header{Task: task.NewID(), Number: number, Model: digest},
			}, true)
			if got := <-heard; got != want {
				t.Errorf("task %d was %s", number, got)
			}
		}
		m.Close()
	}
}
