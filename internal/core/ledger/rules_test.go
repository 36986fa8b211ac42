package ledger

import (
	"errors"
	"testing"

	"github.com/minerd/minerd/task"
)

func TestLaterRulesNeedAnUpgrade(t *testing.T) {
	later := DefaultParams()
	later.Version = Version + 1

	empty := &book{State: NewState(network, boss.ID()), t: t}
	begun := newBook(t)
	restored := newBook(t) // as from the snapshot of a later release
	restored.Params = later

	for name, c := range map[string]struct {
		ledger *book
		action Action
	}{
		"a log that begins with them": {empty, Action{Params: &later}},
		"a log that moves to them":    {begun, Action{Params: &later}},
		"a state that is under them":  {restored, Action{Grant: &Payment{To: alice, Amount: Coin}}},
	} {
		before := c.ledger.Hash()
		if err := c.ledger.do(boss.ID(), c.action); !errors.Is(err, task.ErrVersion) {
			t.Errorf("%s: got %v, want a request to upgrade", name, err)
		}
		equal(t, name+": the state", c.ledger.Hash(), before)
	}
}
