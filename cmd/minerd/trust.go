package main

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"github.com/minerd/minerd/attest"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/node"
)

func (a *app) trust() *cobra.Command {
	const help = `Print a trust file with the network's coordinators, miners and auditors
It lists what the node in the data folder knows or, with --api, what a coordinator says.`

	var url string
	cmd := a.command("trust", help, cobra.NoArgs, func(ctx context.Context, _ []string) error {
		if url != "" {
			return a.printRemoteTrust(ctx, url)
		}
		return a.withStore(ctx, anyRole, func(s nodeData) error { return a.printOwnTrust(ctx, s) })
	})
	cmd.Flags().StringVar(&url, "api", "", "ask the coordinator at this `URL`, with the key in MINERD_API_KEY")
	return cmd
}

func (a *app) printRemoteTrust(ctx context.Context, url string) error {
	c, err := a.apiClient(url)
	if err != nil {
		return err
	}
	var trust attest.Trust
	if err := c.JSON(ctx, http.MethodGet, "/v1/trust", nil, &trust); err != nil {
		return wrongcall.IfRefused(err)
	}
	return a.printJSON(trust)
}

func (a *app) printOwnTrust(ctx context.Context, s nodeData) error {
	// A running coordinator can add the miners that it hears from at present.
	status, err := node.StatusOf(ctx, s.Config)
	if err != nil && !errors.Is(err, node.ErrStopped) {
		return err
	}
	miners := slices.Sorted(maps.Keys(status.Miners))
	if s.Has(node.RoleMiner) {
		miners = append(miners, s.folder.Key.ID())
	}

	coordinators := s.folder.Coordinators(s.Has(node.RoleCoordinator), s.Network.Coordinators)
	trust, err := s.store.Trust(ctx, coordinators, miners)
	if err != nil {
		return err
	}
	return a.printJSON(trust)
}
