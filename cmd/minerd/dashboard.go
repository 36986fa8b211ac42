package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/web/dashboard"
	"github.com/minerd/minerd/node"
)

func (a *app) watchCommands() []*cobra.Command { return []*cobra.Command{a.dashboard(), a.metrics()} }

// baseURL returns the address that the operator gave, or else the one at which the node serves HTTP.
func baseURL(ctx context.Context, c node.Config, given string) (string, error) {
	if given != "" {
		if u, err := url.Parse(given); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.RawQuery+u.Fragment != "" {
			return "", wrongf("--url takes an address such as http://127.0.0.1:4782, not %q", given)
		}
		return given, nil
	}
	status, err := node.StatusOf(ctx, c)
	if err == nil && status.API == "" {
		err = fmt.Errorf("%w in %s", node.ErrStopped, c.Dir)
	}
	if errors.Is(err, node.ErrStopped) {
		err = fmt.Errorf("%w; start it with `minerd run`", err)
	}
	return status.API, err
}

// withOwnKey runs fn on the node's database, after revoking one of its own keys if reset says so.
func (a *app) withOwnKey(ctx context.Context, key dashboard.OwnKey, reset bool, fn func(site) error) error {
	return a.withStore(ctx, "", func(s site) error {
		if reset {
			if err := key.Revoke(ctx, s.store.KeyStore, time.Now()); err != nil {
				return err
			}
			a.warn("The last %s key no longer works.", key.Name)
		}
		return fn(s)
	})
}

const urlUsage = "the node's `URL` through a proxy or a tunnel, or under its certificate's name"

func (a *app) dashboard() *cobra.Command {
	var given string
	var reset bool
	cmd := a.command("dashboard", `Print a link that opens the node's dashboard
It works once, within an hour. The browser then stays signed in.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withOwnKey(ctx, dashboard.OperatorKey, reset, func(s site) error {
			base, err := baseURL(ctx, s.Config, given)
			if err != nil {
				return err
			}
			now := time.Now()
			link, err := dashboard.Link(ctx, s.store.KeyStore, s.folder.Self(), base, now)
			if err != nil {
				return err
			}
			return a.report(map[string]any{"link": link, "expires_at": now.Add(dashboard.LinkLife).UnixMilli()}, func() {
				a.warn("This link signs one browser in, within an hour:")
				a.say("%s", link)
			})
		})
	})
	cmd.Flags().StringVar(&given, "url", "", urlUsage)
	cmd.Flags().BoolVar(&reset, "reset", false, "first sign every browser out")
	return cmd
}

func (a *app) metrics() *cobra.Command {
	var given string
	var showKey, reset bool
	cmd := a.command("metrics", `Print the node's Prometheus metrics, or the key that scrapes them
That key is the same each time, and has no scope.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withOwnKey(ctx, dashboard.ScraperKey, reset, func(s site) error {
			secret, err := dashboard.ScraperKey.Secret(ctx, s.store.KeyStore, s.folder.Self(), time.Now())
			if err != nil {
				return err
			}
			if showKey || reset {
				return a.report(map[string]string{"api_key": secret}, func() { a.say("%s", secret) })
			}
			base, err := baseURL(ctx, s.Config, given)
			if err != nil {
				return err
			}
			text, err := client.Client{URL: base, Key: secret}.Do(ctx, http.MethodGet, "/metrics", nil)
			if err != nil {
				return err
			}
			return a.report(map[string]string{"metrics": string(text)}, func() { _, _ = a.out.Write(text) })
		})
	})
	cmd.Flags().StringVar(&given, "url", "", urlUsage)
	cmd.Flags().BoolVar(&showKey, "key", false, "print the key")
	cmd.Flags().BoolVar(&reset, "reset", false, "revoke the key, and print a new one")
	return cmd
}
