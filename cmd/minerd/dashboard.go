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

// baseURL returns the address that the operator gave, or else the one at which the node serves HTTP.
func baseURL(ctx context.Context, c node.Config, given string) (string, error) {
	if given != "" {
		if !isBaseURL(given) {
			return "", wrongf("--url takes an address such as http://127.0.0.1:4782, not %q", given)
		}
		return given, nil
	}

	status, err := node.StatusOf(ctx, c)
	if err == nil && status.API == "" {
		// Another command has started the node for a moment, without its HTTP server.
		err = fmt.Errorf("%w in %s", node.ErrStopped, c.Dir)
	}
	if errors.Is(err, node.ErrStopped) {
		err = fmt.Errorf("%w; start it with `minerd run`", err)
	}
	return status.API, err
}

func isBaseURL(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	isHTTP := u.Scheme == "http" || u.Scheme == "https"
	return isHTTP && u.Host != "" && u.RawQuery == "" && u.Fragment == ""
}

// withOwnKey runs fn on the node's database, after revoking one of its own keys if reset says so.
func (a *app) withOwnKey(ctx context.Context, key dashboard.OwnKey, reset bool, fn func(nodeData) error) error {
	return a.withStore(ctx, anyRole, func(s nodeData) error {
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
	const help = `Print a link that opens the node's dashboard
It works once, within an hour. The browser then stays signed in.`

	var given string
	var reset bool
	cmd := a.command("dashboard", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withOwnKey(ctx, dashboard.OperatorKey, reset, func(s nodeData) error {
			return a.reportLink(ctx, s, given)
		})
	})
	cmd.Flags().StringVar(&given, "url", "", urlUsage)
	cmd.Flags().BoolVar(&reset, "reset", false, "first sign every browser out")
	return cmd
}

func (a *app) reportLink(ctx context.Context, s nodeData, givenURL string) error {
	base, err := baseURL(ctx, s.Config, givenURL)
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
}

func (a *app) metrics() *cobra.Command {
	const help = `Print the node's Prometheus metrics, or the key that scrapes them
That key is the same each time, and has no scope.`

	var given string
	var showKey, reset bool
	cmd := a.command("metrics", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		return a.withOwnKey(ctx, dashboard.ScraperKey, reset, func(s nodeData) error {
			secret, err := dashboard.ScraperKey.Secret(ctx, s.store.KeyStore, s.folder.Self(), time.Now())
			if err != nil {
				return err
			}
			if showKey || reset {
				return a.report(map[string]string{"api_key": secret}, func() { a.say("%s", secret) })
			}
			return a.reportMetrics(ctx, s.Config, given, secret)
		})
	})
	cmd.Flags().StringVar(&given, "url", "", urlUsage)
	cmd.Flags().BoolVar(&showKey, "key", false, "print the key")
	cmd.Flags().BoolVar(&reset, "reset", false, "revoke the key, and print a new one")
	return cmd
}

func (a *app) reportMetrics(ctx context.Context, c node.Config, givenURL, secret string) error {
	base, err := baseURL(ctx, c, givenURL)
	if err != nil {
		return err
	}
	page, err := client.Client{URL: base, Key: secret}.Do(ctx, http.MethodGet, "/metrics", nil)
	if err != nil {
		return err
	}
	return a.report(map[string]string{"metrics": string(page)}, func() { _, _ = a.out.Write(page) })
}
