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

// readInvite returns the invite that --join or MINERD_JOIN gives, or "" if neither is set. The value may be the invite
// itself or the name of a file, which keeps the invite's secret out of the process list.
func (a *app) readInvite(argument string) (string, error) {
	argument = cmp.Or(argument, os.Getenv("MINERD_JOIN"))
	_, err := os.Stat(argument)
	isFile := err == nil || argument == "-"
	if !isFile {
		looksLikePath := strings.ContainsAny(argument, "./") && !strings.Contains(argument, "minerd1_")
		if looksLikePath {
			return "", wrongf("%.200q is neither an invite nor a file that can be read", argument)
		}
		return argument, nil
	}

	data, err := a.readText(argument)
	if err != nil {
		return "", err
	}
	if strings.TrimSpace(string(data)) == "" {
		return "", wrongf("%s holds no invite", argument)
	}
	return string(data), nil
}

func (a *app) init() *cobra.Command {
	const help = `Create a node: the coordinator of a new network, or with --join a member of one
It writes a key and a commented config file to the data folder.`

	var join string
	cmd := a.command("init", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		invite, err := a.readInvite(join)
		if err != nil {
			return err
		}

		c, err = node.Init(c, invite)
		if err != nil {
			return wrong(err)
		}
		return a.withStore(ctx, anyRole, func(s nodeData) error { return a.finishInit(ctx, s, c) })
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	a.nodeFlags(cmd)
	return cmd
}

// newNode is the outcome of `init`.
type newNode struct {
	ID      string   `json:"id"`
	Network string   `json:"network"`
	Dir     string   `json:"dir"`
	Roles   []string `json:"roles"`
	APIKey  string   `json:"api_key,omitempty"`
}

// finishInit gives a new coordinator its first API key, and describes the new node.
func (a *app) finishInit(ctx context.Context, s nodeData, c node.Config) error {
	made := newNode{ID: s.folder.Key.ID(), Network: s.folder.Membership.Network, Dir: c.Dir, Roles: c.Roles}
	if c.Has(node.RoleCoordinator) {
		_, secret, err := s.store.CreateKey(ctx, store.Terms{Name: "first", Scopes: api.Scopes}, time.Now())
		if err != nil {
			return err
		}
		made.APIKey = secret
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
}

func (a *app) invite() *cobra.Command {
	const help = `Print an invite to this node's network
It holds the network's secret: whoever has it can join, and be given prompts.`

	var role string
	cmd := a.command("invite", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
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
	cmd.Flags().StringVar(&role, "role", node.RoleMiner,
		"with auditor, the invite also admits to the prompts and answers of every finished task")
	a.shortcut(cmd, "announce", "network.announce", "the `HOST:PORT` at which others reach this node")
	return cmd
}

func (a *app) run() *cobra.Command {
	const help = `Run the node until it is stopped
With --join on a new machine it first makes a miner. Told to stop, a node first finishes its tasks; ` +
		"told twice, it stops at once."

	var join string
	var options node.Options
	cmd := a.command("run", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.joinedConfig(join)
		if err != nil {
			return err
		}
		return a.runNode(ctx, c, options)
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	cmd.Flags().BoolVar(&options.AcceptFork, "accept-fork", false,
		"start a coordinator from an old copy of its data, though auditors can then prove it at fault")
	a.nodeFlags(cmd)
	return cmd
}

func (a *app) runNode(ctx context.Context, c node.Config, options node.Options) error {
	// In `minerd run 2>&1 | tee log`, Ctrl-C ends tee before the node has drained.
	outliveReaders()

	log := a.logger(c.Log)
	options.Logger = log
	n, err := node.Start(ctx, c, options)
	if err != nil {
		return err
	}
	status := n.Status()
	log.Info("running", startAttributes(status, c.Dir)...)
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
}

// startAttributes returns the log attributes that describe a node that has just started.
func startAttributes(s node.Status, dir string) []any {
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

// joinedConfig returns the node's config, after applying an invite if one is given. The config names a role.
func (a *app) joinedConfig(argument string) (node.Config, error) {
	c, err := a.config()
	if err != nil {
		return c, err
	}
	invite, err := a.readInvite(argument)
	if err != nil {
		return c, err
	}
	if invite != "" {
		c, err = joinNetwork(c, invite)
		if err != nil {
			return c, wrong(err)
		}
	}
	if len(c.Roles) > 0 {
		return c, nil
	}

	// A folder that holds no node has no roles either, and its own error is the more useful one.
	_, err = node.StatusOf(context.Background(), c)
	if err != nil && !errors.Is(err, node.ErrStopped) {
		return c, wrong(err)
	}
	return c, wrongf(`the config names no role; add roles = ["miner"], or pass --roles`)
}

func joinNetwork(c node.Config, invite string) (node.Config, error) {
	c, err := node.Join(c, invite)
	if err != nil || len(c.Roles) > 0 {
		return c, err
	}

	// A config file that was there before the node is kept, and may name no role. The same command must still work
	// at the next start, so the role comes from the invite.
	membership, err := datadir.ParseInvite([]byte(invite))
	if err != nil {
		return c, err
	}
	c.Roles = []string{membership.Role()}
	return c, c.Validate()
}

func (a *app) showConfig() *cobra.Command {
	const help = "Check the settings and print them, with a comment on each"
	return a.command("config", help, cobra.NoArgs, func(context.Context, []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		return a.report(c.Values(), func() { a.say("%s", strings.TrimSpace(string(c.TOML()))) })
	})
}
