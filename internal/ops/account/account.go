// Package account reads and changes one account in a coordinator's ledger, as an API key or as a node.
package account

import (
	"context"
	"slices"
	"strings"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/ops/wrongcall"
	"github.com/minerd/minerd/internal/storage/datadir"
	"github.com/minerd/minerd/node"
)

// coordinatorRoutes are the routes that a node may call only on its own ledger.
var coordinatorRoutes = []string{"fund", "params", "price", "reclaim"}

// Client acts in the name of one account.
type Client struct {
	// api is set for an API key's account. The other fields are for a node's.
	api *client.Client

	config      node.Config
	self        string
	coordinator string
}

// OfKey returns the client of an API key's account.
func OfKey(c client.Client) *Client { return &Client{api: &c} }

// OfNode returns the client of the account that the node in c.Dir has with a coordinator. The coordinator may be left
// empty if the node has only one, or is itself a coordinator.
func OfNode(c node.Config, coordinator string) (*Client, error) {
	f, err := datadir.Open(c.Dir)
	if err != nil {
		return nil, err
	}

	isCoordinator := c.Has(node.RoleCoordinator)
	known := f.Coordinators(isCoordinator, c.Network.Coordinators)
	if coordinator == "" && (len(known) == 1 || isCoordinator) {
		coordinator = known[0]
	}
	if !slices.Contains(known, coordinator) {
		choices := strings.Join(known, ", ")
		return nil, wrongcall.Errorf("name the account's coordinator with --coordinator, one of %s", choices)
	}
	return &Client{config: c, self: f.Key.ID(), coordinator: coordinator}, nil
}

// Call makes one request to a route under /v1/ledger/. A node's request goes through the node's control port.
func (c *Client) Call(ctx context.Context, method, route string, in, out any) error {
	path := "/v1/ledger/" + route
	if c.api != nil {
		return wrongcall.IfRefused(c.api.JSON(ctx, method, path, in, out))
	}

	if slices.Contains(coordinatorRoutes, route) && c.coordinator != c.self {
		return wrongcall.Errorf("only the coordinator can do that: " +
			"name its folder with --dir, or pass --api with a key that has the scope admin")
	}
	return node.Visit(ctx, c.config, func(url, token string) error {
		port := client.Client{URL: url + "/accounts/" + c.coordinator, Key: token}
		return wrongcall.IfRefused(port.JSON(ctx, method, path, in, out))
	})
}
