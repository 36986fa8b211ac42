//go:build chaos

package chaos_test

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/sim/simtest"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/task"
)

// keepsItsPromises ends every scenario. It checks that the clients' view, the feed, the ledger, the miners' disks and
// the auditor's findings all agree.
func (n *network) keepsItsPromises() {
	t := n.t
	t.Helper()
	jobs := n.acknowledged()
	passed := passes(jobs) // this also waits for the end of each task

	feeds := map[*machine]map[string]task.Record{}
	for _, c := range n.coordinators {
		eventually(t, "every task to be closed", func() bool { return c.status().Unfinished == 0 })
		feeds[c] = c.records() // now, since a late canary may yet add one
		eventually(t, "every task to be settled", func() bool {
			state, _ := c.replay()
			return len(state.Escrows) == 0
		})
	}

	for _, m := range n.miners {
		n.noteAnswers(m)
	}
	payments := 0
	for c, records := range feeds {
		for _, r := range records {
			n.checkVerdicts(c, r)
		}
		payments += n.checkMoney(c, records)
		c.do(nil, "ledger", "verify")
	}

	var audit struct{ Records, Verified int }
	n.auditor.do(&audit, "audit", "--once") // it exits 1 on a fault, or on evidence that cannot be had
	n.auditor.do(nil, "ledger", "verify")
	if audit.Verified != audit.Records || audit.Records < passed || payments < passed || passed == 0 {
		t.Errorf("%d tasks passed, with %d payments, and the audit has %+v", passed, payments, audit)
	}
	t.Logf("%d tasks acknowledged: %d passed, %d refunded; %d turned away; %d payments; %d records audited",
		len(jobs), passed, len(jobs)-passed, n.turnedAway, payments, audit.Records)
}

// noteAnswers reads the answers that a miner has signed, and checks that no earlier one has changed or vanished.
func (n *network) noteAnswers(m *machine) {
	now := map[task.Ref]store.Answer{}
	m.read(func(s *store.Store) {
		for _, c := range n.coordinators {
			for _, a := range simtest.Must(s.RecentAnswers(n.t.Context(), c.ID, math.MaxInt32))(n.t) {
				now[a.Ref] = a
			}
		}
	})

	for ref, was := range n.signed[m.ID] {
		if a := now[ref]; !bytes.Equal(a.Commit, was.Commit) || !bytes.Equal(a.Receipt, was.Receipt) {
			n.t.Errorf("%s has lost or changed its answer to task %s", m.ID, ref.Task)
		}
	}
	n.signed[m.ID] = now
}

func (m *machine) records() map[string]task.Record {
	records := map[string]task.Record{}
	m.read(func(s *store.Store) {
		for _, raw := range simtest.Must(s.Records(m.t.Context(), "", 0, math.MaxInt32))(m.t) {
			r := simtest.Must(task.OpenFrom[task.Record](raw, m.Network, m.ID))(m.t).Body
			records[r.Header.Task] = r
		}
	})
	return records
}

func (n *network) checkVerdicts(c *machine, r task.Record) {
	for _, m := range r.Outcome.Miners {
		if m.Verdict == task.Fail {
			n.t.Errorf("honest %s was convicted in task %s: %s", m.ID, r.Header.Task, m.Reasons)
		}
		own := n.signed[m.ID][task.Ref{Coordinator: c.ID, Task: r.Header.Task}]
		if m.Evidence != "" && m.Evidence != own.Evidence {
			n.t.Errorf("in task %s, %s revealed %s but has stored %q", r.Header.Task, m.ID, m.Evidence, own.Evidence)
		}
	}
}

// replay applies a coordinator's log from its first entry.
func (m *machine) replay() (state *ledger.State, postings []ledger.Posting) {
	state = ledger.NewState(m.Network, m.ID)
	m.read(func(s *store.Store) {
		for _, raw := range simtest.Must(s.Log(m.t.Context(), store.Own, 0, math.MaxInt32))(m.t) {
			entry := simtest.Must(task.OpenFrom[ledger.Entry](raw, m.Network, m.ID))(m.t)
			postings = append(postings, simtest.Must(ledgerdb.Apply(state, entry))(m.t).Postings...)
		}
	})
	return state, postings
}

// checkMoney checks that each answer that passed was paid once, and that no other was paid. It also checks that the
// client was charged only for those answers and for replays.
func (n *network) checkMoney(c *machine, records map[string]task.Record) (payments int) {
	state, postings := c.replay()
	check(n.t, state.Balanced())
	client := c.account()

	paid := map[string][]string{}
	charged := map[string]ledger.Amount{}
	for _, p := range postings {
		switch {
		case p.Kind == ledger.Paid && p.Reason == ledger.ReasonPassed && p.Amount > 0:
			paid[p.Task] = append(paid[p.Task], p.Account)
			payments++
		case p.Kind == ledger.Locked && p.Account == client.Account:
			charged[p.Task] += p.Amount
		case p.Kind == ledger.Refunded && p.Account == client.Account:
			charged[p.Task] -= p.Amount
		}
	}

	for id, r := range records {
		var due []string
		for _, m := range r.Outcome.Miners {
			if m.Verdict == task.Pass {
				due = append(due, m.ID)
			}
		}
		slices.Sort(due)
		if !slices.Equal(due, slices.Sorted(slices.Values(paid[id]))) {
			n.t.Errorf("task %s paid [%s], but [%s] passed", id, strings.Join(paid[id], " "), strings.Join(due, " "))
		}
	}

	balance := funds
	for id, amount := range charged {
		r := records[id]
		value, each := state.Quote(r.Header.Model, r.Header.Sampling.MaxTokens, 1)
		least := each * ledger.Amount(len(paid[id]))
		bounties := state.Params.Bounty.Of(value) * ledger.Amount(r.Header.K-len(paid[id]))
		balance -= amount
		if amount < least || amount > least+bounties {
			n.t.Errorf("task %s cost %s, for %d answers that passed", id, amount, len(paid[id]))
		}
	}
	if client.Balance != balance {
		n.t.Errorf("the client has %s, but the log leaves it %s", client.Balance, balance)
	}
	return payments
}
