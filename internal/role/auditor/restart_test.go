package auditor

import (
	"context"
	"errors"
	"path/filepath"
	"testing"

	"github.com/minerd/minerd/gossip"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/core/protocol/calls"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func TestCatchingUpOutlastsAFailedCall(t *testing.T) {
	self := protocol.Self{Key: task.NewKey(task.Random()), Network: task.NewID()}
	n := simtest.Must(gossip.New(gossip.Config{Key: self.Key, Network: self.Network}))(t)
	defer n.Close()
	s := simtest.Must(store.Open(t.Context(), filepath.Join(t.TempDir(), "node.db")))(t)
	defer s.Close()
	asked := 0
	everyOther := func(context.Context, string, protocol.Cursor) (page protocol.Records, err error) {
		asked++
		if asked%2 == 1 {
			err = errors.New("the connection is dead")
		}
		return page, err
	}
	calls.Feed.Serve(n, everyOther)
	calls.Log.Serve(n, everyOther)

	a, f := &Auditor{Config: Config{Self: self, Net: n, Store: StoreOf(s)}},
		&coordinatorView{coordinator: n.ID(), admitted: true}
	if err := errors.Join(a.followFeed(t.Context(), f), a.followLedger(t.Context(), f)); err != nil || asked != 4 {
		t.Errorf("after %d asked: %v", asked, err)
	}
}
