package main

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/ops/audit"
	"github.com/minerd/minerd/internal/ops/inspect"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
)

func (a *app) audit() *cobra.Command {
	const help = `Follow the receipt feed, and recompute every verdict from its evidence
It runs the auditor in the data folder, or reads along if that is running already. With --json it prints one
line for each record or, with --once, one summary. It exits 1 if a coordinator is at fault or evidence was missing.`

	var join string
	var once bool
	cmd := a.command("audit", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.runAudit(ctx, join, once)
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	cmd.Flags().BoolVar(&once, "once", false, "catch up, sum up and exit")
	a.shortcut(cmd, "listen", "network.listen", "the `HOST:PORT` for peers")
	cmd.AddCommand(a.auditProof())
	return cmd
}

func (a *app) runAudit(ctx context.Context, join string, once bool) error {
	// A devnet's folder is its coordinator's, and holds its auditor's folder.
	devnetAuditor := filepath.Join(a.dir, "auditor")
	if a.dir != "" && datadir.Exists(devnetAuditor, datadir.MembershipFile) {
		a.dir = devnetAuditor
	}
	if join != "" {
		a.settings = append([]string{"roles=" + node.RoleAuditor}, a.settings...)
	}
	c, err := a.joinedConfig(join)
	if err != nil {
		return err
	}

	follow := func(ctx context.Context) error { return a.followAuditor(ctx, c, once) }
	_, err = node.StatusOf(ctx, c)
	if errors.Is(err, node.ErrStopped) {
		c.Log.Level = "warn"
		return audit.WithAuditor(ctx, c, a.logger(c.Log), follow)
	}
	if err != nil {
		return err
	}
	return follow(ctx)
}

// followAuditor waits for the running auditor to catch up, and prints its findings.
func (a *app) followAuditor(ctx context.Context, c node.Config, once bool) error {
	if err := node.CatchUp(ctx, c); err != nil {
		if once {
			return err
		}
		a.warn("minerd: %s", err)
	}

	err := a.withStore(ctx, anyRole, func(s nodeData) error { return a.printFindings(ctx, s.store, once) })
	if reason := audit.Halted(ctx); reason != nil {
		return reason
	}
	return err
}

func (a *app) printFindings(ctx context.Context, findings audit.Findings, once bool) error {
	onlySummary := once && a.json
	show := func(v any, format string, args ...any) {
		if !onlySummary {
			_ = a.report(v, func() { a.say(format, args...) }) // A closed pipe ends the process.
		}
	}

	summary, err := audit.Follow(ctx, findings, audit.Options{
		Once: once,
		OnAudit: func(r store.Audit) {
			show(r, "%-9s  %s #%d  task %s  %s  %s", r.Status, short(r.Coordinator), r.Seq, r.Task, r.Verdict, r.Detail)
		},
		OnFault: func(f store.Fault) {
			show(f, "FAULT      %s  %s: %s. Proof: %s", f.Coordinator, f.Fault, f.Detail, f.Proof)
		},
	})
	if err != nil {
		return err
	}

	return a.reportCheck(summary.Clean(), summary, func() {
		a.say("%d records: %d verified, %d unchecked, %d encrypted, %d expired; %d faults.",
			summary.Records, summary.Verified, summary.Unchecked, summary.Sealed, summary.Expired, len(summary.Faults))
	})
}

func (a *app) auditProof() *cobra.Command {
	const help = `Check a proof of a coordinator's fault, offline and trusting nobody
Get the files with minerd evidence export. A wrong verdict needs the task's case too, which holds its prompt.
It exits 0 if the proof holds.`

	run := func(_ context.Context, files []string) error {
		f, err := inspect.Fault(files)
		if err != nil {
			return err
		}
		return a.report(f, func() {
			a.say("Proven: coordinator %s, task %s, %s: %s.", f.Coordinator, f.Task, f.Fault, f.Detail)
		})
	}
	return a.command("proof PROOF.car [CASE.car]", help, cobra.RangeArgs(1, 2), run)
}
