package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/text"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/ops/sim"
	"github.com/minerd/minerd/task"
)

type demoReport struct {
	Tasks []*client.Result `json:"tasks"`
	// Cheats are the IDs of the miners that cheated.
	Cheats  []string      `json:"cheats"`
	Audited int           `json:"audited"`
	Trust   *attest.Trust `json:"trust"`
}

func (a *app) demo() *cobra.Command {
	var miners, tasks int
	var kind string
	var cmd *cobra.Command
	cmd = a.command("demo", `Run a whole network on loopback for a few tasks, and tell what happens
It uses a tiny built-in model, and leaves nothing behind.`, cobra.NoArgs, func(ctx context.Context, _ []string) (err error) {
		var cheat sim.Cheat
		if kind != "" {
			if cheat, err = sim.FindCheat(kind); err != nil {
				return wrong(err)
			}
		}
		if cmd.Flags().Changed("miners") && checkMiners(miners) != nil {
			return checkMiners(miners)
		}
		if cmd.Flags().Changed("tasks") && tasks < 1 {
			return wrongf("--tasks must be at least 1")
		}
		d, err := devnet.StartDemo(ctx, miners, tasks, cheat)
		if err != nil {
			return err
		}
		return errors.Join(a.runDemo(ctx, d), d.Close())
	})
	cmd.Flags().IntVar(&miners, "miners", 0, "how many miners (default 3)")
	cmd.Flags().IntVar(&tasks, "tasks", 0, "how many tasks (default 3)")
	cmd.Flags().StringVar(&kind, "cheat", "", "have the last miner cheat: "+strings.Join(sim.Kinds(), ", "))
	return cmd
}

func (a *app) runDemo(ctx context.Context, d *devnet.Demo) (err error) {
	report := demoReport{Cheats: d.Cheats(), Trust: d.Trust()}
	name := func(id string) string {
		return fmt.Sprint("miner ", 1+slices.IndexFunc(d.Miners, func(m devnet.Miner) bool { return m.ID == id }))
	}
	tell := a.say
	if a.json {
		tell = func(string, ...any) {}
	}
	tell("A coordinator, %d miners and an auditor are running on loopback, with the built-in model %q.", len(d.Miners), d.Model)
	if len(report.Cheats) > 0 {
		names := make([]string, len(report.Cheats))
		for i, id := range report.Cheats {
			names[i] = name(id)
		}
		tell("The cheat (%s) %s. Nobody else knows.", strings.Join(names, ", "), d.Cheat.Does)
	}
	var receipts, flagged, wronged int
	for i := range d.Tasks {
		prompt, result, err := d.Ask(ctx, i)
		if err != nil {
			return err
		}
		report.Tasks = append(report.Tasks, result)
		receipts += len(result.Receipts)
		tell("\n%d. %s\n   %s", i+1, prompt, text.Line(result.Output+result.Problem, 110))
		for _, m := range slices.SortedFunc(slices.Values(result.Miners), func(x, y client.MinerResult) int { return strings.Compare(name(x.ID), name(y.ID)) }) {
			tell("   %s  %s", name(m.ID), minerLine(m))
			if cheat := slices.Contains(report.Cheats, m.ID); cheat && m.Verdict != task.Pass {
				flagged++
			} else if !cheat && (m.Verdict == task.Fail || m.Verdict != task.Pass && len(report.Cheats) == 0) {
				wronged++
			}
		}
		for _, v := range result.Verifiers {
			if !v.Accepted {
				tell("   %s  REJECTED as a verifier: nobody else's figures bear out its replay", name(v.Verifier))
				flagged++
			}
		}
	}
	if report.Audited, err = d.Audited(ctx); err != nil {
		return err
	}
	tell("\n%d receipts were signed by their miner and the coordinator, and verify offline.", receipts)
	tell("The auditor recomputed %d of %d verdicts from the evidence and agrees.", report.Audited, d.Tasks)
	if len(report.Cheats) > 0 {
		tell("The cheat was flagged %d times, and earned nothing for that work.", flagged)
	}
	if err := a.report(report, func() {}); err != nil || wronged == 0 && report.Audited == d.Tasks {
		return err
	}
	return errors.New("an honest miner was refused, or the auditor disagrees")
}
