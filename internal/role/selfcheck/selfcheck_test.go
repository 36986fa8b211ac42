package selfcheck

import (
	"context"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func member(t *testing.T, m datadir.Membership, key *task.Key, meet *gossip.Node) *gossip.Node {
	n := simtest.Must(gossip.New(gossip.Config{
		Key: key, Network: m.Network, Secret: m.Secret, Listen: []string{"127.0.0.1:0"},
	}))(t)
	t.Cleanup(func() { _ = n.Close() })
	if meet != nil {
		Reach(t.Context(), n, Peers(meet.Addresses()), func(_ int, err error) {
			if err != nil {
				t.Error(err)
			}
		})
	}
	return n
}

func TestExactlyOneDuplicateYields(t *testing.T) {
	m, key, now := datadir.NewNetwork(false), task.NewKey(task.Random()), time.Now()
	hubKey := task.NewKey(task.Random())
	hub := member(t, m, hubKey, nil)
	NewProcess(hubKey, now).Serve(hub)
	first, a := NewProcess(key, now), member(t, m, key, hub)
	first.Serve(a)
	if duplicate, err := first.Duplicate(t.Context(), a, hub.ID()); duplicate != nil || err != nil {
		t.Fatalf("alone: %+v, %v", duplicate, err)
	}
	second, b := NewProcess(key, now), member(t, m, key, hub) // in the same millisecond
	second.Serve(b)
	var ofFirst, ofSecond *Duplicate
	for deadline := time.Now().Add(time.Minute); (ofFirst == nil || ofSecond == nil) && time.Now().Before(deadline); {
		ofFirst = simtest.Must(first.Duplicate(t.Context(), a, hub.ID()))(t)
		ofSecond = simtest.Must(second.Duplicate(t.Context(), b, hub.ID()))(t)
	}
	if ofFirst == nil || ofSecond == nil || ofFirst.Older == ofSecond.Older {
		t.Errorf("%+v and %+v", ofFirst, ofSecond)
	}
}

func TestAMemberCannotInventADuplicate(t *testing.T) {
	m, key := datadir.NewNetwork(false), task.NewKey(task.Random())
	liar, earlier := member(t, m, task.NewKey(task.Random()), nil), NewProcess(key, time.Now().Add(-time.Hour))
	calls.Instances.Serve(liar, func(_ context.Context, _ string, c protocol.Challenge) ([]protocol.Instance, error) {
		stranger := NewProcess(task.NewKey(task.Random()), time.Time{})
		stale := earlier.withMAC(earlier.self, task.Random())
		return []protocol.Instance{stale, stranger.withMAC(stranger.self, c.Nonce), {}}, nil
	})
	duplicate, err := NewProcess(key, time.Now()).Duplicate(t.Context(), member(t, m, key, liar), liar.ID())
	if duplicate != nil || err != nil {
		t.Errorf("%+v, %v", duplicate, err)
	}
}

func TestOnlyTheCoordinatorsOwnSignatureShowsALoss(t *testing.T) {
	s := simtest.Must(store.Open(t.Context(), filepath.Join(t.TempDir(), "db")))(t)
	defer s.Close()
	network := simtest.Network(t, 1, simtest.Engine(t))
	record := simtest.Run(t, network, simtest.Job(0, network.Add(simtest.Engine(t), nil))).Record
	self, other := network.Self, protocol.Self{Key: task.NewKey(task.Random()), Network: network.Self.Network}
	entry := ledger.Entry{Seq: 1, Actor: self.ID(), Action: &ledger.Action{Params: new(ledger.DefaultParams())}}
	for want, memory := range map[string]protocol.Recalled{
		"record 1":       {Record: record.Raw},
		"task number 1":  {Header: simtest.Must(protocol.Sign(self, time.Now(), record.Body.Header))(t)},
		"ledger entry 1": {Entry: simtest.Must(protocol.Sign(self, time.Now(), entry))(t)},
	} {
		lost := func(self protocol.Self, since time.Time) string {
			return simtest.Must(Lost(t.Context(), self, StoreOf(s), memory, since))(t)
		}
		if got := lost(self, time.UnixMilli(0)); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		if got := lost(other, time.UnixMilli(0)) + lost(self, time.Now().AddDate(100, 0, 0)); got != "" {
			t.Errorf("by another key, or before an accepted fork: %q", got)
		}
	}
}
