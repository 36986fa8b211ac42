package node

import (
	"context"
	"net/http"

	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/web/api"
)

// openDoors starts a coordinator's validation jobs, and returns the routes that its clients use.
func (n *Node) openDoors(ctx context.Context) (http.Handler, error) {
	c := validation.Config{Coordinator: n.coordinator, Store: n.store, Embedder: n.catalog.Embedder, Log: n.log}
	if n.settlement.Service != nil {
		c.Registry = n.settlement
	}
	jobs, err := validation.Start(ctx, c)
	if err != nil {
		return nil, err
	}
	n.onClose(jobs.Close)
	return api.New(api.Config{
		Coordinator: n.coordinator, Prover: jobs, Store: n.store, Settlement: n.settlement.Service,
		Hosts: n.config.API.Hosts, Version: Version(), Log: n.log,
	}), nil
}
