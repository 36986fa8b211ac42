package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
)

// postingsPerTask is more than a task usually leaves on one account.
const postingsPerTask = 8

func (a *app) earnings() *cobra.Command {
	var h holder
	var last int
	cmd := a.command("earnings", "Show an account, and for each task what was paid, held or withheld, and why", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if last < 1 || last > 1000 {
			return wrongf("--last must be from 1 to 1000")
		}
		var s api.Statement
		if err := a.call(ctx, h, http.MethodGet, fmt.Sprint("account?postings=", postingsPerTask*last), nil, &s); err != nil {
			return err
		}
		if h.api == "" {
			if err := a.withStore(ctx, "", func(site site) error {
				answers, err := site.store.RecentAnswers(ctx, s.Account.Coordinator, last)
				s.Earnings = append(unentered(answers, s.Earnings), s.Earnings...)
				return err
			}); err != nil {
				return err
			}
		}
		s.Earnings = s.Earnings[:min(len(s.Earnings), last)]
		return a.report(s, func() {
			a.printAccount(s.Account)
			rows := [][]any{{"TASK", "STATE", "AMOUNT", "WHY"}}
			for _, e := range s.Earnings {
				rows = append(rows, []any{cmp.Or(e.Task, "-"), e.State, e.Amount, e.Why})
				for _, p := range e.Other {
					rows = append(rows, []any{"", p.Kind, p.Amount, ledger.Explain(p.Reason)})
				}
			}
			a.say("")
			a.table(rows)
		})
	})
	cmd.Flags().IntVar(&last, "last", 20, "how many tasks to show")
	return h.flags(cmd)
}

// unentered returns the work that the miner has done and of which the ledger says nothing.
func unentered(answers []store.Answer, entered []ledger.Earning) []ledger.Earning {
	lines := []ledger.Earning{}
	for _, answer := range answers {
		if answer.Outcome == nil && !slices.ContainsFunc(entered, func(e ledger.Earning) bool { return e.Task == answer.Task }) {
			lines = append(lines, ledger.Earning{Task: answer.Task, State: "unjudged", Why: cmp.Or(answer.Note, "the coordinator has given no verdict yet")})
		}
	}
	return lines
}
