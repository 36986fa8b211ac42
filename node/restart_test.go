package node

import (
	"context"
	"errors"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/role/selfcheck"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/task"
)

func startOnLoopback(t *testing.T, invite string) *Node {
	c := simtest.Must(LoadConfig(Sources{Overrides: []string{
		"dir=" + t.TempDir(), "engine.kind=builtin", "gpu.enabled=false", "network.listen=127.0.0.1:0",
		"api.listen=127.0.0.1:0",
	}}))(t)
	n := simtest.Must(Start(t.Context(), simtest.Must(Init(c, invite))(t), Options{}))(t)
	t.Cleanup(func() { _ = n.Close() })
	return n
}

func TestAMinerWithoutItsDatabaseAnswersNothingTwice(t *testing.T) {
	hub := startOnLoopback(t, "")
	invite := simtest.Must(Invite(t.Context(), hub.config, false))(t)
	simtest.Must(0, hub.Close())(t)
	n := startOnLoopback(t, invite)
	if paused := n.Status().Paused; paused != "" {
		t.Errorf("a new miner: %s", paused)
	}
	simtest.Must(0, errors.Join(n.Close(), os.Remove(n.folder.Path(datadir.StoreFile))))(t)
	again := simtest.Must(Start(t.Context(), n.config, Options{}))(t)
	defer again.Close()
	if again.Status().Paused == "" {
		t.Error("it would take tasks before it knows which it may have answered")
	}
}

func TestAMemberThatCouldNotRecallIsAskedAgain(t *testing.T) {
	n := startOnLoopback(t, "")
	m, self := n.folder.Membership, n.folder.Self()
	member := simtest.Must(gossip.New(gossip.Config{
		Key: task.NewKey(task.Random()), Network: m.Network, Secret: m.Secret,
	}))(t)
	defer member.Close()
	later := simtest.Must(protocol.Sign(self, time.Now(), ledger.Entry{
		Seq: 1000, Actor: self.ID(), Action: &ledger.Action{Params: new(ledger.DefaultParams())},
	}))(t)
	var asked atomic.Int64
	calls.Recall.Serve(member, func(context.Context, string, protocol.None) (protocol.Recalled, error) {
		if asked.Add(1) <= 2 {
			return protocol.Recalled{}, errors.New("cannot read the database")
		}
		return protocol.Recalled{Entry: later}, nil
	})
	simtest.Must(0, member.Host().Connect(t.Context(), selfcheck.Peers(n.net.Addresses())[0]))(t)
	select {
	case err := <-n.Halted():
		if !errors.Is(err, ErrFork) {
			t.Error(err)
		}
	case <-time.After(time.Minute):
		t.Errorf("it runs on, after asking %d times", asked.Load())
	}
}
