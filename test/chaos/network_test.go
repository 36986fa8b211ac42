//go:build chaos

package chaos_test

import (
	"slices"
	"testing"
	"time"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/task"
)

// funds is what each coordinator grants its client.
const funds = 1000 * ledger.Coin

// network is the nodes of one scenario, and what their clients were promised.
type network struct {
	*lan
	load
	coordinators, miners []*machine
	auditor              *machine
	// signed holds every answer that was ever seen on a miner's disk.
	signed map[string]map[task.Ref]store.Answer
}

func newNetwork(t *testing.T) *network {
	return &network{
		lan:    newLAN(&host{t: t}),
		load:   load{chance: random(t, "prompts")},
		signed: map[string]map[task.Ref]store.Answer{},
	}
}

// standard returns a running network of a coordinator, some miners and an auditor, each on its own host.
func standard(t *testing.T, miners int) (*network, *machine) {
	n := newNetwork(t)
	c := n.addCoordinator(newMachine(n.host()))
	for range miners {
		n.addMiner(newMachine(n.host()))
	}
	n.addAuditor(newMachine(n.host()))
	n.works()
	return n, c
}

// addCoordinator starts a coordinator whose model has a price. Its blocks last a second, so that payments fall due.
func (n *network) addCoordinator(m *machine) *machine {
	args := []string{"init", "--roles", "coordinator"}
	if len(n.coordinators) > 0 {
		args = append(args, "--join", n.invite())
	}
	var made struct {
		Key string `json:"api_key"`
	}
	m.do(&made, args...)
	m.start()
	m.key = made.Key

	for route, body := range map[string]map[string]string{
		"params": {"block_seconds": "1", "window_blocks": "2", "rating_blocks": "1", "suspend_blocks": "5"},
		"price":  {"model": "tiny", "price": "0.001"},
		"fund":   {"to": m.account().Account, "amount": funds.String()},
	} {
		m.post("/v1/ledger/"+route, body)
	}
	m.post("/v1/ledger/fund", map[string]string{"to": ledger.Pool, "amount": "1"}) // for canaries
	n.coordinators = append(n.coordinators, m)
	return m
}

func (m *machine) post(path string, body any) {
	m.t.Helper()
	_, err := m.api().Do(m.t.Context(), "POST", path, body)
	check(m.t, err)
}

func (m *machine) account() ledger.View {
	var s api.Statement
	check(m.t, m.api().JSON(m.t.Context(), "GET", "/v1/ledger/account", nil, &s))
	return s.Account
}

// invite returns an invite from the last coordinator, which knows of all the others.
func (n *network) invite() string { return n.coordinators[len(n.coordinators)-1].invite("miner") }

func (n *network) addMiner(m *machine) *machine { return n.join(m, n.invite()) }

func (n *network) join(m *machine, invite string) *machine {
	n.miners = append(n.miners, m.start("--join", invite))
	return m
}

func (n *network) addAuditor(m *machine) {
	for _, c := range n.coordinators {
		if m.process != nil {
			m.kill()
		}
		n.auditor = m.start("--join", c.invite("auditor"))
	}
}

// works waits until every miner has passed a new task of every coordinator, and returns how long that took.
func (n *network) works() time.Duration {
	n.t.Helper()
	began := time.Now()
	for _, c := range n.coordinators {
		waiting := slices.Clone(n.miners)
		eventually(n.t, "every miner to pass a task", func() bool {
			if id := n.submit(c, n.question(min(len(n.miners), 9))); id != "" {
				for _, m := range c.result(id).Miners {
					if m.Verdict == task.Pass {
						waiting = slices.DeleteFunc(waiting, func(w *machine) bool { return w.ID == m.ID })
					}
				}
			}
			return len(waiting) == 0
		})
	}
	return since(began)
}

// finish runs one task, once the coordinator takes it.
func (n *network) finish(c *machine, request api.TaskRequest) coordinator.Result {
	n.t.Helper()
	var id string
	eventually(n.t, "a task to be taken", func() bool {
		id = n.submit(c, request)
		return id != ""
	})
	return c.result(id)
}

// result waits for the end of a task.
func (m *machine) result(id string) (r coordinator.Result) {
	m.t.Helper()
	eventually(m.t, "the end of task "+id, func() bool {
		check(m.t, m.api().JSON(m.t.Context(), "GET", "/v1/tasks/"+id+"?wait=10", nil, &r))
		return r.Status == coordinator.StatusDone
	})
	return r
}
