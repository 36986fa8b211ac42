package node

import (
	"context"
	"net/http"

	"github.com/minerd/minerd/internal/role/coordinator/validation"
	"github.com/minerd/minerd/internal/web/api"
)

// startCoordinatorAPI starts a coordinator's validation jobs, and returns the routes that its clients use.
func (n *Node) startCoordinatorAPI(ctx context.Context) (http.Handler, error) {
	c := validation.Config{
		Self:        n.folder.Self(),
		Coordinator: n.coordinator,
		Store:       validation.StoreOf(n.store),
		Evidence:    n.evidence,
		Embedder:    n.catalog.Embedder,
		Log:         n.log,
	}
	if n.settlement.Service != nil {
		c.Registry = n.settlement
	}
	jobs, err := validation.Start(ctx, c)
	if err != nil {
		return nil, err
	}
	n.onClose(jobs.Close)

	return api.New(api.Config{
		Self:        n.folder.Self(),
		Coordinator: n.coordinator,
		Validation:  jobs,
		Settlement:  n.settlement.Service,
		Store:       api.StoreOf(n.store),
		Ledger:      n.ledgerDB,
		Evidence:    n.evidence,
		Hosts:       n.config.API.Hosts,
		Version:     Version(),
		Log:         n.log,
	}), nil
}
