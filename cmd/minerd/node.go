package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/internal/api"
	"github.com/minerd/minerd/internal/store"
	"github.com/minerd/minerd/node"
)

// drainTime is how long a miner that is told to stop may take to finish its tasks.
const drainTime = time.Minute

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
		return argument, nil
	}
	data, err := a.readFile(argument)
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
	cmd := a.command("run", `Run the node until it is stopped
With --join on a new machine it first makes a miner. A miner that is told to stop finishes its tasks first.`, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.joined(join)
		if err != nil {
			return err
		}
		log := a.logger(c.Log)
		n, err := node.Start(ctx, c, node.Options{Logger: log})
		if err != nil {
			return err
		}
		status := n.Status()
		log.Info("running", "id", status.ID, "roles", status.Roles, "addresses", status.Addresses, "api", status.API)
		if err := a.report(status, func() {}); err != nil {
			return errors.Join(err, n.Close())
		}
		<-ctx.Done()
		log.Info("stopping")
		drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
		defer cancel()
		n.Drain(drain)
		return n.Close()
	})
	cmd.Flags().StringVar(&join, "join", "", joinUsage)
	a.nodeFlags(cmd)
	return cmd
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

func (a *app) status() *cobra.Command {
	return a.command("status", "Show what the running node is doing", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		s, err := node.StatusOf(ctx, c)
		if err != nil {
			return err
		}
		return a.report(s, func() { a.table(statusRows(s)) })
	})
}

func statusRows(s node.Status) [][]any {
	rows := [][]any{
		{"node", s.ID}, {"roles", strings.Join(s.Roles, ", ")}, {"network", s.Network},
		{"up for", time.Since(time.UnixMilli(s.StartedAt)).Round(time.Second)}, {"peers", s.Peers}, {"tasks under way", s.Unfinished},
		{"engine", cmp.Or(s.Engine.Problem, s.Engine.Name+": "+strings.Join(slices.Sorted(maps.Keys(s.Engine.Models)), ", "))},
	}
	add := func(name, value string) {
		if value != "" {
			rows = append(rows, []any{name, value})
		}
	}
	add("api", s.API)
	add("paused", s.Paused)
	if s.GPU != nil {
		add("gpu", s.GPU.Unavailable)
		for _, d := range s.GPU.Devices {
			add("gpu", strings.TrimSpace(d.Name+" "+d.Problem))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(s.Coordinators)) {
		add("coordinator", id+map[bool]string{true: "", false: " (not connected)"}[s.Coordinators[id]])
	}
	for _, id := range slices.Sorted(maps.Keys(s.Miners)) {
		add("miner", strings.Join([]string{id, s.Miners[id].Name, s.Miners[id].Paused}, " "))
	}
	return rows
}
