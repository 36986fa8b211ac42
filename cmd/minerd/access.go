package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/base/limits"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
	"github.com/minerd/minerd/task"
)

func (a *app) key() *cobra.Command {
	return group("key", "Create, list and revoke API keys", a.keyCreate(), a.keyList(), a.keyRevoke())
}

func (a *app) keyCreate() *cobra.Command {
	var terms store.Terms
	cmd := a.command("create [NAME]", `Create an API key and print it
Only its hash is stored, so it cannot be shown again.`, cobra.MaximumNArgs(1), func(ctx context.Context, args []string) error {
		terms.Name = strings.Join(args, "")
		if i := slices.IndexFunc(terms.Scopes, func(s string) bool { return !slices.Contains(api.Scopes, s) }); i >= 0 {
			return wrongf("there is no scope %q; there are %s", terms.Scopes[i], strings.Join(api.Scopes, ", "))
		}
		if terms.MinK < 1 || terms.MinK > terms.MaxK || terms.MaxK > limits.Replicas || terms.PerMinute < 0 {
			return wrongf("--min-k and --max-k must be in order from 1 to %d, and --rate not negative", limits.Replicas)
		}
		if err := task.CheckLabel("the name", terms.Name); err != nil {
			return wrong(err)
		}
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			key, secret, err := s.store.CreateKey(ctx, terms, time.Now())
			if err != nil {
				return err
			}
			return a.report(struct {
				store.Key
				Secret string `json:"api_key"`
			}{key, secret}, func() {
				a.warn("Made %s. Its secret is shown only now:", key.ID)
				a.say("%s", secret)
			})
		})
	})
	cmd.Flags().StringSliceVar(&terms.Scopes, "scopes", []string{api.ScopeInfer, api.ScopeValidate, api.ScopeAccount}, "any of "+strings.Join(api.Scopes, ", ")+"; audit reads every task's prompt and answers")
	cmd.Flags().IntVar(&terms.PerMinute, "rate", 600, "requests that start work, a minute; 0 for no limit")
	cmd.Flags().IntVar(&terms.MinK, "min-k", 1, "the fewest replicas that the key may ask for")
	cmd.Flags().IntVar(&terms.MaxK, "max-k", limits.Replicas, "the most replicas that the key may ask for")
	return cmd
}

func (a *app) keyList() *cobra.Command {
	return a.command("list", "List the API keys, without their secrets", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			keys, err := s.store.Keys(ctx)
			if err != nil {
				return err
			}
			rows := [][]any{{"ID", "NAME", "SCOPES", "RATE", "MIN K", "MAX K", "STATE"}}
			for _, k := range keys {
				state := map[bool]string{true: "live", false: "revoked"}[k.RevokedAt == 0]
				rows = append(rows, []any{k.ID, k.Name, strings.Join(k.Scopes, ","), k.PerMinute, max(k.MinK, 1), cmp.Or(k.MaxK, limits.Replicas), state})
			}
			return a.report(map[string]any{"keys": append([]store.Key{}, keys...)}, func() { a.table(rows) })
		})
	})
}

func (a *app) keyRevoke() *cobra.Command {
	return a.command("revoke ID", "End an API key's use, at once and for good", cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
			if err := s.store.RevokeKey(ctx, args[0], time.Now()); errors.Is(err, store.ErrNotFound) {
				return wrongf("there is no key with that ID; `minerd key list` shows them")
			} else if err != nil {
				return err
			}
			return a.report(map[string]string{"revoked": args[0]}, func() { a.say("Revoked %s.", args[0]) })
		})
	})
}

func (a *app) auditors() *cobra.Command {
	change := func(use, help string, admitted bool) *cobra.Command {
		args := cobra.NoArgs
		if strings.HasSuffix(use, "ID") {
			args = cobra.ExactArgs(1)
		}
		return a.command(use, help, args, func(ctx context.Context, args []string) error {
			return a.withStore(ctx, node.RoleCoordinator, func(s site) error {
				for _, id := range args {
					if _, err := task.PublicKey(id); err != nil {
						return wrong(err)
					}
					if err := s.store.SetAuditor(ctx, id, admitted); err != nil {
						return err
					}
				}
				ids, err := s.store.Auditors(ctx)
				if err != nil {
					return err
				}
				return a.report(map[string]any{"auditors": append([]string{}, ids...)}, func() {
					a.say("%s", cmp.Or(strings.Join(ids, "\n"), "No auditor is admitted."))
				})
			})
		})
	}
	return group("auditors", "Decide who may read the evidence of finished tasks",
		change("list", "List the admitted auditors", false),
		change("admit ID", "Admit a member of the network as an auditor", true),
		change("bar ID", "Bar a node, even if it holds an auditor's invite", false))
}
