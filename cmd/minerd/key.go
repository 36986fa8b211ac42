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
	const help = `Create an API key and print it
Only its hash is stored, so it cannot be shown again.`

	var terms store.Terms
	cmd := a.command("create [NAME]", help, cobra.MaximumNArgs(1), func(ctx context.Context, args []string) error {
		if len(args) > 0 {
			terms.Name = args[0]
		}
		if err := checkKeyTerms(terms); err != nil {
			return err
		}
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error { return a.createKey(ctx, s, terms) })
	})

	flags := cmd.Flags()
	flags.StringSliceVar(&terms.Scopes, "scopes", []string{api.ScopeInfer, api.ScopeValidate, api.ScopeAccount},
		"any of "+strings.Join(api.Scopes, ", ")+"; audit reads every task's prompt and answers")
	flags.IntVar(&terms.PerMinute, "rate", 600, "requests that start work, a minute; 0 for no limit")
	flags.IntVar(&terms.MinK, "min-k", 1, "the fewest replicas that the key may ask for")
	flags.IntVar(&terms.MaxK, "max-k", limits.Replicas, "the most replicas that the key may ask for")
	return cmd
}

func checkKeyTerms(terms store.Terms) error {
	for _, scope := range terms.Scopes {
		if !slices.Contains(api.Scopes, scope) {
			return wrongf("there is no scope %q; there are %s", scope, strings.Join(api.Scopes, ", "))
		}
	}

	inOrder := 1 <= terms.MinK && terms.MinK <= terms.MaxK && terms.MaxK <= limits.Replicas
	if !inOrder || terms.PerMinute < 0 {
		return wrongf("--min-k and --max-k must be in order from 1 to %d, and --rate not negative", limits.Replicas)
	}
	return wrong(task.CheckLabel("the name", terms.Name))
}

func (a *app) createKey(ctx context.Context, s nodeData, terms store.Terms) error {
	key, secret, err := s.store.CreateKey(ctx, terms, time.Now())
	if err != nil {
		return err
	}

	created := struct {
		store.Key
		Secret string `json:"api_key"`
	}{key, secret}
	return a.report(created, func() {
		a.warn("Made %s. Its secret is shown only now:", key.ID)
		a.say("%s", secret)
	})
}

func (a *app) keyList() *cobra.Command {
	const help = "List the API keys, without their secrets"
	return a.command("list", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			keys, err := s.store.Keys(ctx)
			if err != nil {
				return err
			}
			return a.report(map[string]any{"keys": orEmpty(keys)}, func() { a.printKeys(keys) })
		})
	})
}

func (a *app) printKeys(keys []store.Key) {
	rows := [][]any{{"ID", "NAME", "SCOPES", "RATE", "MIN K", "MAX K", "STATE"}}
	for _, k := range keys {
		state := "live"
		if k.RevokedAt != 0 {
			state = "revoked"
		}
		minK := max(k.MinK, 1)
		maxK := cmp.Or(k.MaxK, limits.Replicas)
		rows = append(rows, []any{k.ID, k.Name, strings.Join(k.Scopes, ","), k.PerMinute, minK, maxK, state})
	}
	a.table(rows)
}

func (a *app) keyRevoke() *cobra.Command {
	const help = "End an API key's use, at once and for good"
	return a.command("revoke ID", help, cobra.ExactArgs(1), func(ctx context.Context, args []string) error {
		id := args[0]
		return a.withStore(ctx, node.RoleCoordinator, func(s nodeData) error {
			err := s.store.RevokeKey(ctx, id, time.Now())
			if errors.Is(err, store.ErrNotFound) {
				return wrongf("there is no key with that ID; `minerd key list` shows them")
			}
			if err != nil {
				return err
			}
			return a.report(map[string]string{"revoked": id}, func() { a.say("Revoked %s.", id) })
		})
	})
}
