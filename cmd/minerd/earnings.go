package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/ops/account"
)

func (a *app) earnings() *cobra.Command {
	const help = "Show an account, and for each task what was paid, held or withheld, and why"

	var h holder
	var last int
	cmd := a.command("earnings", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if last < 1 || last > 1000 {
			return wrongf("--last must be from 1 to 1000")
		}
		return a.reportEarnings(ctx, h, last)
	})
	cmd.Flags().IntVar(&last, "last", 20, "how many tasks to show")
	h.addFlags(cmd)
	return cmd
}

func (a *app) reportEarnings(ctx context.Context, h holder, last int) error {
	own, err := a.accountOf(h)
	if err != nil {
		return err
	}
	statement, err := own.Statement(ctx, last)
	if err != nil {
		return err
	}

	// A node's own database also knows the answers that have not reached the ledger.
	if h.api == "" {
		err := a.withStore(ctx, anyRole, func(s nodeData) error {
			answers, err := s.store.RecentAnswers(ctx, statement.Account.Coordinator, last)
			statement.Earnings = account.WithUnjudged(statement.Earnings, answers)
			return err
		})
		if err != nil {
			return err
		}
	}

	statement.Earnings = statement.Earnings[:min(len(statement.Earnings), last)]
	return a.report(statement, func() {
		a.printAccount(statement.Account)
		a.say("")
		a.printEarnings(statement.Earnings)
	})
}

func (a *app) printEarnings(earnings []ledger.Earning) {
	rows := [][]any{{"TASK", "STATE", "AMOUNT", "WHY"}}
	for _, e := range earnings {
		rows = append(rows, []any{cmp.Or(e.Task, "-"), e.State, e.Amount, e.Why})
		for _, p := range e.Other {
			rows = append(rows, []any{"", p.Kind, p.Amount, ledger.Explain(p.Reason)})
		}
	}
	a.table(rows)
}
