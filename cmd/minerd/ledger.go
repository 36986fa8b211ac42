package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/ledgerdb"
	"github.com/minerd/minerd/internal/web/api"
)

func (a *app) ledger() *cobra.Command {
	return group("ledger", "Verify the ledger, and read or change its parameters", a.ledgerVerify(), a.ledgerParams())
}

func (a *app) ledgerVerify() *cobra.Command {
	const help = `Replay the ledger in a coordinator's or an auditor's data folder, from its first entry
It checks every signature, rule and checkpoint, offline, and exits 1 at the first that fails.`

	return a.command("verify", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, anyRole, func(s nodeData) error {
			reports, err := ledgerdb.Verify(ctx, ledgerdb.StoreOf(s.store), s.folder.Self())
			if err != nil {
				return err
			}
			if len(reports) == 0 {
				return wrongf("%s holds no ledger; name the folder of a coordinator or an auditor that has run", s.Dir)
			}

			valid := !slices.ContainsFunc(reports, func(r ledgerdb.Report) bool { return !r.Valid })
			result := map[string]any{"valid": valid, "ledgers": reports}
			return a.reportCheck(valid, result, func() { a.printLedgers(reports) })
		})
	})
}

func (a *app) printLedgers(reports []ledgerdb.Report) {
	for _, r := range reports {
		if r.Valid {
			a.say("valid    %s: %d entries, %d tasks, height %d, %s coins, state %.16s",
				r.Coordinator, r.Entries, r.Records, r.Height, r.Supply, r.State)
		} else {
			a.say("INVALID  %s: %s", r.Coordinator, r.Problem)
		}
	}
}

func (a *app) ledgerParams() *cobra.Command {
	const help = "List the network's parameters or, as the coordinator, change some"

	var h holder
	run := func(ctx context.Context, args []string) (err error) {
		changes := map[string]string{}
		for _, arg := range args {
			name, value, ok := strings.Cut(arg, "=")
			if !ok {
				return wrongf("%q is not NAME=VALUE", arg)
			}
			changes[name] = value
		}

		var terms ledger.Terms
		if len(changes) > 0 {
			err = a.callLedger(ctx, h, http.MethodPost, "params", changes, &terms)
		} else {
			err = a.callLedger(ctx, h, http.MethodGet, "terms", nil, &terms)
		}
		if err != nil {
			return err
		}
		return a.report(terms, func() { a.printParams(terms, changes) })
	}

	cmd := a.command("params [NAME=VALUE]...", help, cobra.ArbitraryArgs, run)
	h.addFlags(cmd)
	return cmd
}

// printParams prints the parameters that were changed, or all if none was.
func (a *app) printParams(terms ledger.Terms, changes map[string]string) {
	var rows [][]any
	for _, p := range terms.Params.List() {
		_, changed := changes[p.Name]
		if changed || len(changes) == 0 {
			rows = append(rows, []any{p.Name, p.Value, p.Doc})
		}
	}
	a.table(rows)
}

// basisPoints is how many basis points make a weight of 1.
const basisPoints = 1e4

func (a *app) modelPrice() *cobra.Command {
	const help = `Set what one answer from a model costs
A price switches on escrow and bonds. An answer costs AMOUNT, and --per-token for each of its tokens.`

	var h holder
	var change api.PriceChange
	run := func(ctx context.Context, args []string) error {
		change.Model = args[0]
		if len(args) == 2 {
			price, err := ledger.ParseAmount(args[1])
			if err != nil {
				return wrong(err)
			}
			change.Price = &price
		}
		if change == (api.PriceChange{Model: args[0]}) {
			return wrongf("give an AMOUNT, --per-token or --weight")
		}

		var terms ledger.Terms
		if err := a.callLedger(ctx, h, http.MethodPost, "price", change, &terms); err != nil {
			return err
		}
		return a.report(terms, func() { a.printPrices(terms) })
	}

	cmd := a.command("price NAME [AMOUNT]", help, cobra.RangeArgs(1, 2), run)
	cmd.Flags().Func("per-token", "the `amount` for each token of the answer", func(s string) error {
		price, err := ledger.ParseAmount(s)
		change.TokenPrice = &price
		return err
	})
	cmd.Flags().Func("weight", "the `credits` that a token earns (default 1)", func(s string) error {
		weight, err := parseWeight(s)
		change.Weight = &weight
		return err
	})
	h.addFlags(cmd)
	return cmd
}

// parseWeight reads the credits that a token earns.
func parseWeight(s string) (ledger.BasisPoints, error) {
	const most = 1000

	// The ledger checks the range too, but too late: what NaN or a huge number converts to depends on the processor.
	weight, err := strconv.ParseFloat(s, 64)
	inRange := weight >= 0 && weight <= most
	if err != nil || !inRange {
		return 0, fmt.Errorf("give a number from 0 to %d", most)
	}
	return ledger.BasisPoints(weight*basisPoints + 0.5), nil
}

func (a *app) printPrices(terms ledger.Terms) {
	rows := [][]any{{"MODEL", "PRICE", "PER TOKEN", "WEIGHT"}}
	for _, l := range terms.Models {
		rows = append(rows, []any{l.Digest, l.Price, l.TokenPrice, float64(l.Weight) / basisPoints})
	}
	a.table(rows)
	a.say("A new miner takes tasks worth up to %s; see rank_limits in `minerd ledger params`.",
		terms.Params.RankLimits[0])
}
