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
	help := `Measure what the network adds to an engine, each figure beside its baseline
It runs real nodes on loopback, with their data under --dir or the temporary folder, and exits 1 if a target is missed.
The parts are ` + strings.Join(bench.Parts(), ", ") + ". The last two take long, " +
		"and run only when named or with --full."

	var o bench.Options
	var full bool
	cmd := a.command("bench [PART]...", help, cobra.ArbitraryArgs, func(ctx context.Context, parts []string) error {
		o.Parts = parts
		if full {
			// The parts that were named stay in the list, so that a misspelt one is still refused.
			o.Parts = append(o.Parts, bench.Parts()...)
		}
		return a.runBench(ctx, o)
	})
	cmd.Flags().BoolVar(&full, "full", false, "run every part")
	cmd.Flags().Float64Var(&o.Size, "size", 1, "scale the number of tasks and nodes by this `factor`")
	cmd.Flags().StringVar(&o.Profiles, "profiles", "", "write each process's CPU and heap profile into this `folder`")
	cmd.AddCommand(a.benchHost())
	return cmd
}

// benchHost is the hidden command that the benchmark runs as its child processes.
func (a *app) benchHost() *cobra.Command {
	const help = "Run some of the benchmark's nodes"
	cmd := a.command("host", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return bench.Host(context.WithoutCancel(ctx), a.in, a.out, a.err)
	})
	cmd.Hidden = true
	return cmd
}

func (a *app) runBench(ctx context.Context, o bench.Options) error {
	if err := o.Validate(); err != nil {
		return wrong(err)
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	o.Program = program
	o.Dir = a.dir
	o.Log = a.err
	o.Progress = func(part string) { a.warn("measuring: %s", part) }

	// A run that fails still has the figures of its earlier parts, so those are printed first.
	figures, failure := bench.Run(ctx, o)
	missed := slices.ContainsFunc(figures, func(f bench.Figure) bool { return !f.Met })
	result := map[string]any{"met": failure == nil && !missed, "figures": figures}
	if err := a.report(result, func() { a.printFigures(figures) }); err != nil {
		return err
	}

	if failure != nil {
		return failure
	}
	if missed {
		return errReported
	}
	return nil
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

		measured := fmt.Sprint(f.Measured.Value, " ", f.Measured.What)
		baseline := fmt.Sprint(f.Baseline.Value, " ", f.Baseline.What)
		rows = append(rows, []any{f.Name, f.Value, target, measured, baseline})
	}
	a.table(rows)
}
