package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/node"
)

func (a *app) status() *cobra.Command {
	const help = "Show what the running node is doing\nIt exits 1 if the node is not running."
	return a.command("status", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}

		s, err := node.StatusOf(ctx, c)
		if errors.Is(err, node.ErrStopped) {
			return fmt.Errorf("%w; start it with `minerd run`, or check it with `minerd doctor`", err)
		}
		if err != nil {
			return err
		}
		return a.report(s, func() { a.table(statusRows(s)) })
	})
}

func statusRows(s node.Status) [][]any {
	localModels := strings.Join(slices.Sorted(maps.Keys(s.Engine.Models)), ", ")
	rows := [][]any{
		{"node", s.ID},
		{"version", s.Version},
		{"roles", strings.Join(s.Roles, ", ")},
		{"network", s.Network},
		{"up for", time.Since(time.UnixMilli(s.StartedAt)).Round(time.Second)},
		{"peers", s.Peers},
		{"tasks under way", s.Unfinished},
		{"engine", cmp.Or(s.Engine.Problem, s.Engine.Name+": "+localModels)},
	}
	addUnlessEmpty := func(name, value string) {
		if value != "" {
			rows = append(rows, []any{name, value})
		}
	}

	for _, m := range s.Models {
		line := m.Name
		if !m.Held {
			line += " (not here; get it with `minerd model pull`)"
		}
		addUnlessEmpty("model", line)
	}
	addUnlessEmpty("api", s.API)
	addUnlessEmpty("paused", s.Paused)
	if s.GPU != nil {
		addUnlessEmpty("gpu", s.GPU.Unavailable)
		for _, d := range s.GPU.Devices {
			addUnlessEmpty("gpu", strings.TrimSpace(d.Name+" "+d.Problem))
		}
	}

	for _, id := range slices.Sorted(maps.Keys(s.Coordinators)) {
		line := id
		if !s.Coordinators[id] {
			line += " (not connected)"
		}
		addUnlessEmpty("coordinator", line)
	}
	for _, id := range slices.Sorted(maps.Keys(s.Miners)) {
		heartbeat := s.Miners[id]
		addUnlessEmpty("miner", strings.Join([]string{id, heartbeat.Name, heartbeat.Paused}, " "))
	}
	return rows
}
