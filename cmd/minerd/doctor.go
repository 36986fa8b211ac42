package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/ops/doctor"
)

func (a *app) doctor() *cobra.Command {
	const help = `Find out whether the node would work, and how to fix what would not
With --join it tries a network without joining it, and leaves nothing behind. It runs each of the network's
models that the engine holds, whether or not the node is running. It exits 1 if anything failed.`

	var join string
	cmd := a.command("doctor", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.runDoctor(ctx, join)
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	a.nodeFlags(cmd)
	return cmd
}

func (a *app) runDoctor(ctx context.Context, join string) error {
	invite, err := a.readInvite(join)
	if err != nil {
		return err
	}
	options := doctor.Options{Invite: invite}
	options.Config, options.ConfigErr = a.config() // Settings that do not load become a finding.
	if !a.json {
		options.OnFinding = a.printFinding
	}

	report := doctor.Examine(ctx, options)
	if ctx.Err() != nil {
		return ctx.Err()
	}

	count := map[doctor.Status]int{}
	for _, f := range report.Findings {
		count[f.Status]++
	}
	return a.reportCheck(report.OK, report, func() {
		a.say("\n%d ok, %d with a warning, %d failed, %d unchecked.",
			count[doctor.OK], count[doctor.Warning], count[doctor.Failed], count[doctor.Unchecked])
	})
}

func (a *app) printFinding(f doctor.Finding) {
	status := string(f.Status)
	if f.Status == doctor.Failed {
		status = strings.ToUpper(status)
	}
	if f.Subject != "" {
		f.Detail = f.Subject + ": " + f.Detail
	}
	a.say("%-9s  %-19s  %s", status, f.Code, f.Detail)
	if f.Fix != "" {
		a.say("%30s  %s", "fix:", f.Fix)
	}
}
