package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/internal/storage/store"
	"github.com/minerd/minerd/internal/web/api"
	"github.com/minerd/minerd/node"
)

const joinUsage = "the `invite`, a file that holds it, or - for standard input (default MINERD_JOIN)"

func (a *app) nodeFlags(cmd *cobra.Command) {
	a.shortcut(cmd, "roles", "roles", "any `list` of miner, coordinator and auditor")
	a.shortcut(cmd, "name", "name", "a `label` for this node")
	a.shortcut(cmd, "listen", "network.listen", "the `HOST:PORT` for peers")
	a.shortcut(cmd, "announce", "network.announce", "the `HOST:PORT` at which others reach this node")
	a.shortcut(cmd, "api", "api.listen", "a coordinator's HTTP `HOST:PORT`")
	a.engineFlags(cmd)
}

// readInvite takes an invite from a file if the argument names one, so that it can stay out of the process list.
func (a *app) readInvite(argument string) (string, error) {
	argument = cmp.Or(argument, os.Getenv("MINERD_JOIN"))
	if _, err := os.Stat(argument); err != nil && argument != "-" {
		if strings.ContainsAny(argument, "./") && !strings.Contains(argument, "minerd1_") {
			return "", wrongf("%.200q is neither an invite nor a file that can be read", argument)
		}
		return argument, nil
	}
	data, err := a.readText(argument)
	if err == nil && strings.TrimSpace(string(data)) == "" {
		err = wrongf("%s holds no invite", argument)
	}
	return string(data), err
}

func (a *app) init() *cobra.Command {
	var join string
	cmd := a.command("init", `Create a node: the coordinator of a new network, or with --join a member of one
It writes a key and a commented config file to the data folder.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		invite, err := a.readInvite(join)
		if err != nil {
			return err
		}
		if c, err = node.Init(c, invite); err != nil {
			return wrong(err)
		}
		return a.withStore(ctx, "", func(s site) error {
			made := struct {
				ID      string   `json:"id"`
				Network string   `json:"network"`
				Dir     string   `json:"dir"`
				Roles   []string `json:"roles"`
				APIKey  string   `json:"api_key,omitempty"`
			}{ID: s.folder.Key.ID(), Network: s.folder.Membership.Network, Dir: c.Dir, Roles: c.Roles}
			if c.Has(node.RoleCoordinator) {
				if _, made.APIKey, err = s.store.CreateKey(ctx, store.Terms{Name: "first", Scopes: api.Scopes}, time.Now()); err != nil {
					return err
				}
			}
			return a.report(made, func() {
				a.say("Made %s %s in %s.", strings.Join(c.Roles, " and "), made.ID, c.Dir)
				if made.APIKey == "" {
					a.say("Start it with `minerd run`.")
					return
				}
				a.say("Its API key, shown only now:\n\n    export MINERD_API_KEY=%s\n", made.APIKey)
				a.say("Next: `minerd model add NAME`, `minerd run`, and `minerd invite` to admit miners.")
			})
		})
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	a.nodeFlags(cmd)
	return cmd
}

func (a *app) invite() *cobra.Command {
	var role string
	cmd := a.command("invite", `Print an invite to this node's network
It holds the network's secret: whoever has it can join, and be given prompts.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if !slices.Contains([]string{node.RoleMiner, node.RoleCoordinator, node.RoleAuditor}, role) {
			return wrongf("--role is miner, coordinator or auditor, not %q", role)
		}
		c, err := a.config()
		if err != nil {
			return err
		}
		invite, err := node.Invite(ctx, c, role == node.RoleAuditor)
		if err != nil {
			return err
		}
		return a.report(map[string]string{"invite": invite}, func() { a.say("%s", invite) })
	})
	cmd.Flags().StringVar(&role, "role", node.RoleMiner, "with auditor, the invite also admits to the prompts and answers of every finished task")
	a.shortcut(cmd, "announce", "network.announce", "the `HOST:PORT` at which others reach this node")
	return cmd
}

func (a *app) run() *cobra.Command {
	var join string
	var options node.Options
	cmd := a.command("run", `Run the node until it is stopped
With --join on a new machine it first makes a miner. Told to stop, a node first finishes its tasks; told twice, it stops at once.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.joined(join)
		if err != nil {
			return err
		}
		outliveReaders() // Ctrl-C ends the tee in `minerd run 2>&1 | tee log` before the node has drained
		log := a.logger(c.Log)
		options.Logger = log
		n, err := node.Start(ctx, c, options)
		if err != nil {
			return err
		}
		status := n.Status()
		log.Info("running", introduce(status, c.Dir)...)
		if err := a.report(status, func() {}); err != nil {
			return errors.Join(err, n.Close())
		}
		select {
		case err := <-n.Halted():
			return errors.Join(err, n.Close())
		case <-ctx.Done():
		}
		log.Info("stopping", "unfinished", n.Status().Unfinished, "within", c.DrainTime)
		drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Duration(c.DrainTime))
		defer cancel()
		n.Drain(drain)
		return n.Close()
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	cmd.Flags().BoolVar(&options.AcceptFork, "accept-fork", false, "start a coordinator from an old copy of its data, though auditors can then prove it at fault")
	a.nodeFlags(cmd)
	return cmd
}

// introduce returns what an operator wants to see of a node that has just started.
func introduce(s node.Status, dir string) []any {
	attrs := []any{"id", s.ID, "version", s.Version, "roles", s.Roles, "dir", dir, "addresses", s.Addresses}
	if s.API != "" {
		attrs = append(attrs, "api", s.API)
	}
	if s.GPU != nil && len(s.GPU.Devices) > 0 {
		var cards []string
		for _, d := range s.GPU.Devices {
			cards = append(cards, d.Name)
		}
		attrs = append(attrs, "gpus", strings.Join(cards, ", "))
	}
	return attrs
}

// joined returns the node's config, after applying an invite if one is given.
func (a *app) joined(argument string) (node.Config, error) {
	c, err := a.config()
	if err != nil {
		return c, err
	}
	invite, err := a.readInvite(argument)
	if err == nil && invite != "" {
		c, err = node.Join(c, invite)
		// A config that was there before the node names no role, and the same command must work at the next start.
		if m, parseErr := datadir.ParseInvite([]byte(invite)); parseErr == nil && len(c.Roles) == 0 {
			c.Roles = []string{m.Role()}
			err = cmp.Or(err, c.Validate())
		}
	}
	if err == nil && len(c.Roles) == 0 {
		if _, err = node.StatusOf(context.Background(), c); err == nil || errors.Is(err, node.ErrStopped) {
			err = errors.New("the config names no role; add roles = [\"miner\"], or pass --roles")
		}
	}
	return c, wrong(err)
}

func (a *app) showConfig() *cobra.Command {
	return a.command("config", "Check the settings and print them, with a comment on each", cobra.NoArgs, func(context.Context, []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		return a.report(c.Values(), func() { a.say("%s", strings.TrimSpace(string(c.TOML()))) })
	})
}
