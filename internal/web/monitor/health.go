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
	// databaseTime is how long the database gets to answer a check or a scrape.
	databaseTime = 5 * time.Second
	// diskTime is how long a failed write counts against a coordinator. It is longer than the time between scrapes.
	diskTime = time.Minute
)

// Check is one condition of a node's readiness.
type Check struct {
	// Code is a stable name for what is wrong when the check fails.
	Code string `json:"code"`
	// Problem is empty if the check passes, and otherwise explains the failure.
	Problem string `json:"problem"`
}

func newCheck(code string, fails bool, problem string) Check {
	if !fails {
		return Check{Code: code}
	}
	return Check{Code: code, Problem: problem}
}

// HealthProblems returns the failed checks that a restart might cure. A node without any is healthy.
func (m *Monitor) HealthProblems(ctx context.Context) []Check {
	return failed([]Check{m.checkDatabase(ctx)})
}

// Problems returns all the failed checks. A node without any is ready.
func (m *Monitor) Problems(ctx context.Context) []Check { return failed(m.Checks(ctx)) }

func failed(checks []Check) []Check {
	return slices.DeleteFunc(checks, func(c Check) bool { return c.Problem == "" })
}

// Checks returns every check that applies to the node's roles, whether it passes or fails.
func (m *Monitor) Checks(ctx context.Context) []Check {
	checks := []Check{m.checkDatabase(ctx)}
	if m.Coordinator != nil {
		checks = append(checks, m.coordinatorChecks()...)
	}
	if m.Miner != nil || m.Auditor != nil {
		checks = append(checks, m.checkConnected())
	}
	if m.Miner != nil {
		checks = append(checks, m.minerChecks()...)
	}
	if m.Auditor != nil {
		checks = append(checks, m.checkAdmitted())
	}
	return checks
}

func (m *Monitor) checkDatabase(ctx context.Context) Check {
	ctx, cancel := context.WithTimeout(ctx, databaseTime)
	defer cancel()

	_, err := store.FeedHead.Get(ctx, m.Store)
	return newCheck("database_unreadable", err != nil,
		"The database cannot be read. Check the data folder's disk, and restart the node.")
}

func (m *Monitor) coordinatorChecks() []Check {
	admitted := m.Coordinator.Policy().Models
	anyServed := slices.ContainsFunc(admitted, func(model task.Model) bool { return m.minersServing(model) > 0 })
	writeFailed := time.Since(m.Coordinator.DiskTrouble()) < diskTime

	return []Check{
		newCheck("no_models", len(admitted) == 0, "The network has no models. Admit one with `minerd model add NAME`."),
		newCheck("no_miners", len(admitted) > 0 && !anyServed,
			"No miner in good standing serves any of the models. `minerd invite` admits one."),
		newCheck("disk_full", writeFailed, "Tasks cannot be stored. Free some disk, or raise `evidence.quota`."),
	}
}

func (m *Monitor) minersServing(model task.Model) int {
	roster, _ := m.Coordinator.Roster(model.Digest, 0)
	return len(roster)
}

func (m *Monitor) checkConnected() Check {
	connected := slices.ContainsFunc(m.Coordinators, m.Net.Connected)
	return newCheck("disconnected", !connected,
		"No coordinator is connected. Check that it runs, and that this machine can reach its port.")
}

func (m *Monitor) minerChecks() []Check {
	engineProblem := m.EngineProblem()
	whyPaused := m.Miner.Paused()
	suspended := suspendedEverywhere(m.Accounts())

	return []Check{
		newCheck("engine_down", engineProblem != "", "The engine is not answering: "+engineProblem),
		newCheck("no_wanted_model", engineProblem == "" && m.lacksModels(),
			"The engine has none of the network's models. Pull one; the log names them."),
		newCheck("paused", whyPaused != "", "The miner takes no tasks: "+whyPaused),
		newCheck("suspended", suspended, "The miner is suspended. `minerd earnings` shows which answers led to that."),
	}
}

// suspendedEverywhere reports whether the miner is known to be suspended by every one of its coordinators.
func suspendedEverywhere(accounts []Account) bool {
	for _, a := range accounts {
		if a.View == nil || a.View.Status != ledger.StatusSuspended {
			return false
		}
	}
	return len(accounts) > 0
}

// lacksModels reports whether the miner has heard a coordinator's policy, and holds no model that any policy names.
func (m *Monitor) lacksModels() bool {
	held := m.Miner.Held()
	heardPolicy := false
	for _, id := range m.Coordinators {
		policy, known := m.Miner.Policy(id)
		if slices.ContainsFunc(policy.Models, held.Serves) {
			return false
		}
		if known {
			heardPolicy = true
		}
	}
	return heardPolicy
}

func (m *Monitor) checkAdmitted() Check {
	barred := slices.ContainsFunc(m.Coordinators, m.Auditor.Barred)
	return newCheck("not_admitted", barred,
		"A coordinator keeps its evidence from this auditor. Ask for an invite made with `minerd invite --role auditor`.")
}
