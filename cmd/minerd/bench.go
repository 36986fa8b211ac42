package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/ops/bench"
)

func (a *app) bench() *cobra.Command {
	var o bench.Options
	var full bool
	cmd := a.command("bench [PART]...", `Measure what the network adds to an engine, each figure beside its baseline
It runs real nodes on loopback, with their data under --dir or the temporary folder, and exits 1 if a target is missed.
The parts are `+strings.Join(bench.Parts(), ", ")+`. The last two take long, and run only when named or with --full.`, cobra.ArbitraryArgs, func(ctx context.Context, parts []string) (err error) {
		o.Parts = parts
		if full {
			o.Parts = append(parts, bench.Parts()...) //nolint:gocritic // those that were named are still checked
		}
		if err := o.Validate(); err != nil {
			return wrong(err)
		}
		if o.Program, err = os.Executable(); err != nil {
			return err
		}
		o.Dir = a.dir
		o.Log = a.err
		o.Progress = func(part string) { a.warn("measuring: %s", part) }
		figures, failure := bench.Run(ctx, o)
		met := failure == nil && !slices.ContainsFunc(figures, func(f bench.Figure) bool { return !f.Met })
		if err := a.report(map[string]any{"met": met, "figures": figures}, func() { a.printFigures(figures) }); err != nil || met {
			return err
		} else if failure != nil {
			return failure
		}
		return errReported
	})
	cmd.Flags().BoolVar(&full, "full", false, "run every part")
	cmd.Flags().Float64Var(&o.Size, "size", 1, "scale the number of tasks and nodes by this `factor`")
	cmd.Flags().StringVar(&o.Profiles, "profiles", "", "write each process's CPU and heap profile into this `folder`")
	host := a.command("host", "Run some of the benchmark's nodes", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return bench.Host(context.WithoutCancel(ctx), a.in, a.out, a.err)
	})
	host.Hidden = true
	cmd.AddCommand(host)
	return cmd
}

func (a *app) printFigures(figures []bench.Figure) {
	rows := [][]any{{"FIGURE", "VALUE", "TARGET", "MEASURED", "BASELINE"}}
	for _, f := range figures {
		target := "-"
		if f.AtMost > 0 {
			target = fmt.Sprintf("at most %v", f.AtMost)
		} else if f.AtLeast > 0 {
			target = fmt.Sprintf("at least %v", f.AtLeast)
		}
		if !f.Met {
			target += ", MISSED"
		}
		rows = append(rows, []any{f.Name, f.Value, target, fmt.Sprint(f.Measured.Value, " ", f.Measured.What), fmt.Sprint(f.Baseline.Value, " ", f.Baseline.What)})
	}
	a.table(rows)
}
