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
	const help = `Run a whole network on loopback for a few tasks, and tell what happens
It uses a tiny built-in model, and leaves nothing behind.`

	var miners, tasks int
	var kind string
	var cmd *cobra.Command
	cmd = a.command("demo", help, cobra.NoArgs, func(ctx context.Context, _ []string) (err error) {
		var cheat sim.Cheat
		if kind != "" {
			cheat, err = sim.FindCheat(kind)
			if err != nil {
				return wrong(err)
			}
		}
		if err := checkMinersFlag(cmd, miners); err != nil {
			return err
		}
		if cmd.Flags().Changed("tasks") && tasks < 1 {
			return wrongf("--tasks must be at least 1")
		}

		d, err := devnet.StartDemo(ctx, miners, tasks, cheat)
		if err != nil {
			return err
		}
		err = a.runDemo(ctx, d)
		return errors.Join(err, d.Close())
	})
	cmd.Flags().IntVar(&miners, "miners", 0, "how many miners (default 3)")
	cmd.Flags().IntVar(&tasks, "tasks", 0, "how many tasks (default 3)")
	cmd.Flags().StringVar(&kind, "cheat", "", "have the last miner cheat: "+strings.Join(sim.Kinds(), ", "))
	return cmd
}

func (a *app) runDemo(ctx context.Context, d *devnet.Demo) (err error) {
	report := demoReport{Cheats: d.Cheats(), Trust: d.Trust()}
	n := &narrator{app: a, demo: d, cheats: report.Cheats}
	n.introduce()

	for i := range d.Tasks {
		prompt, result, err := d.Ask(ctx, i)
		if err != nil {
			return err
		}
		report.Tasks = append(report.Tasks, result)
		n.tellTask(i+1, prompt, result)
	}

	report.Audited, err = d.Audited(ctx)
	if err != nil {
		return err
	}
	n.conclude(report.Audited)

	if err := a.report(report, func() {}); err != nil {
		return err
	}
	if n.wronged > 0 || report.Audited != d.Tasks {
		return errors.New("an honest miner was refused, or the auditor disagrees")
	}
	return nil
}

// narrator tells what happens in a demo, and counts the outcomes. With --json it only counts.
type narrator struct {
	app    *app
	demo   *devnet.Demo
	cheats []string

	receipts int
	// flagged counts the cheats' answers that did not pass, and the replays that were rejected.
	flagged int
	// wronged counts the verdicts that an honest miner should not have got.
	wronged int
}

func (n *narrator) tell(format string, args ...any) {
	if !n.app.json {
		n.app.say(format, args...)
	}
}

func (n *narrator) name(id string) string {
	i := slices.IndexFunc(n.demo.Miners, func(m devnet.Miner) bool { return m.ID == id })
	return fmt.Sprint("miner ", i+1)
}

func (n *narrator) introduce() {
	n.tell("A coordinator, %d miners and an auditor are running on loopback, with the built-in model %q.",
		len(n.demo.Miners), n.demo.Model)
	if len(n.cheats) == 0 {
		return
	}

	var names []string
	for _, id := range n.cheats {
		names = append(names, n.name(id))
	}
	n.tell("The cheat (%s) %s. Nobody else knows.", strings.Join(names, ", "), n.demo.Cheat.Does)
}

func (n *narrator) tellTask(number int, prompt string, result *client.Result) {
	n.receipts += len(result.Receipts)
	n.tell("\n%d. %s\n   %s", number, prompt, text.Line(result.Output+result.Problem, 110))

	byName := func(x, y client.MinerResult) int { return strings.Compare(n.name(x.ID), n.name(y.ID)) }
	for _, m := range slices.SortedFunc(slices.Values(result.Miners), byName) {
		n.tell("   %s  %s", n.name(m.ID), minerLine(m))
		n.count(m)
	}

	for _, v := range result.Verifiers {
		if !v.Accepted {
			n.tell("   %s  REJECTED as a verifier: nobody else's figures bear out its replay", n.name(v.Verifier))
			n.flagged++
		}
	}
}

func (n *narrator) count(m client.MinerResult) {
	if m.Verdict == task.Pass {
		return
	}

	switch {
	case slices.Contains(n.cheats, m.ID):
		n.flagged++
	case m.Verdict == task.Fail || len(n.cheats) == 0:
		// An honest miner must never fail, and may be inconclusive only if there is a cheat.
		n.wronged++
	}
}

func (n *narrator) conclude(audited int) {
	n.tell("\n%d receipts were signed by their miner and the coordinator, and verify offline.", n.receipts)
	n.tell("The auditor recomputed %d of %d verdicts from the evidence and agrees.", audited, n.demo.Tasks)
	if len(n.cheats) > 0 {
		n.tell("The cheat was flagged %d times, and earned nothing for that work.", n.flagged)
	}
}
