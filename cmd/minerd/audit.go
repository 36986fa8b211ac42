package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/evidence"
	"github.com/minerd/minerd/internal/base/routine"
	"github.com/minerd/minerd/internal/core/ledger"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/verify"
)

// auditPage is how many findings are read at a time.
const auditPage = 256

type auditSummary struct {
	Records   int `json:"records"`
	Verified  int `json:"verified"`
	Unchecked int `json:"unchecked"`
	// Sealed counts encrypted tasks, whose evidence only a dispute opens.
	Sealed int `json:"sealed"`
	// Expired counts those whose evidence was past its retention.
	Expired int           `json:"expired"`
	Faults  []store.Fault `json:"faults"`
}

func (a *app) audit() *cobra.Command {
	var join string
	var once bool
	cmd := a.command("audit", `Follow the receipt feed, and recompute every verdict from its evidence
It runs the auditor in the data folder, or reads along if that is running already. With --json it prints one
line for each record or, with --once, one summary. It exits 1 if a coordinator is at fault or evidence was missing.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if beside := filepath.Join(a.dir, "auditor"); a.dir != "" && datadir.Exists(beside, datadir.MembershipFile) {
			a.dir = beside // a devnet's
		}
		if join != "" {
			a.settings = append([]string{"roles=" + node.RoleAuditor}, a.settings...)
		}
		c, err := a.joined(join)
		if err != nil {
			return err
		}
		if _, err = node.StatusOf(ctx, c); errors.Is(err, node.ErrStopped) {
			// A coordinator that audits itself must be there to answer.
			c.Roles = []string{node.RoleAuditor}
			if a.isCoordinator() {
				c.Roles = append(c.Roles, node.RoleCoordinator)
			}
			c.Log.Level = "warn"
			n, err := node.Start(ctx, c, node.Options{Logger: a.logger(c.Log)})
			if err != nil {
				return err
			}
			defer n.Close()
			var halt context.CancelCauseFunc
			ctx, halt = context.WithCancelCause(ctx)
			defer halt(nil)
			go func() {
				select {
				case err := <-n.Halted():
					halt(err)
				case <-ctx.Done():
				}
			}()
		} else if err != nil {
			return err
		}
		if err := node.CatchUp(ctx, c); err != nil && once {
			return err
		} else if err != nil {
			a.warn("minerd: %s", err)
		}
		err = a.withStore(ctx, "", func(s site) error { return a.follow(ctx, s.store, once) })
		if cause := context.Cause(ctx); errors.Is(cause, datadir.ErrTwin) || errors.Is(cause, node.ErrFork) {
			return cause
		}
		return err
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	cmd.Flags().BoolVar(&once, "once", false, "catch up, sum up and exit")
	a.shortcut(cmd, "listen", "network.listen", "the `HOST:PORT` for peers")
	cmd.AddCommand(a.auditProof())
	return cmd
}

func (a *app) isCoordinator() bool {
	c, err := a.config()
	return err == nil && c.Has(node.RoleCoordinator)
}

// follow prints findings as the auditor stores them.
func (a *app) follow(ctx context.Context, s *store.Store, once bool) error {
	sum := auditSummary{Faults: []store.Fault{}}
	show := func(v any, forPeople func()) {
		if !once || !a.json {
			_ = a.report(v, forPeople) // a closed pipe ends the process
		}
	}
	for lastAudit, lastFault := int64(0), int64(0); ; {
		audits, err := s.Audits(context.WithoutCancel(ctx), lastAudit, auditPage)
		if err != nil {
			return err
		}
		for _, audit := range audits {
			lastAudit = audit.ID
			sum.Records++
			switch audit.Status {
			case store.AuditVerified:
				sum.Verified++
			case store.AuditUnchecked:
				sum.Unchecked++
			case store.AuditSealed:
				sum.Sealed++
			case store.AuditExpired:
				sum.Expired++
			}
			show(audit, func() {
				a.say("%-9s  %s #%d  task %s  %s  %s", audit.Status, short(audit.Coordinator), audit.Seq, audit.Task, audit.Verdict, audit.Detail)
			})
		}
		faults, err := s.Faults(context.WithoutCancel(ctx), lastFault)
		if err != nil {
			return err
		}
		for _, fault := range faults {
			lastFault = fault.ID
			sum.Faults = append(sum.Faults, fault)
			show(fault, func() {
				a.say("FAULT      %s  %s: %s. Proof: %s", fault.Coordinator, fault.Fault, fault.Detail, fault.Proof)
			})
		}
		if len(audits) < auditPage && (once || !routine.Sleep(ctx, 250*time.Millisecond)) {
			break
		}
	}
	err := a.report(sum, func() {
		a.say("%d records: %d verified, %d unchecked, %d encrypted, %d expired; %d faults.", sum.Records, sum.Verified, sum.Unchecked, sum.Sealed, sum.Expired, len(sum.Faults))
	})
	if err == nil && (len(sum.Faults) > 0 || sum.Unchecked > 0) {
		return errReported
	}
	return err
}

func (a *app) auditProof() *cobra.Command {
	return a.command("proof PROOF.car [CASE.car]", `Check a proof of a coordinator's fault, offline and trusting nobody
Get the files with minerd evidence export. A wrong verdict needs the task's case too, which holds its prompt.
It exits 0 if the proof holds.`, cobra.RangeArgs(1, 2), func(_ context.Context, files []string) error {
		trees := make([]*evidence.Tree, 2)
		for i, file := range files {
			data, err := os.ReadFile(file)
			if err != nil {
				return wrong(err)
			}
			if trees[i], err = evidence.ReadTree(bytes.NewReader(data)); err != nil {
				return fmt.Errorf("%s: %w", file, err)
			}
		}
		proof, err := verify.LoadProof(trees[0])
		if err != nil {
			return err
		}
		finding, err := ledger.Check(proof, verify.Within(trees[1]))
		if err != nil {
			return fmt.Errorf("the proof does not hold: %w", err)
		}
		return a.report(finding, func() {
			a.say("Proven: coordinator %s, task %s, %s: %s.", finding.Coordinator, finding.Task, finding.Fault, finding.Detail)
		})
	})
}
