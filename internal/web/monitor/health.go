package monitor

import (
	"context"
	"slices"
	"time"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

const (
	// aliveTime is how long the database gets to answer a probe.
	aliveTime = 5 * time.Second
	// diskTime is how long a failed write counts against a coordinator: longer than the time between scrapes.
	diskTime = time.Minute
)

// Check is one condition of a node's readiness.
type Check struct {
	// Code is stable, and names what is wrong if Problem is not empty.
	Code    string `json:"code"`
	Problem string `json:"problem"`
}

func (m *Monitor) checkDatabase(ctx context.Context) Check {
	ctx, cancel := context.WithTimeout(ctx, aliveTime)
	defer cancel()
	check := Check{Code: "database_unreadable"}
	if _, err := store.FeedHead.Get(ctx, m.Store); err != nil {
		check.Problem = "The database cannot be read. Check the data folder's disk, and restart the node."
	}
	return check
}

// Ailments returns the problems that a restart might cure. A node without any is healthy.
func (m *Monitor) Ailments(ctx context.Context) []Check { return failed([]Check{m.checkDatabase(ctx)}) }

// Checks returns every condition that applies to the node's roles.
func (m *Monitor) Checks(ctx context.Context) (checks []Check) {
	check := func(code string, fails bool, problem string) {
		if !fails {
			problem = ""
		}
		checks = append(checks, Check{code, problem})
	}
	checks = append(checks, m.checkDatabase(ctx))
	if c := m.Coordinator; c != nil {
		models := c.Policy().Models
		served := slices.ContainsFunc(models, func(model task.Model) bool { return m.serving(model) > 0 })
		check("no_models", len(models) == 0, "The network has no models. Admit one with `minerd model add NAME`.")
		check("no_miners", len(models) > 0 && !served, "No miner in good standing serves any of the models. `minerd invite` admits one.")
		check("disk_full", time.Since(c.DiskTrouble()) < diskTime, "Tasks cannot be stored. Free some disk, or raise `evidence.quota`.")
	}
	if m.Miner != nil || m.Auditor != nil {
		check("disconnected", !slices.ContainsFunc(m.Coordinators, m.Net.Connected), "No coordinator is connected. Check that it runs, and that this machine can reach its port.")
	}
	if m.Miner != nil {
		engine := m.EngineProblem()
		paused := m.Miner.Paused()
		accounts := m.Accounts()
		check("engine_down", engine != "", "The engine is not answering: "+engine)
		check("no_wanted_model", engine == "" && m.lacksModels(), "The engine has none of the network's models. Pull one; the log names them.")
		check("paused", paused != "", "The miner takes no tasks: "+paused)
		check("suspended", len(accounts) > 0 && !slices.ContainsFunc(accounts, func(a Account) bool { return a.View == nil || a.View.Status != ledger.StatusSuspended }),
			"The miner is suspended. `minerd earnings` shows which answers led to that.")
	}
	if m.Auditor != nil {
		check("not_admitted", slices.ContainsFunc(m.Coordinators, m.Auditor.Barred),
			"A coordinator keeps its evidence from this auditor. Ask for an invite made with `minerd invite --role auditor`.")
	}
	return checks
}

// Problems returns the checks that fail. A node without any is ready.
func (m *Monitor) Problems(ctx context.Context) []Check { return failed(m.Checks(ctx)) }

func failed(checks []Check) []Check {
	return slices.DeleteFunc(checks, func(c Check) bool { return c.Problem == "" })
}

func (m *Monitor) serving(model task.Model) int {
	roster, _ := m.Coordinator.Roster(model.Digest, 0)
	return len(roster)
}

// lacksModels reports whether the miner has heard what its coordinators want, and holds none of it.
func (m *Monitor) lacksModels() (heard bool) {
	held := m.Miner.Held()
	for _, id := range m.Coordinators {
		policy, known := m.Miner.Policy(id)
		heard = heard || known
		if slices.ContainsFunc(policy.Models, held.Serves) {
			return false
		}
	}
	return heard
}
