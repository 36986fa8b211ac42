package main

import (
	"context"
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
	return a.command("verify", `Replay the ledger in a coordinator's or an auditor's data folder, from its first entry
It checks every signature, rule and checkpoint, offline, and exits 1 at the first that fails.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, "", func(s site) error {
			reports, err := ledgerdb.Verify(ctx, ledgerdb.StoreOf(s.store), s.folder.Self())
			if err != nil {
				return err
			}
			if len(reports) == 0 {
				return wrongf("%s holds no ledger; name the folder of a coordinator or an auditor that has run", s.Dir)
			}
			valid := !slices.ContainsFunc(reports, func(r ledgerdb.Report) bool { return !r.Valid })
			err = a.report(map[string]any{"valid": valid, "ledgers": reports}, func() {
				for _, r := range reports {
					if r.Valid {
						a.say("valid    %s: %d entries, %d tasks, height %d, %s coins, state %.16s", r.Coordinator, r.Entries, r.Records, r.Height, r.Supply, r.State)
					} else {
						a.say("INVALID  %s: %s", r.Coordinator, r.Problem)
					}
				}
			})
			if err == nil && !valid {
				return errReported
			}
			return err
		})
	})
}

func (a *app) ledgerParams() *cobra.Command {
	var h holder
	return h.flags(a.command("params [NAME=VALUE]...", "List the network's parameters or, as the coordinator, change some", cobra.ArbitraryArgs, func(ctx context.Context, args []string) error {
		changes := map[string]string{}
		for _, arg := range args {
			name, value, ok := strings.Cut(arg, "=")
			changes[name] = value
			if !ok {
				return wrongf("%q is not NAME=VALUE", arg)
			}
		}
		var terms ledger.Terms
		var err error
		if len(changes) > 0 {
			err = a.call(ctx, h, http.MethodPost, "params", changes, &terms)
		} else {
			err = a.call(ctx, h, http.MethodGet, "terms", nil, &terms)
		}
		if err != nil {
			return err
		}
		return a.report(terms, func() {
			var rows [][]any
			for _, p := range terms.Params.List() {
				if _, changed := changes[p.Name]; changed || len(changes) == 0 {
					rows = append(rows, []any{p.Name, p.Value, p.Doc})
				}
			}
			a.table(rows)
		})
	}))
}

func (a *app) modelPrice() *cobra.Command {
	var h holder
	var change api.PriceChange
	cmd := a.command("price NAME [AMOUNT]", `Set what one answer from a model costs
A price switches on escrow and bonds. An answer costs AMOUNT, and --per-token for each of its tokens.`, cobra.RangeArgs(1, 2), func(ctx context.Context, args []string) error {
		change.Model = args[0]
		if len(args) == 2 {
			price, err := ledger.ParseAmount(args[1])
			change.Price = &price
			if err != nil {
				return wrong(err)
			}
		}
		if change == (api.PriceChange{Model: args[0]}) {
			return wrongf("give an AMOUNT, --per-token or --weight")
		}
		var terms ledger.Terms
		if err := a.call(ctx, h, http.MethodPost, "price", change, &terms); err != nil {
			return err
		}
		return a.report(terms, func() {
			rows := [][]any{{"MODEL", "PRICE", "PER TOKEN", "WEIGHT"}}
			for _, l := range terms.Models {
				rows = append(rows, []any{l.Digest, l.Price, l.TokenPrice, float64(l.Weight) / 1e4})
			}
			a.table(rows)
			a.say("A new miner takes tasks worth up to %s; see rank_limits in `minerd ledger params`.", terms.Params.RankLimits[0])
		})
	})
	cmd.Flags().Func("per-token", "the `amount` for each token of the answer", func(s string) error {
		price, err := ledger.ParseAmount(s)
		change.TokenPrice = &price
		return err
	})
	cmd.Flags().Func("weight", "the `credits` that a token earns (default 1)", func(s string) error {
		weight, err := strconv.ParseFloat(s, 64)
		change.Weight = new(ledger.BasisPoints(weight*1e4 + 0.5))
		return err
	})
	return h.flags(cmd)
}
