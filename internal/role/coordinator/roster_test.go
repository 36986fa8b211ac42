package coordinator

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/core/protocol"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

func TestHeadcountFindsTheFewFreeMinersAmongMany(t *testing.T) {
	db := must.Get(store.Open(t.Context(), filepath.Join(t.TempDir(), "db")))
	t.Cleanup(func() { _ = db.Close() })
	c := &Coordinator{}
	c.policy.Store(&policy{signed: &task.Verified[task.Policy]{}})
	c.config.Ledger = must.Get(ledgerdb.Open(t.Context(), ledgerdb.StoreOf(db),
		protocol.Self{Key: task.NewKey(task.Hash{}), Network: task.NewID()}))
	const all, k = 20 * limits.Shortlist, 3
	for _, idle := range []int{0, k - 1, k, all} {
		c.miners.known = map[string]*miner{}
		for i := range all {
			m := &miner{heard: time.Now(), connected: true, checked: time.Now().Add(time.Hour)}
			m.Models = []string{"model"}
			m.Slots = 1
			if i >= idle {
				m.Working = 1
			}
			c.miners.known[fmt.Sprint(i)] = m
		}
		wantOnline, wantFree := all, idle
		if idle == all { // and then it need not look further
			wantOnline, wantFree = limits.Shortlist, limits.Shortlist
		}
		if online, free := c.headcount("model", 0, k); free != wantFree || online != wantOnline && idle != k {
			t.Errorf("with %d idle: %d online and %d free", idle, online, free)
		}
	}
}
