package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

func (a *app) auditors() *cobra.Command {
	list := func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error { return a.reportAuditors(ctx, s) })
	}
	admit := func(ctx context.Context, args []string) error { return a.setAuditor(ctx, args[0], true) }
	bar := func(ctx context.Context, args []string) error { return a.setAuditor(ctx, args[0], false) }

	return group("auditors", "Decide who may read the evidence of finished tasks",
		a.command("list", "List the admitted auditors", cobra.NoArgs, list),
		a.command("admit ID", "Admit a member of the network as an auditor", cobra.ExactArgs(1), admit),
		a.command("bar ID", "Bar a node, even if it holds an auditor's invite", cobra.ExactArgs(1), bar))
}

func (a *app) setAuditor(ctx context.Context, id string, admitted bool) error {
	return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
		if _, err := task.PublicKey(id); err != nil {
			return wrong(err)
		}
		if err := s.store.SetAuditor(ctx, id, admitted); err != nil {
			return err
		}
		return a.reportAuditors(ctx, s)
	})
}

func (a *app) reportAuditors(ctx context.Context, s nodeData) error {
	ids, err := s.store.Auditors(ctx)
	if err != nil {
		return err
	}
	return a.report(map[string]any{"auditors": orEmpty(ids)}, func() {
		a.say("%s", cmp.Or(strings.Join(ids, "\n"), "No auditor is admitted."))
	})
}
