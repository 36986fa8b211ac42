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
	return a.command("status", "Show what the running node is doing\nIt exits 1 if the node is not running.", cobra.NoArgs, func(ctx context.Context, _ []string) error {
		c, err := a.config()
		if err != nil {
			return err
		}
		s, err := node.StatusOf(ctx, c)
		if errors.Is(err, node.ErrStopped) {
			return fmt.Errorf("%w; start it with `minerd run`, or check it with `minerd doctor`", err)
		} else if err != nil {
			return err
		}
		return a.report(s, func() { a.table(statusRows(s)) })
	})
}

func statusRows(s node.Status) [][]any {
	rows := [][]any{
		{"node", s.ID}, {"version", s.Version}, {"roles", strings.Join(s.Roles, ", ")}, {"network", s.Network},
		{"up for", time.Since(time.UnixMilli(s.StartedAt)).Round(time.Second)}, {"peers", s.Peers}, {"tasks under way", s.Unfinished},
		{"engine", cmp.Or(s.Engine.Problem, s.Engine.Name+": "+strings.Join(slices.Sorted(maps.Keys(s.Engine.Models)), ", "))},
	}
	add := func(name, value string) {
		if value != "" {
			rows = append(rows, []any{name, value})
		}
	}
	for _, m := range s.Models {
		add("model", m.Name+map[bool]string{true: "", false: " (not here; get it with `minerd model pull`)"}[m.Held])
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
